"""A kidney programme's own rules and the bounds that count its tests, against going through every outcome."""

import itertools
import json
from functools import cache

import gymnasium
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from helpers import assert_mean, listed_exchanges
from stochmatch_baselines import advise, bound, evaluate
from stochmatch_baselines.models.screening.budget import solve_with_budget
from stochmatch_baselines.models.screening.worth import gains_of_tests
from stochmatch_env import InputError, KidneyPool, Model, TooLargeError, generate, saidman_pool
from stochmatch_env.models.screening import PlanSolver, transplant_chances, under

pytestmark = pytest.mark.filterwarnings("ignore::stochmatch_env.Notice")
TRIANGLE = KidneyPool([(0, 1), (1, 2), (2, 0), (1, 0)], p=0.5)


@st.composite
def programmes(draw, most_arcs=7):
    """A pool with dropouts, priorities and a second donor, and the rules that it is played under."""
    pairs = [(u, v) for u in range(5) for v in range(4) if u != v]
    arcs = draw(st.lists(st.sampled_from(pairs), min_size=2, max_size=most_arcs))
    pool = KidneyPool(
        arcs,
        vertices=5,
        altruists=[4],
        donors=[f"d{arc}" for arc in range(len(arcs))],
        p=[draw(st.sampled_from([0.5, 0.8, 1.0, 0.1])) for _ in arcs],
        scores=[draw(st.sampled_from([1, 1, 2, 7.5, 0])) for _ in arcs],
        dropout=[draw(st.sampled_from([0, 0.3, 0, 1])) for _ in range(5)],
        priority=[draw(st.sampled_from([1, 2.5])) for _ in range(5)],
    ).to_screening(max_cycle=draw(st.integers(2, 4)), max_chain=draw(st.integers(0, 2)), scores=True)
    rules = {"late_failure": draw(st.sampled_from([0, 0.2])), "recourse": draw(st.sampled_from(["internal", "none"]))}
    return pool, rules


def best_packing(options):
    """Of (vertices, value) pairs."""
    if not options:
        return 0.0
    (vertices, value), *rest = options
    return max(best_packing(rest), value + best_packing([each for each in rest if not {*each[0]} & {*vertices}]))


def brute_value(pool, rules, p, arcs, vertices):
    """Over every outcome of the vertices, and of the arcs that matter."""
    is_chain, stays = pool.altruist[vertices[0]], 1 - pool.vertex_attribute("dropout")
    has_recourse = rules["recourse"] == "internal" and not is_chain
    coins = np.flatnonzero(np.isin(pool.edges, vertices).all(1)).tolist() if has_recourse else list(arcs)
    chances = np.append(p[coins] * (1 - rules["late_failure"]), stays[list(vertices)])
    cycles = [each[:2] for each in listed_exchanges(pool, pool.p) if not pool.altruist[each[1][0]]]
    total = 0.0
    for up in itertools.product((0, 1), repeat=len(chances)):
        there = set(itertools.compress(vertices, up[len(coins) :]))
        working = {arc for arc in itertools.compress(coins, up) if {*pool.edges[arc].tolist()} <= there}
        if has_recourse:
            earned = best_packing([(members, pool.w[list(own)].sum()) for own, members in cycles if {*own} <= working])
        else:
            done = list(itertools.takewhile(working.__contains__, arcs))
            earned = pool.w[done].sum() * (is_chain or len(done) == len(arcs))
        total += earned * np.where(up, chances, 1 - chances).prod()
    return total


def brute_plan(pool, rules, p):
    options = [(members, brute_value(pool, rules, p, arcs, members)) for arcs, members, _ in listed_exchanges(pool, p)]
    return best_packing(options)


def brute_optimum(pool, rules, rounds):
    """With one test a round."""

    @cache
    def value(p, left):
        if not left:
            return brute_plan(pool, rules, np.array(p))
        after = ([value((*p[:a], x, *p[a + 1 :]), left - 1) for x in (1, 0)] for a in range(len(p)))
        return max(q * passed + (1 - q) * failed for q, (passed, failed) in zip(p, after, strict=True))

    return value(tuple(pool.p.tolist()), rounds)


@given(programmes())
def test_both_solvers_find_the_best_plan_under_the_rules(programme):
    pool, rules = programme
    ruled, best = under(pool, Model("screening", **rules)), brute_plan(pool, rules, pool.p)
    listing, by_columns = PlanSolver(ruled), PlanSolver(ruled)
    by_columns.listing = None
    for plan in listing.plan(pool.p), by_columns.plan(pool.p):
        assert plan.value == pytest.approx(best, abs=1e-4)
        assert transplant_chances(ruled, plan.exchanges, pool.p) @ pool.w == pytest.approx(plan.value)


