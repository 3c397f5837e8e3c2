"""Each policy follows its own rule, on an instance where a simpler rule gives another answer."""

from types import SimpleNamespace

import gymnasium
import numpy as np
import pytest

from helpers import ENV_IDS, assert_mean, play, rounds_played
from stochmatch_baselines import evaluate, make_policy
from stochmatch_baselines.models.commit.policies import sampling
from stochmatch_env import Instance, KidneyPool, Model, SetInstance, generate

pytestmark = pytest.mark.filterwarnings("ignore::stochmatch_env.Notice")
KEYS = np.random.default_rng(0).integers(2**63, size=20_000)
PATH = [(0, 1), (1, 2), (2, 3)]
TRIANGLE = [(0, 1), (1, 2), (0, 2)]


def orders(name, instance):
    return make_policy(name, instance).orders(KEYS)


def actions(name, instance, model="commit", seed=0, **options):
    env = gymnasium.make(ENV_IDS[model], instance=instance, **options)
    return play(env, make_policy(name, instance, model=model), seed)[0]


def schedule(name, instance, rounds):
    env = gymnasium.make(ENV_IDS["query"], instance=instance, rounds=rounds)
    return [sorted(tests) for tests in rounds_played(env, make_policy(name, instance, model="query")) if tests]


def one_buyer(p, w, patience=None):
    items = [None] * len(p)
    return Instance([(0, item + 1) for item in range(len(p))], p, w, [patience, *items], rates=[1, *items])


@pytest.mark.parametrize("model", ENV_IDS)
def test_random_starts_with_any_legal_edge_and_never_passes(model):
    instance = one_buyer([0.9, 0.5, 0.1], [1, 2, 3])
    env, policy = gymnasium.make(ENV_IDS[model], instance=instance), make_policy("random", instance, model=model)
    firsts = np.array([play(env, policy, seed)[0][0] for seed in range(300)])
    assert_mean(firsts[:, None] == np.arange(4), [1 / 3, 1 / 3, 1 / 3, 0])


@pytest.mark.parametrize("model", ["commit", "online", "query"])
def test_each_greedy_starts_with_its_own_edge(model):
    instance = one_buyer([0.5, 0.9, 0.1, 0.5], [1, 1, 6, 3])
    assert [actions(name, instance, model)[0] for name in ("greedy", "greedy-weight", "greedy-expected")] == [1, 2, 3]


def test_ranking_shares_one_order_of_neighbours_and_random_vertex_does_not():
    """In a four-cycle the ranked side is tried in the same order by both vertices of the other."""
    cycle = Instance([(0, 2), (0, 3), (1, 2), (1, 3)], 0.5)
    same_order = {}
    for name in "ranking", "random-vertex":
        position = orders(name, cycle).argsort(1)
        same_order[name] = (position[:, 0] < position[:, 1]) == (position[:, 2] < position[:, 3])
    assert same_order["ranking"].all()
    assert_mean(same_order["random-vertex"], 3 / 4)


def test_matching_is_heaviest_under_expected_weight_and_then_stops():
    assert actions("matching", Instance(PATH, 1.0, [2, 3, 2])) == [0, 2]
    assert actions("matching", Instance(PATH, [1e-9, 1e-8, 1e-9], [2, 1, 2])) == [1, 3]


@pytest.mark.parametrize(
    ("name", "chance"),
    [("lp-uniform", 0.5), ("lp-clocks", 1 - 1 / np.e), ("lp-hybrid", 1 - 1 / np.e), ("lp-main", 1 - 1 / np.e)],
)
def test_clocks_send_an_unlikely_edge_before_a_certain_one(name, chance):
    """A uniform clock beats an exponential one with probability 1 − 1/e. The unlikely edge carries the LP's value."""
    assert_mean(orders(name, Instance([(0, 1), (2, 3)], [1e-4, 1], [1e6, 1]))[:, 0] == 0, chance)


@pytest.mark.parametrize("name", ["lp-uniform", "lp-clocks", "lp-hybrid", "lp-main"])
def test_rounding_keeps_each_edge_as_often_as_the_lp_says(name):
    """The centre's one match is shared out by falling weight, so x is 1, 1, 1, 1/3 and 0."""
    star = Instance([(0, leaf) for leaf in range(1, 6)], 0.3, [5, 4, 3, 2, 1])
    assert_mean((orders(name, star)[:, :, None] == np.arange(5)).any(1), [1, 1, 1, 1 / 3, 0])


