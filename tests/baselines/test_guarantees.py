"""Each guarantee holds on ordinary instances, and on a trap where `random` falls short of it."""

from itertools import combinations

import pytest

from stochmatch_baselines import bound, evaluate
from stochmatch_env import Instance, Model, SetInstance, generate


def assert_clears(instance, name, floor, *, trap=False, **settings):
    score = evaluate(instance, name, **settings)
    assert score.mean - score.half_width >= floor
    if trap:
        blind = evaluate(instance, "random", **settings)
        assert blind.mean + blind.half_width < floor


def prize_among_decoys(p, closing=()):
    """A star with one edge that is worth anything. Its centre tolerates one failure."""
    edges = [(0, leaf) for leaf in range(1, 21)] + list(closing)
    return Instance(edges, p, [100] + [0.01] * (len(edges) - 1), [1] + [None] * 20)


@pytest.mark.parametrize(
    ("name", "family", "kind", "share"),
    [
        ("lp-uniform", "bipartite", "lp", 1 / 3),
        ("lp-clocks", "bipartite", "lp", 1 / 3),
        ("lp-hybrid", "bipartite", "lp", 0.351),
        ("lp-main", "bipartite", "lp", 0.393),
        ("lp-main", "unlikely", "blossom", 0.269),
        ("lp-main", "sure", "blossom", 0.269),
    ],
)
def test_the_commit_guarantees(name, family, kind, share):
    for instance in (generate(family, seed=seed) for seed in range(4)):
        assert_clears(instance, name, share * bound(instance, kind).value, episodes=4000)
    for p in 0.2, 0.9:
        trap = prize_among_decoys(p, [(2, 3)] if kind == "blossom" else [])
        assert_clears(trap, name, share * bound(trap, kind).value, trap=True, episodes=4000)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "share"), [("online-lp", 0.24), ("online-main", 0.245)])
def test_the_online_guarantees(name, share):
    for market in (generate("market", seed=rate, rate=rate) for rate in (1, 3)):
        assert_clears(market, name, share * bound(market, "lp", model="online").value, model="online", episodes=500)
    for p in 0.2, 0.9:
        trap = prize_among_decoys(p).replace(rates=[1] + [None] * 20)
        floor = share * bound(trap, "lp", model="online").value
        assert_clears(trap, name, floor, trap=True, model="online", episodes=300)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "share"), [("adaptive", 2 / 3), ("nonadaptive", 4 / 15)])
def test_the_set_packing_guarantees(name, share):
    """In the trap most sets share one vertex, and a round has room for a packing but not for everything."""
    ordinary = generate("sets", seed=0, vertices=15, edges=40)
    omniscient = bound(ordinary, "omniscient", model="query", episodes=20).value
    assert_clears(ordinary, name, share * omniscient, model=Model("query", 12), episodes=20)
    decoys = [(30, a, b) for a, b in combinations(range(31, 66), 2)]
    trap = SetInstance([(3 * i, 3 * i + 1, 3 * i + 2) for i in range(10)] + decoys, 0.8)
    assert_clears(trap, name, share * (10 * 0.8 + 1), trap=True, model=Model("query", 4, 11), episodes=20)


@pytest.mark.slow
def test_the_sampling_guarantee():
    """On the complete graph every q/p is below α, so the second stage does the work."""
    for instance in generate("patient", seed=0), generate("patient", seed=0, vertices=12, edges=66, p=0.9):
        assert_clears(instance, "sampling", 0.573 * bound(instance, "omniscient", episodes=200).value, episodes=100)
    clique_with_leaves = Instance([*combinations(range(40), 2), *((v, v + 40) for v in range(40))], 1.0)
    assert_clears(clique_with_leaves, "sampling:samples=20", 0.573 * 40, trap=True, episodes=30)
