"""Weights from 1e-9 to 1e9, and heavy edges that are unlikely or of no use, against brute force."""

import subprocess
import sys
from itertools import combinations

import numpy as np
import pytest

from helpers import brute_plan, expectimax, rounds_played
from stochmatch_baselines import advise_crossmatches, bound, bound_specs, evaluate, make_policy
from stochmatch_baselines.models.online.lists import solve_lists
from stochmatch_env import Instance, KidneyPool, Model, SetInstance, StochMatchScreeningEnv, generate
from stochmatch_env.models.screening import PlanSolver
from stochmatch_env.packing import max_weight_packing

pytestmark = pytest.mark.filterwarnings("ignore::stochmatch_env.Notice")
TOLERANCE = 1e-6


def far_apart(rng, count):
    """p and w."""
    p, w = rng.uniform(0.1, 1, (2, count))
    if rng.random() < 0.3:
        return p, 10 ** rng.uniform(-9, 9, count)
    stretch = np.where(rng.random(count) < 0.3, 10.0 ** rng.choice([6, 9], count), 1)
    return p / stretch * (rng.random(count) < 0.9), w * stretch * rng.choice([1e-9, 1])


def some(rng, choices, count):
    return [choices[i] for i in rng.choice(len(choices), count, replace=False)]


def market(rng):
    edges = some(rng, [(item, buyer) for item in range(3) for buyer in range(3, 6)], 5)
    rates = [None] * 3 + [[1, 1, 0], [1e-9, 1 - 1e-9, 1]][rng.integers(2)]
    return Instance(edges, *far_apart(rng, 5), [None] * 3 + rng.integers(0, 3, 3).tolist(), vertices=6, rates=rates)


def pool(rng, arcs):
    ends = some(rng, [(u, v) for u in range(5) for v in range(4) if u != v], arcs)
    p, scores = far_apart(rng, arcs)
    plain = KidneyPool(ends, vertices=5, altruists=[4], p=p, scores=scores)
    return plain.to_screening(max_cycle=3, max_chain=int(rng.integers(3)), scores=True)


def case(name, rng):
    if name == "online":
        return market(rng), Model("online")
    if name == "screening":
        return pool(rng, 6), Model("screening", int(rng.integers(2)), 1)
    kind, size = (SetInstance, 3) if name == "sets" else (Instance, 2)
    edges = some(rng, list(combinations(range(6), size)), 4)
    instance = kind(edges, *far_apart(rng, 4), rng.integers(0, 3, 6), vertices=6)
    models = {"commit": Model(), "rounds": Model("rounds", 2, 1)}
    return instance, models.get(name) or Model("query", 2, 1, bool(rng.integers(2)))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["commit", "rounds", "online", "query", "sets", "screening"])
def test_every_bound_holds_and_optimal_earns_the_optimum(name):
    for seed in range(12):
        instance, model = case(name, np.random.default_rng(seed))
        best = expectimax(instance, model)
        only_sampled = "hindsight", *(["omniscient"] if model.name == "online" else [])
        kinds = [spec.name for spec in bound_specs() if model.name in spec.models and spec.name not in only_sampled]
        values = {kind: bound(instance, kind, model=model, exact=True).value for kind in kinds}
        assert min(values.values()) >= best * (1 - TOLERANCE), seed
        assert values["best"] <= values["lp"] * (1 + TOLERANCE), seed
        assert values["optimum"] == pytest.approx(best, rel=TOLERANCE, abs=0), seed
        assert evaluate(instance, "optimal", model=model, exact=True).mean == pytest.approx(best, TOLERANCE, 0), seed


def test_column_generation_finds_the_best_plan_before_and_after_results():
    for rng in map(np.random.default_rng, range(60)):
        arcs = pool(rng, 12)
        solver = PlanSolver(arcs)
        solver.listing = None
        for p in arcs.p, (rng.random(12) < 0.6).astype(float):
            plan, best = solver.plan(p), brute_plan(arcs, p)
            assert plan.value == pytest.approx(best, rel=1e-5, abs=0)
            assert best * (1 - TOLERANCE) <= plan.bound <= best * (1 + 1e-4)