def test_on_likely_edges_the_combinations_take_their_other_branch():
    likely = Instance([(0, 1), (0, 2)], 0.8, [2, 1])  # x is 1 and 1/4.
    assert orders("lp-hybrid", likely).tolist() == [[0]]
    for name in "lp-patch", "lp-main":
        rows = orders(name, likely)
        assert_mean(rows[:, :1] == np.arange(2), [0.8, 0.2])
        assert (rows[:, 1] == -1).all()
    assert orders("lp-main", Instance(TRIANGLE, 0.8, [1, 2, 1])).tolist() == [[1]]


def test_on_a_general_graph_lp_main_probes_across_a_random_bipartition():
    rows = orders("lp-main", Instance(TRIANGLE, 0.05))
    assert_mean((rows[:, :, None] == np.arange(3)).any(1), 0.5)
    assert set((rows >= 0).sum(1)) == {0, 2}


def test_lp_order_goes_by_the_lp_then_by_expected_weight():
    assert actions("lp-order", Instance(PATH, 1.0, [2, 3, 2])) == [0, 2]
    assert actions("lp-order", Instance([(0, 1), (2, 3)], [0.9, 0.1], [1, 6])) == [1, 0]
    star = Instance([(0, 1), (0, 2), (0, 3)], [0.1, 0.9, 1], [2, 1, 5])
    assert orders("lp-order", star).tolist() == [[2, 1, 0]]


def test_the_second_stage_of_sampling_meets_its_targets(monkeypatch):
    """The centre is on the left and its leaves on the right. No fixed or uniform order matches them as often as q."""
    q, rng = np.array([0.6, 0.1, 0.3]), np.random.default_rng(0)
    monkeypatch.setattr(sampling, "matching_frequency", lambda *_: q)
    star = Instance([(0, 3), (0, 4), (0, 5)], 1.0)
    policy, start = make_policy("sampling:alpha=1", star), {"action_mask": np.ones(4, np.int8)}
    firsts = []
    for _ in range(1000):
        policy.reset(SimpleNamespace(permutation=lambda vertices: vertices, random=rng.random, integers=rng.integers))
        firsts.append(policy.act(start))
    assert_mean(np.array(firsts)[:, None] == np.arange(3), q)


def test_the_first_stage_of_sampling_takes_the_greatest_q_over_p():
    """The unlikely lone edge is in every maximum matching that could hold it, and the likely ones compete."""
    assert actions("sampling:samples=5000", Instance([(0, 1), (0, 2), (3, 4)], [0.9, 0.9, 0.2]))[0] == 2


def test_round_greedy_goes_by_expected_weight_and_optimal_by_what_follows():
    star = Instance([(0, 1), (0, 2)], [1, 0.1], [1, 6])
    values = {
        (name, rounds): evaluate(star, name, model=Model("rounds", rounds), exact=True).mean
        for name in ("round-greedy", "optimal")
        for rounds in (1, 2)
    }
    assert list(values.values()) == pytest.approx([1, 1, 1, 0.6 + 0.9])


def test_online_main_takes_the_matching_where_edges_are_likely():
    market = one_buyer([0.9], [1])
    assert set(evaluate(market, "online-main", model="online", episodes=50).returns) == {0.9}
    assert_mean(evaluate(market, "online-lp", model="online", episodes=400).returns, 0.45)


def test_the_online_matching_leaves_an_item_to_the_type_that_has_no_other():
    market = Instance([(0, 2), (0, 3), (1, 2)], 1.0, [3, 2, 2], rates=[1, 1, None, None])
    assert {action for seed in range(20) for action in actions("matching", market, "online", seed)} == {1, 2, 3}


def test_online_rounding_simulates_the_probes_that_it_dumps():
    """With x = 1/2 on two certain edges, each is probed with chance x/2; a dumped one ends the visit."""
    market = Instance([(0, 2), (0, 3), (1, 2), (1, 3)], 0.5, rates=[1, 1, None, None])
    env, policy = gymnasium.make(ENV_IDS["online"], instance=market), make_policy("online-lp:samples=500", market)
    first_offers = []
    for seed in range(1500):
        observation = env.reset(seed=seed)[0]
        policy.reset(np.random.default_rng(seed))
        first_offers.append(policy.act(observation) < 4)
    kept = 0.5 / 0.75  # β = 3/4, since the other edge goes first half of the time.
    assert_mean(first_offers, kept + (1 - kept) * 0.5 * kept)


def test_the_online_optimum_keeps_an_item_for_a_better_buyer():
    market = Instance([(0, 2), (1, 2)], 1.0, [1, 10], rates=[1, 1, None])
    values = [evaluate(market, name, model="online", exact=True).mean for name in ("best-list", "optimal")]
    assert values == pytest.approx([5.5, 5 + 5.5 / 2])


