import gymnasium
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from helpers import assert_mean, graphs
from stochmatch_env import InputError, Instance, KidneyPool, Model, generate
from stochmatch_env.models.query import rules as query


def totals(env, actions, episodes):
    sums = []
    for seed in range(episodes):
        env.reset(seed=seed)
        sums.append(sum(env.step(action)[1] for action in actions))
    return np.array(sums)


@given(graphs(), st.integers(0, 1000))
def test_commit_follows_the_rules(instance, seed):
    env, rng = gymnasium.make("StochMatch-v0", instance=instance.replace(w=instance.w + 1)), np.random.default_rng(seed)
    observation, _ = env.reset(seed=seed)
    left, unprobed = instance.patience.tolist(), set(range(instance.num_edges))
    while live := [e for e in sorted(unprobed) if all(left[v] > 0 for v in instance.edges[e])]:
        assert np.flatnonzero(observation["action_mask"][:-1]).tolist() == live
        edge = rng.choice(live)
        observation, reward, terminated, *_ = env.step(edge)
        assert reward in (0, instance.w[edge] + 1)
        assert instance.p[edge] != (reward == 0)
        unprobed.remove(edge)
        for v in instance.edges[edge]:
            left[v] = 0 if reward else left[v] - 1
        assert terminated == (not observation["action_mask"][:-1].any())
    assert not observation["action_mask"][:-1].any()


def test_coins_are_independent_with_their_probabilities():
    env = gymnasium.make("StochMatch-v0", instance=Instance([(0, 1), (2, 3)], [0.2, 0.7], [1, 2]))
    assert_mean(totals(env, [0, 1], 3000)[:, None] == [0, 1, 2, 3], [0.24, 0.06, 0.56, 0.14])


def test_a_round_is_a_capped_matching_revealed_at_its_end():
    path = Instance([(0, 1), (1, 2), (2, 3), (4, 5)], [1, 1, 0, 1], [1, 2, 4, 8])
    env = gymnasium.make("StochMatchRounds-v0", instance=path, rounds=2, round_size=2)
    env.reset(seed=0)
    steps = [env.step(action) for action in (0, 2, 4, 3, 4)]
    assert [step[0]["action_mask"][:4].tolist() for step in steps[:3]] == [[0, 0, 1, 1], [0, 0, 0, 0], [0, 0, 0, 1]]
    assert [step[1:3] for step in steps] == [(0, False), (0, False), (1, False), (0, False), (8, True)]


def test_buyers_arrive_by_their_rates_with_fresh_coins():
    market = Instance([(0, 1), (0, 2)], [0.5, 0.1], [1, 0], rates=[None, 1.5, 0.5])
    env, earned, first = gymnasium.make("StochMatchOnline-v0", instance=market), [], []
    for seed in range(2000):
        (observation, _), total, over = env.reset(seed=seed), 0, False
        first.append(observation["buyer"][1])
        while not over:
            observation, reward, over, *_ = env.step(0 if observation["action_mask"][0] else 2)
            total += reward
        earned.append(total)
    assert_mean(first, 0.75)
    assert_mean(earned, 1 - (1 - 0.75 * 0.5) ** 2)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({}, "rate"),
        ({"rates": [1, 1]}, "join a buyer to an item"),
        ({"rates": [None, 1.5]}, "whole number"),
        ({"rates": [None, 1], "patience": 1}, "only buyers"),
    ],
)
def test_a_market_must_be_one(options, cause):
    with pytest.raises(InputError, match=cause):
        gymnasium.make("StochMatchOnline-v0", instance=Instance([(0, 1)], 0.5, **options))


def test_tests_commit_nothing_and_respect_the_budget():
    star = Instance([(0, 1), (0, 2), (0, 3)], 1, [1, 5, 9], patience=2)
    env = gymnasium.make("StochMatchQuery-v0", instance=star, rounds=2)
    env.reset(seed=0)
    steps = [env.step(action) for action in (0, 3, 1, 3)]
    assert steps[2][0]["action_mask"].tolist() == [0, 0, 0, 1]
    assert [step[1] for step in steps] == [0, 0, 0, 5]


def test_cycles_that_share_an_arc_are_correlated():
    exchanges = KidneyPool([(0, 1), (1, 0), (1, 2), (2, 0)], p=[0.5, 1, 1, 1]).to_instance(max_cycle=3)
    env = gymnasium.make("StochMatchQuery-v0", instance=exchanges, rounds=1)
    earned = totals(env, [exchanges.w.argmin(), 2], 100)
    assert set(earned) == {0, 3}


def test_a_chain_counts_up_to_its_first_failure():
    chains = KidneyPool([(0, 1), (1, 2), (2, 3)], altruists=[0]).to_instance(0.5, max_chain=3)
    earned = totals(gymnasium.make("StochMatchQuery-v0", instance=chains, rounds=0), [3], 2000)
    assert_mean(earned[:, None] == [0, 1, 2, 3], [0.5, 0.25, 0.125, 0.125])
    assert not totals(gymnasium.make("StochMatchQuery-v0", instance=chains, rounds=0, untested=False), [3], 20).any()


@pytest.mark.parametrize(
    "options", [{"name": "comit"}, {"rounds": 2}, {"name": "rounds", "round_size": 0}, {"untested": True}]
)
def test_settings_outside_a_model_are_refused(options):
    with pytest.raises(InputError):
        Model(**options)


def test_coins_are_independent_of_a_generator_with_the_same_seed():
    surprises = []
    for seed in range(300):
        instance = generate("unweighted", seed=seed, vertices=2, edges=1)
        env = gymnasium.make("StochMatch-v0", instance=instance)
        env.reset(seed=seed)
        surprises.append((env.step(0)[1] - instance.p[0]) * (instance.p[0] - 0.5))
    assert_mean(surprises, 0)


def test_without_untested_edges_a_chain_is_paid_for_its_confirmed_arcs_alone(monkeypatch):
    """A longer chain ties with its confirmed start, and here the solver breaks ties its way."""
    pack = query.max_weight_packing
    monkeypatch.setattr(query, "max_weight_packing", lambda sets, values: pack(sets, values * (sets >= 0).sum(1)))
    chains = KidneyPool([(0, 1), (1, 2), (1, 3)], altruists=[0]).to_instance(0.5, max_chain=2)
    env = gymnasium.make("StochMatchQuery-v0", instance=chains, rounds=1, untested=False)
    earned = totals(env, [chains.w.argmin(), chains.num_edges], 200)
    assert set(earned) == {0, 1}
    assert_mean(earned, 0.5)