def paths_of_swaps(*other_arcs):
    """Eight paths of three swaps. In each the two outer ones are worth 1 together, and the middle one 0.75."""
    arcs = list(other_arcs)
    for start in range(0, 32, 4):
        for u, score in (start, 1), (start + 1, 1.5), (start + 2, 1):
            arcs += [(u, u + 1, score), (u + 1, u, score)]
    return KidneyPool([arc[:2] for arc in arcs], p=0.5, scores=[arc[2] for arc in arcs]).to_screening(scores=True)


def test_an_arc_that_is_in_no_exchange_sets_no_scale():
    advice = advise_crossmatches(paths_of_swaps((0, 4, 1e9)), rounds=0)
    assert (advice.plan_value, advice.plan_bound) == pytest.approx((8, 8), rel=1e-5)


def test_a_recipient_of_overriding_priority_costs_the_others_no_transplant():
    advice = advise_crossmatches(paths_of_swaps((32, 33, 1e9), (33, 32, 1)), rounds=0)
    assert sum(exchange.value for exchange in advice.plan[1:]) == pytest.approx(8)


def test_light_sets_are_packed_well_beside_a_heavy_one():
    sets = np.array([[0, 1, 2], [3, 4, 5], [5, 6, 7], [7, 8, 9], [2, 3, 4]])
    assert max_weight_packing(sets, np.array([1e9, 1e-9, 1.5e-9, 1e-9, 1])).tolist() == [0, 1, 3]


@pytest.mark.parametrize(("p", "scores"), [([1e-8, 1, 1, 1], [1e8, 1, 1, 1]), ([1, 1e-8, 1, 1], [1e8, 1, 1, 1])])
def test_the_screening_lp_counts_an_unlikely_swap_and_a_sure_one(p, scores):
    swaps = KidneyPool([(0, 1), (1, 0), (2, 3), (3, 2)], p=p, scores=scores).to_screening(scores=True)
    assert bound(swaps, "lp", model=Model("screening", 1, 1)).value == pytest.approx(3)


@pytest.mark.parametrize("unit", [2.0**-50, 2.0**30])
@pytest.mark.parametrize(("name", "pairs"), [("information", 8), ("planner", 24)])
def test_the_choice_of_tests_does_not_depend_on_the_unit_of_the_scores(name, pairs, unit):
    plain, model = generate("programme", seed=1, pairs=pairs, altruists=1, max_cycle=3), Model("screening", 1, 3)
    chosen = [
        rounds_played(
            StochMatchScreeningEnv(instance=each, rounds=1, round_size=3), make_policy(name, each, model=model)
        )
        for each in (plain, plain._with(w=plain.w * unit))
    ]
    assert chosen[0] == chosen[1]


@pytest.mark.parametrize(
    ("p", "w", "rates", "value"),
    [
        ([0, 0.9], [1e9, 1], [1, 1], 0.9),
        ([1e-9, 0.9], [1e9, 1], [1, 1], 1.9),
        ([1, 0.9], [1e9, 1], [1e-9, 1 - 1e-9], 1.9),
        ([1, 1e-7], [1, 1], [1e6, 1e6], 1.1),
    ],
)
def test_the_online_lps_count_both_of_two_separate_edges(p, w, rates, value):
    instance = Instance([(0, 2), (1, 3)], p, w, rates=[None, None, *rates])
    assert solve_lists(instance)[0] == pytest.approx(value)
    assert bound(instance, "lp", model="online").value == pytest.approx(value)


@pytest.mark.slow
def test_a_plan_follows_the_users_own_solve_on_two_threads():
    code = """
import highspy
from stochmatch_env import generate
from stochmatch_baselines import advise_crossmatches

for _ in range(2):
    mine = highspy.Highs()
    mine.silent()
    mine.setOptionValue("threads", 2)
    mine.maximize(mine.addVariable(0, 1))
    assert mine.getObjectiveValue() == 1
    assert advise_crossmatches(generate("programme", pairs=40, seed=0), rounds=0).plan
"""
    subprocess.run([sys.executable, "-c", code], check=True)