@settings(max_examples=25)
@given(programmes(5))
def test_the_solver_is_exact(programme):
    pool, rules = programme
    model = Model("screening", 1, 1, **rules)
    assert bound(pool, "optimum", model=model).value == pytest.approx(brute_optimum(pool, rules, 1), abs=1e-6)


@given(programmes(), st.integers(1, 2), st.integers(1, 2))
def test_the_bounds_hold(programme, rounds, size):
    pool, rules = programme
    model = Model("screening", rounds, size, **rules)
    optimum = bound(pool, "optimum", model=model).value - 1e-6
    assert bound(pool, "lp", model=model).value >= optimum
    assert solve_with_budget(under(pool, model), rounds * size).bound >= optimum
    sampled = bound(pool, "hindsight", model=model, episodes=30)
    assert sampled.value + 2 * sampled.half_width >= optimum


@pytest.mark.parametrize(("tests", "value"), [(0, 0.5), (1, 0.75), (2, 1.0)])
def test_the_counted_bound_of_one_swap(tests, value):
    """With both arcs passed it earns 2 and takes 4 tests, which is 2 of each arc's 1. Untested it earns 1/2."""
    swap = KidneyPool([(0, 1), (1, 0)], p=0.5).to_screening()
    assert solve_with_budget(swap, tests).bound == pytest.approx(value, abs=1e-4)


def test_counting_the_tests_tightens_the_bounds_of_a_larger_pool():
    pool, model = generate("programme", seed=0, pairs=40, max_cycle=3, other_failure=0.4), Model("screening", 1, 4)
    lp, best, hindsight, omniscient = (
        bound(pool, kind, model=model, episodes=None if kind in ("lp", "best") else 50).value
        for kind in ("lp", "best", "hindsight", "omniscient")
    )
    score = evaluate(pool, "planner", model=model, episodes=40)
    assert score.mean - score.half_width < hindsight < 1.03 * best < 0.8 * min(lp, omniscient)


@pytest.mark.parametrize("patience", [None, 1])
def test_the_query_models_bound_counts_the_tests_of_exchanges(patience):
    pool = saidman_pool(7, 1, seed=3).to_instance(0.6, max_cycle=3, max_chain=2, patience=patience)
    for model in Model("query", 0), Model("query", 1, 1), Model("query", 3):
        best, score = bound(pool, "best", model=model).value, evaluate(pool, "adaptive", model=model, episodes=300)
        assert score.mean - score.half_width <= best + 1e-6
        assert best <= bound(pool, "lp", model=model).value
    untested = evaluate(pool, "no-tests", model=Model("query", 0), episodes=2, reward="expected").mean
    assert bound(pool, "best", model=Model("query", 0)).value < 1.1 * untested


@pytest.mark.parametrize("recourse", ["none", "internal"])
def test_the_environment_pays_what_the_solver_expects(recourse):
    arcs = [(0, 1), (1, 2), (2, 0), (1, 0), (2, 1), (4, 3), (3, 2)]
    pool = KidneyPool(arcs, altruists=[4], p=0.7, dropout=[0.1, 0, 0.3, 0.2, 0.4], priority=[1, 2, 1, 3, 1])
    pool, model = (
        pool.to_screening(max_cycle=3, max_chain=2),
        Model("screening", 1, 2, late_failure=0.15, recourse=recourse),
    )
    returns = evaluate(pool, "optimal", model=model, episodes=2500, reward="realized").returns
    assert_mean(returns, bound(pool, "optimum", model=model).value)


def test_a_back_arc_saves_part_of_a_cycle_and_is_worth_a_test():
    pool = TRIANGLE.to_screening(max_cycle=3)
    (cycle,) = advise(pool, model=Model("screening", 0, recourse="internal")).plan
    assert cycle.value == pytest.approx(3 / 8 + 2 * 0.25 * 0.75)
    assert [(each.u, each.v, each.chance) for each in cycle.transplants if each.is_fallback] == [("1", "0", 0.1875)]
    # The cycle is worth 2.5 if its back-arc passes. Otherwise a sure swap is better, which is worth 2.
    rival = KidneyPool([*TRIANGLE.arcs.tolist(), (0, 3), (3, 0)], p=[1, 0.5, 1, 0.5, 1, 1]).to_screening(max_cycle=3)
    for recourse, gain in ("none", 0), ("internal", 0.25):
        ruled = under(rival, Model("screening", recourse=recourse))
        assert gains_of_tests(ruled, [3], np.random.default_rng(0))[0].mean == pytest.approx(gain)