def test_algorithm_1_tests_an_augmenting_path_and_nothing_else():
    cycle = Instance([(0, 1), (1, 2), (2, 3), (0, 3)], [1, 0.5, 1, 0.5])
    assert schedule("adaptive", cycle, 3) == [[0, 2]]
    assert schedule("adaptive", cycle.replace(p=[1, 1e-3, 1e-2, 1e-3]), 2) == [[0, 2], [1, 3]]
    assert schedule("nonadaptive", cycle, 3) == [[0, 1, 2, 3]]


def test_algorithm_1_keeps_the_confirmed_edges_that_no_path_improves():
    """The largest matching of untested edges, which takes the last two, augments nothing."""
    confirmed, untested = [(1, 2), (4, 5), (6, 7)], [(0, 1), (2, 3), (2, 4), (3, 6)]
    instance = Instance(confirmed + untested, [1] * 3 + [0.5] * 4)
    env = gymnasium.make(ENV_IDS["query"], instance=instance)
    env.reset(seed=0)
    observation = [env.step(action) for action in (0, 1, 2, 7)][-1][0]
    policy, tests = make_policy("adaptive", instance), []
    while (action := policy.act(observation)) < 7:
        tests.append(action)
        observation = env.step(action)[0]
    assert tests == [3, 4]


BLOCKED = [(0, 1, 2), (0, 1, 9), (0, 3, 4), (1, 5, 6), (1, 7, 8)]  # Either of the last two augments with the third.


def test_algorithm_4_tests_augmenting_structures_and_applies_those_that_exist():
    assert schedule("adaptive", SetInstance(BLOCKED, 1.0), 4) == [[0], [2, 3]]
    assert schedule("adaptive", SetInstance(BLOCKED, [1, 1, 1, 1e-9, 1]), 4) == [[0], [2, 3], [4]]
    assert schedule("adaptive:size=1", SetInstance(BLOCKED, 1.0), 4) == [[0]]


def test_algorithm_5_tests_every_set_of_successive_local_optima():
    sets = SetInstance(BLOCKED, 1.0)
    assert schedule("nonadaptive", sets, 1) == [[2, 3]]
    assert schedule("nonadaptive:size=1", sets, 1) == [[0]]
    assert schedule("nonadaptive", sets, 2) == [[0, 2, 3]]


def test_on_a_pool_adaptive_gives_up_a_cycle_whose_arc_has_failed():
    """The cycles 0-1 and 0-1-2 share an arc. Only after its failure is 1-3 the better second test."""
    arcs, p = [(0, 1), (1, 0), (1, 2), (2, 0), (1, 3), (3, 1)], [0.5, 1, 0.6, 1, 0.4, 1]
    pool, model = KidneyPool(arcs, p=p).to_instance(max_cycle=3), Model("query", 2, untested=False)
    values = [evaluate(pool, name, model=model, exact=True).mean for name in ("nonadaptive", "adaptive")]
    assert values == pytest.approx([0.5 * 2.6, 0.5 * 2.6 + 0.5 * 0.8])


@pytest.mark.parametrize("name", ["adaptive", "nonadaptive"])
def test_weights_count_on_sets_as_on_graphs(name):
    for kind, edges in (SetInstance, [(0, 1, 2), (0, 1, 3)]), (Instance, [(0, 1), (0, 2)]):
        assert schedule(name, kind(edges, 1.0, [1, 100]), 1) == [[1]]
    assert schedule(name, SetInstance(BLOCKED, 1.0, [1, 5, 2, 2, 2]), 1) == [[1]]


@pytest.mark.slow
def test_adaptive_reaches_omniscience_on_weighted_sets():
    sets = generate("sets", seed=0, vertices=9, edges=14, w=(0.1, 5))
    everything = evaluate(sets, "greedy", model="query", episodes=15, reward="expected").returns
    assert evaluate(
        sets, "adaptive", model=Model("query", 14), episodes=15, reward="expected"
    ).returns == pytest.approx(everything)


def test_sampling_draws_its_estimates_afresh_in_each_episode():
    """With one sample the estimate is one of two equally good matchings."""
    fork = Instance([(0, 1), (0, 2)], 1.0)
    env, policy = gymnasium.make(ENV_IDS["commit"], instance=fork), make_policy("sampling:samples=1", fork)
    assert_mean([play(env, policy, seed)[0][0] for seed in range(200)], 0.5)


def test_online_rounding_draws_its_estimates_afresh_in_each_episode():
    policy, estimates = make_policy("online-lp:samples=20", one_buyer([0.5, 0.5], [1, 1])), set()
    for seed in range(5):
        policy.reset(np.random.default_rng(seed))
        estimates.add(policy.kept(0)[0])
    assert len(estimates) > 2
