from collections import Counter
from itertools import permutations
from types import SimpleNamespace

import gymnasium
import numpy as np
import pytest
from hypothesis import given, settings

from helpers import ENV_IDS, assert_mean, brute_optimum, graphs, play
from stochmatch_baselines import (
    OutsideModelError,
    Policy,
    bound,
    evaluate,
    make_policy,
    paired_difference,
    policy_specs,
)
from stochmatch_baselines.estimation.statistics import coin_keys
from stochmatch_env import InputError, Instance, TooLargeError, generate

pytestmark = pytest.mark.filterwarnings("ignore::stochmatch_env.Notice")
ENTRIES = [
    (s.name, model)
    for s in policy_specs()
    for model in s.models
    if model == "commit" or (s.name != "agent" and model in ENV_IDS)
]


@pytest.mark.parametrize(("name", "model"), ENTRIES)
@settings(max_examples=8)
@given(instance=graphs())
def test_every_policy_plays_legally_on_corner_cases_with_padding(name, model, instance):
    if model == "online" or name in ("lp-uniform", "lp-clocks", "lp-hybrid", "lp-patch"):
        keep, buyer = instance.edges.sum(1) % 2 == 1, np.arange(instance.num_vertices) % 2 == 1
        patience = [int(t) if is_buyer else None for t, is_buyer in zip(instance.patience, buyer, strict=True)]
        instance = Instance(
            instance.edges[keep],
            instance.p[keep],
            instance.w[keep],
            patience,
            vertices=len(buyer),
            rates=np.where(buyer, 2, np.nan),
        )
    env = gymnasium.make(ENV_IDS[model], instance=instance, strict=True, max_vertices=7, max_edges=9)
    policy = make_policy(name, instance, model=model)
    first, _, again = (play(env, policy, seed) for seed in (0, 1, 0))
    assert first == again


@given(graphs(unweighted=True))
def test_unweighted_greedy_earns_half_the_optimum(instance):
    optimum = brute_optimum(instance)
    assert (
        optimum / 2
        <= evaluate(instance, "greedy", exact=True).mean
        <= optimum + 1e-9
        <= bound(instance, "lp").value + 2e-9
    )


@given(graphs())
def test_no_policy_beats_the_optimum(instance):
    for name in "greedy", "greedy-weight", "greedy-expected", "matching", "lp-order", "matching+greedy":
        assert evaluate(instance, name, exact=True).mean <= brute_optimum(instance) + 1e-9


def test_each_greedy_has_its_own_order_and_ties_go_to_the_earlier_edge():
    instance = Instance([(0, 1), (2, 3), (4, 5), (6, 7)], [0.9, 0.1, 0.5, 0.5], [1, 6, 3, 3])
    env = gymnasium.make("StochMatch-v0", instance=instance)
    orders = [play(env, make_policy(name, instance), 0)[0] for name in ("greedy", "greedy-weight", "greedy-expected")]
    assert orders == [[0, 2, 3, 1], [1, 2, 3, 0], [2, 3, 0, 1]]


def test_weighted_greedy_can_be_arbitrarily_bad():
    trap = generate("greedy-trap", size=12)
    assert evaluate(trap, "greedy", exact=True).mean == evaluate(trap, "greedy-expected", exact=True).mean == 1
    assert bound(trap, "optimum").value > 12


def test_oblivious_policies_on_a_path():
    """The middle edge goes first with chance 1/3 at random, and 1/4 when vertices take turns."""
    path = generate("path").replace(p=1)
    for name, expected in ("random", 5 / 3), ("random-vertex", 7 / 4), ("ranking", 7 / 4):
        assert_mean(evaluate(path, name, episodes=8000).returns, expected)


def test_ranking_on_a_general_graph_uses_one_permutation():
    edges = [(0, 1), (0, 2), (1, 2), (2, 3)]
    expected = Counter(
        tuple(sorted(range(4), key=lambda e: sorted(rank[v] for v in edges[e]))) for rank in permutations(range(4))
    )
    rows = make_policy("ranking", Instance(edges, 0.5)).orders(coin_keys(0, 5000))
    assert_mean((rows[:, None] == list(expected)).all(2), np.array(list(expected.values())) / 24)


@pytest.mark.parametrize("name", ["lp-main", "sampling"])
def test_continuing_greedily_never_loses_an_episode(name):
    instance = generate(
        "unlikely", seed=0, vertices=12, edges=40, p=0.3 if name == "lp-main" else 0.8, w=1, patience=None
    )
    name += ":alpha=1" * (name == "sampling")
    alone, continued = (
        evaluate(instance, policy, episodes=60, reward="expected") for policy in (name, f"{name}+greedy")
    )
    assert (continued.returns >= alone.returns).all()
    assert continued.mean > alone.mean


@pytest.mark.parametrize("name", ["random", "greedy", "ranking", "random-vertex", "lp-clocks", "lp-patch+greedy"])
def test_compiled_episodes_equal_stepped_ones(name):
    instance = generate("bipartite", seed=0, vertices=20, edges=50)
    policy = make_policy(name, instance)
    for reward in "realized", "expected":
        compiled, stepped = (
            evaluate(instance, each, episodes=200, seed=3, reward=reward)
            for each in (policy, SimpleNamespace(act=policy.act, reset=policy.reset))
        )
        assert (compiled.returns == stepped.returns).all()
        assert compiled.probes == stepped.probes


@pytest.mark.slow
def test_intervals_cover_the_exact_value_at_least_95_times_in_100_and_are_not_far_too_wide():
    instance = generate(seed=0)
    policy, exact = make_policy("greedy", instance), evaluate(instance, "greedy", exact=True)
    scores = [evaluate(instance, policy, episodes=200, seed=seed) for seed in range(1000)]
    errors, half_widths = np.array([(score.mean - exact.mean, score.half_width) for score in scores]).T
    assert (np.abs(errors) <= half_widths).mean() >= 0.95
    assert half_widths.mean() < 2 * 1.96 * errors.std()
    assert_mean([score.probes for score in scores], exact.probes)


def test_policies_meet_the_same_coins():
    disjoint = Instance([(0, 1), (2, 3)], [0.3, 0.6], [2, 1])
    one, other = (evaluate(disjoint, name, reward="realized") for name in ("greedy", "optimal"))
    assert one.stderr > 0
    assert paired_difference(one, other)[:2] == (0, 0)
    with pytest.raises(InputError, match="same seed"):
        paired_difference(one, evaluate(disjoint, "greedy", seed=1))


def test_refusals_say_what_would_work():
    class Stubborn(Policy):
        def act(self, observation):
            return 0

    k4 = generate("k4")
    for call, error, cause in [
        (lambda: make_policy("lp-clocks", k4), OutsideModelError, "bipartite.*lp-main"),
        (lambda: make_policy("lp-order", k4, model="rounds"), OutsideModelError, "these do: .*round-greedy"),
        (lambda: make_policy("gredy", k4), InputError, "did you mean 'greedy'"),
        (lambda: make_policy("sampling:sample=5", k4), InputError, "did you mean 'samples'"),
        (lambda: make_policy("greedy", generate("sets")), InputError, "--model query"),
        (lambda: evaluate(k4, "random", exact=True), InputError, "--exact"),
        (lambda: evaluate(generate(vertices=100), "greedy", exact=True), TooLargeError, "sample instead"),
        (lambda: evaluate(k4, Stubborn()), InputError, "not a legal action"),
    ]:
        with pytest.raises(error, match=cause):
            call()