def test_a_withdrawn_pair_is_in_no_plan_with_recourse():
    advice = advise(
        TRIANGLE.to_screening(max_cycle=3), model=Model("screening", 0, recourse="internal"), withdrawn=["2"]
    )
    assert [exchange.vertices for exchange in advice.plan] == [["0", "1"]]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_recourse_is_what_kep_solver_finds_among_a_cycles_pairs(tmp_path):
    """After a failure, its simulation solves the programme again on the exchange's own pairs."""
    from kep_solver.fileio import read_json
    from kep_solver.model import TransplantCount
    from kep_solver.programme import Programme

    arcs, p = [(0, 1), (1, 2), (2, 0), (1, 0), (0, 2)], np.array([0.9, 0.4, 0.7, 0.6, 0.3])
    programme, expected = Programme([TransplantCount()], maxCycleLength=3, maxChainLength=0, description=""), 0.0
    for up in itertools.product((0, 1), repeat=len(arcs)):
        working = list(itertools.compress(arcs, up))
        matches = [[{"recipient": v, "score": 1} for u, v in working if u == pair] for pair in range(3)]
        data = {f"d{pair}": {"sources": [pair], "matches": own} for pair, own in enumerate(matches)}
        (tmp_path / "a.json").write_text(json.dumps({"data": data}))
        solution = programme.solve_single(read_json(str(tmp_path / "a.json")))[0]
        expected += np.where(up, p, 1 - p).prod() * (solution.values[0] if solution and solution.selected else 0)
    pool = KidneyPool(arcs, p=p).to_screening(max_cycle=3)
    assert bound(pool, "optimum", model=Model("screening", 0, recourse="internal")).value == pytest.approx(expected)


@settings(max_examples=30)
@given(programmes())
def test_a_rounds_gains_add_up_to_what_it_adds(programme):
    pool, rules = programme
    advice = advise(pool, model=Model("screening", 1, 3, **rules))
    assert sum(test.gain for test in advice.tests) == pytest.approx(advice.expected_final - advice.plan_value, abs=1e-6)
    for test in advice.tests:
        assert test.gain < 1e-9 or {test.u, test.v} <= {*test.exchange.vertices}


def test_the_gains_in_a_larger_pool_come_near_to_what_the_round_adds():
    pool = generate("programme", seed=1, pairs=40, altruists=2, max_cycle=3, max_chain=2, dropout=0.1)
    advice = advise(pool, model=Model("screening", 1, 6, recourse="internal"))
    assert sum(test.gain for test in advice.tests) == pytest.approx(advice.expected_final - advice.plan_value, rel=0.25)
    assert all({test.u, test.v} <= {*test.exchange.vertices} for test in advice.tests if test.gain > 1e-6)


def test_priorities_count_as_points_beside_the_transplants():
    pool = KidneyPool([(0, 1), (1, 0), (1, 2), (2, 1)], p=0.5, cpra=[0, 0.5, 0.9]).with_programme(
        priority_by_cpra="0:1,85:3"
    )
    advice = advise(pool.to_screening(), model=Model("screening", 0))
    assert (advice.plan[0].vertices, advice.plan_value, advice.expected_transplants) == (["1", "2"], 1.0, 0.5)


def test_results_for_an_unknown_pair_are_refused_unless_she_is_withdrawn():
    pool = KidneyPool([(0, 1), (1, 0)], vertices=["Ann", "Bo"], p=[0, 0.5]).to_screening()
    model, history = Model("screening", 0), [("Ann", "Bo", True), ("Anne", "Bo", False)]
    with pytest.raises(InputError, match="entry 2: unknown id 'Anne': did you mean 'Ann'"):
        advise(pool, history, model=model)
    with pytest.warns(match="1 of the history's rows"):
        assert advise(pool, history, model=model, withdrawn=["Anne"]).plan_value == 1


def test_the_environment_takes_the_rules_and_shows_the_dropouts():
    options = {"max_cycle": 3, "rounds": 0, "recourse": "internal", "late_failure": 0.5, "reward": "expected"}
    env = gymnasium.make("StochMatchScreening-v0", instance=TRIANGLE.with_programme(dropout=[0, 0, 1]), **options)
    assert env.reset(seed=0)[0]["dropout"].tolist() == [0, 0, 1]
    assert env.step(4)[1] == pytest.approx(2 * 0.25**2)


def test_refusals():
    with pytest.raises(TooLargeError, match="cycles of up to 4"):
        advise(TRIANGLE.to_screening(max_cycle=5), model=Model("screening", 0, recourse="internal"))
    with pytest.raises(InputError, match="internal or none"):
        Model("screening", recourse="subset")
    with pytest.raises(InputError, match="dropout, which the commit model lacks"):
        evaluate(TRIANGLE.with_programme(dropout=0.1).to_instance(), "greedy")
