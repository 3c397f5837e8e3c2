import json
from itertools import combinations

import gymnasium
import numpy as np
import pytest

from helpers import assert_mean, brute_packing, play, rounds_played
from stochmatch_baselines import bound, evaluate, make_policy
from stochmatch_baselines.models.online.lp import online_program
from stochmatch_baselines.models.query.local_search import disjoint_structures, local_search
from stochmatch_baselines.orderings.guarantees import safety
from stochmatch_env import Instance, KidneyPool, Model, generate, load, saidman_pool


def test_a_capped_round_is_the_best_matching_of_that_size_not_the_top_of_the_best():
    path = Instance([(0, 1), (1, 2), (2, 3)], 1, [2, 3, 2])
    values = [evaluate(path, "round-greedy", model=Model("rounds", 1, size), exact=True).mean for size in (1, 2)]
    assert values == [3, 4]


def test_buckets_are_chosen_uniformly_and_tiny_probabilities_dropped():
    instance = Instance([(0, 1), (2, 3), (4, 5), (6, 7)], [0.8, 0.5, 0.4, 0.001])
    returns = evaluate(instance, "round-buckets", model="rounds", episodes=400, reward="expected").returns
    assert set(returns.round(9)) == {1.3, 0.4}
    assert_mean(returns, 0.85)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "share"), [("online-lp", 0.5), ("online-main", safety(0.74, 1))])
def test_dumping_makes_every_probe_as_likely_as_the_paper_says(name, share):
    market = Instance(
        [(0, 1), (0, 2), (0, 3)], [0.6, 0.3, 0.4], [3, 2, 1], [3, None, None, None], rates=[1, None, None, None]
    )
    env, policy = gymnasium.make("StochMatchOnline-v0", instance=market), make_policy(name, market, samples=1000)
    probed = [np.isin(range(3), play(env, policy, seed)[0]) for seed in range(3000)]
    assert_mean(probed, share * online_program(market).solve().x)


def test_online_matching_serves_each_type_once():
    market = Instance([(0, 2), (1, 3)], 0.8, rates=[1, 1, None, None])
    assert_mean(evaluate(market, "matching", model="online", episodes=1500).returns, 2 * 0.8 * (1 - 0.5**2))


def test_the_best_list_is_not_the_greedy_one():
    market = Instance(
        [(0, 1), (0, 2), (0, 3)], [1, 0.5, 0.05], [1, 1.8, 4], [2, None, None, None], rates=[1, None, None, None]
    )
    assert evaluate(market, "best-list", model="online", exact=True).mean == pytest.approx(0.9 + 0.5)


def test_nonadaptive_tests_successive_maximum_matchings_whatever_happens():
    instance = generate("patient", seed=0, vertices=8, edges=16)
    env, policy = (
        gymnasium.make("StochMatchQuery-v0", instance=instance, rounds=3),
        make_policy("nonadaptive", instance),
    )
    tests, left = rounds_played(env, policy)[0], np.ones(16)
    assert rounds_played(env, policy, 1)[0] == tests
    for _ in range(3):
        size = int(brute_packing(instance.edges, left))
        assert len(np.unique(instance.edges[tests[:size]])) == 2 * size
        left[tests[:size]], tests = 0, tests[size:]
    assert not tests


def test_adaptive_tests_one_edge_a_vertex_a_round_and_reaches_omniscience():
    instance, model = generate("correlated", seed=0, vertices=12, edges=30), Model("query", 30)
    env = gymnasium.make("StochMatchQuery-v0", instance=instance, rounds=30)
    assert all(
        len(np.unique(instance.edges[tests])) == 2 * len(tests)
        for tests in rounds_played(env, make_policy("adaptive", instance))
    )
    assert (
        evaluate(instance, "adaptive", model=model, episodes=30, reward="expected").mean
        == bound(instance, "omniscient", episodes=30).value
    )


def test_the_naive_policy_picks_random_neighbours_that_still_have_room():
    """The centre schedules R = 2 tests; then leaves add theirs only while it has at most R."""
    star = generate("star", leaves=6).replace(patience=None)
    env, policy = gymnasium.make("StochMatchQuery-v0", instance=star, rounds=2), make_policy("naive", star)
    tests = np.array([rounds_played(env, policy, seed)[0] for seed in range(300)])
    assert tests.shape == (300, 3)
    assert_mean(tests[:, :1] == np.arange(6), 1 / 6)


@pytest.mark.parametrize("seed", range(6))
def test_local_search_ends_where_no_small_structure_helps(seed):
    sets = [frozenset(row) for row in generate("sets", seed=seed, vertices=18, edges=22).edges.tolist()]
    packing = local_search(sets, range(22), 3)
    assert len(set().union(*(sets[s] for s in packing))) == 3 * len(packing)
    for added in (c for size in (1, 2, 3) for c in combinations(set(range(22)) - packing, size)):
        covered = set().union(*(sets[s] for s in added))
        assert len(covered) < 3 * len(added) or sum(bool(sets[s] & covered) for s in packing) >= len(added)
    offered = [s for added, _ in disjoint_structures(sets, range(22), {min(packing)}, 3) for s in added]
    assert offered
    assert len(set().union(*(sets[s] for s in offered))) == 3 * len(offered)


def test_pool_rounds_pick_by_expected_value_and_bar_their_cycles():
    arcs = [(0, 1), (1, 0), (1, 2), (2, 0)]
    for failure_rate, first in (0.1, 3), (0.5, 2):
        exchanges = KidneyPool(arcs).to_instance(failure_rate, max_cycle=3)
        assert exchanges.w[make_policy("nonadaptive", exchanges).tests(5)].tolist() == [first, 5 - first]
        untested = evaluate(exchanges, "nonadaptive", model=Model("query", 0), exact=True).mean
        assert untested == pytest.approx(first * (1 - failure_rate) ** first)
        for name in "nonadaptive", "adaptive":
            everything = evaluate(exchanges, name, model=Model("query", 2), exact=True).mean
            assert everything == pytest.approx(bound(exchanges, "omniscient", model="query", exact=True).value)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(("seed", "cycle", "chain"), [(0, 2, 0), (1, 3, 0), (2, 3, 2), (3, 2, 3)])
def test_packings_and_files_agree_with_kep_solver(write, tmp_path, seed, cycle, chain):
    from kep_solver.fileio import read_json
    from kep_solver.model import TransplantCount
    from kep_solver.programme import Programme

    pool = saidman_pool(28, 3, seed=seed)
    donors = {
        f"d{v}": {
            "sources": [v] * (v < 28),
            "matches": [{"recipient": b, "score": 1} for a, b in pool.arcs.tolist() if a == v],
        }
        for v in range(31)
    }
    theirs = read_json(str(write("one.json", json.dumps({"data": donors}))))
    theirs.writeFileJsonv2(str(tmp_path / "three.json"), compressed=False)
    # kep_solver counts a chain's donors, and each altruist's last donation to the waiting list.
    programme = Programme([TransplantCount()], maxCycleLength=cycle, maxChainLength=chain + 1, description="")
    expected = programme.solve_single(theirs)[0].values[0] - 3
    for name in "one.json", "three.json":
        ours = load(tmp_path / name, failure_rate=0, max_cycle=cycle, max_chain=chain)
        assert bound(ours, "omniscient", model="query").value == expected
