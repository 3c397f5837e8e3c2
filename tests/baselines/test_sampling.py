import numpy as np
import pytest
from hypothesis import given, settings

from helpers import assert_mean, brute_packing, graphs
from stochmatch_baselines import evaluate, make_policy
from stochmatch_baselines.models.commit.policies.matching_frequency import matching_frequency
from stochmatch_baselines.models.commit.policies.ordering import draw_order
from stochmatch_env import Instance, Notice, generate
from stochmatch_env.packing.matching import max_weight_matching


def earliest(p, order):
    """Each event's chance of being the earliest to occur."""
    chance = np.zeros(len(p))
    chance[order] = p[order] * np.cumprod([1, *(1 - p[order])])[:-1]
    return chance


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(5))
def test_lemma_1_meets_tight_targets_exactly(seed):
    rng = np.random.default_rng(seed)
    p = np.append(rng.uniform(0.05, 0.9, 4), [1.0, 0.3][seed % 2])
    targets = rng.dirichlet(np.ones(3)) @ [earliest(p, rng.permutation(5)) for _ in range(3)]
    assert_mean([earliest(p, draw_order(p, targets, rng)) for _ in range(1500)], targets)


def test_lemma_1_exceeds_slack_targets():
    rng, p, targets = np.random.default_rng(0), np.array([0.9, 0.2, 0.5, 0.6]), np.array([0.1, 0.15, 0.3, 0])
    achieved = np.mean([earliest(p, draw_order(p, targets, rng)) for _ in range(2000)], 0)
    assert (achieved >= targets).all()
    assert sorted(draw_order(p, 0 * p, rng)) == [0, 1, 2, 3]
    assert draw_order(p[:0], p[:0], rng) == []


@settings(max_examples=150)
@given(graphs(10, 15))
def test_sampled_matchings_are_maximum(instance):
    sure = np.ones(instance.num_edges)
    assert matching_frequency(0, instance.edges, sure, 10, 8).sum() == brute_packing(instance.edges, sure)


def test_sampled_matchings_are_maximum_with_nested_blossoms():
    for seed in range(20):
        edges, sure = generate(seed=seed, vertices=100, edges=160).edges, np.ones(160)
        assert matching_frequency(seed, edges, sure, 100, 8).sum() == len(max_weight_matching(edges, sure))


def test_sampling_avoids_the_certain_middle_edge():
    assert evaluate(generate("path"), "greedy", exact=True).mean == 1
    assert_mean(evaluate(generate("path"), "sampling", episodes=2000).returns, 1.81)


def test_the_second_stage_discards_unmatched_left_vertices():
    lone = evaluate(Instance([(0, 1), (0, 2), (1, 2)], 1.0), "sampling:alpha=1", episodes=50)
    pair = evaluate(Instance([(0, 1), (2, 3), (0, 2), (1, 3)], 1.0), "sampling:alpha=1", episodes=50)
    assert lone.mean == 1
    assert pair.mean == 2
    assert 0 < evaluate(Instance([(0, 1), (0, 2)], 1.0, vertices=8), "sampling:alpha=1", episodes=200).mean < 1


def test_sampling_says_when_it_is_outside_its_model():
    with pytest.warns(Notice, match="guarantee"):
        make_policy("sampling", generate(seed=0))
