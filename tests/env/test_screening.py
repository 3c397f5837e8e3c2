"""The screening model's plans and rules, against listing every exchange."""

import itertools
import json
import math
import random

import gymnasium
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from helpers import brute_plan, listed_exchanges, pools
from stochmatch_env import InputError, KidneyPool, Notice, TooLargeError, generate, load, load_pool, saidman_pool, save
from stochmatch_env.models.screening import (
    Arcs,
    PlanSolver,
    Relaxation,
    SearchLimits,
    members_of,
    price,
    read_results,
    usable_arcs,
    values_of,
)
from stochmatch_env.packing import max_weight_packing

pytestmark = pytest.mark.filterwarnings("ignore::stochmatch_env.Notice")


def by_columns(pool):
    solver = PlanSolver(pool)
    solver.listing = None
    return solver


def assert_valid(pool, plan, p):
    members = members_of(pool, plan.exchanges)
    assert len(np.unique(members[members >= 0])) == np.count_nonzero(members >= 0)
    assert values_of(pool, plan.exchanges, p).sum() == pytest.approx(plan.value)
    assert plan.value <= plan.bound


@given(pools(), st.integers(0, 99), st.sampled_from([-9.0, 0.0, 0.4]))
def test_pricing_finds_every_exchange_above_its_floor_or_each_roots_best(pool, seed, floor):
    prices = np.random.default_rng(seed).random(pool.num_vertices) / 3
    profits = {}
    for arcs, vertices, value in listed_exchanges(pool, pool.p):
        if (profit := value - prices[list(vertices)].sum()) > floor and pool.p[list(arcs)].all():
            profits.setdefault(vertices[0], []).append(profit)
    for per_root in 1, 3, 10_000:
        found = price(Arcs.of(pool), pool.p, prices, floor, per_root)
        best = [profit for own in profits.values() for profit in sorted(own)[-per_root:]]
        assert sorted(found.profit) == pytest.approx(sorted(best))
        assert all(profit <= found.cutoff + 1e-9 for own in profits.values() for profit in sorted(own)[:-per_root])


@pytest.mark.slow
@given(pools())
def test_both_solvers_find_the_best_plan(pool):
    best = brute_plan(pool, pool.p)
    for solver in PlanSolver(pool), by_columns(pool):
        plan = solver.plan(pool.p)
        assert_valid(pool, plan, pool.p)
        assert plan.value == pytest.approx(best, abs=1e-5)
        assert plan.bound == pytest.approx(best, abs=1e-4)
    hasty = by_columns(pool).plan(pool.p, SearchLimits(seconds=0))
    assert_valid(pool, hasty, pool.p)
    assert hasty.value - 1e-9 <= best <= hasty.bound + 1e-9


@given(pools())
def test_every_arc_of_a_possible_exchange_is_usable(pool):
    used = {arc for arcs, *_ in listed_exchanges(pool, pool.p) if pool.p[list(arcs)].all() for arc in arcs}
    usable = set(np.flatnonzero(usable_arcs(Arcs.of(pool), pool.p)))
    assert used <= usable
    assert used == usable or pool.max_chain > 2


@pytest.mark.parametrize("seed", range(6))
def test_larger_plans_equal_a_packing_of_all_exchanges(seed):
    rng, plain = np.random.default_rng(seed), saidman_pool(36, 2, seed=seed)
    count = len(plain.arcs)
    p = rng.choice([0.4, 0.85, 1], count) if seed % 2 else rng.integers(0, 2, count)
    pool = KidneyPool(plain.arcs, vertices=38, altruists=[36, 37], p=p, scores=rng.integers(1, 4, count))
    options = {"max_cycle": 3, "max_chain": 3, "scores": seed > 1}
    listed, arcs = pool.to_instance(**options), pool.to_screening(**options)
    values = (np.append(pool.p, 1)[listed.coin].cumprod(1) * listed.gain).sum(1)
    best = values[max_weight_packing(listed.edges, values)].sum()
    plan, quick = (PlanSolver(arcs).plan(arcs.p, effort) for effort in (SearchLimits(), SearchLimits(nodes=0)))
    assert_valid(arcs, plan, arcs.p)
    assert plan.value == pytest.approx(best, rel=1e-5)
    assert plan.gap < 1e-5
    assert quick.value - 1e-6 <= best <= quick.bound + 1e-6


@pytest.mark.slow
def test_where_the_dive_falls_short_the_gap_is_closed_and_every_bound_holds(monkeypatch):
    monkeypatch.setattr("stochmatch_env.models.screening.plans._FIRST_PER_ROOT", 1)
    short = 0
    for rng in map(np.random.default_rng, range(40)):
        arcs = np.argwhere((rng.random((13, 13)) < 0.55) & ~np.eye(13, dtype=bool))
        pool = KidneyPool(arcs, p=rng.uniform(0.8, 1, len(arcs))).to_screening(max_cycle=3)
        best = PlanSolver(pool).listing.best(pool.p)[1]
        plan, dived, hasty = (
            by_columns(pool).plan(pool.p, e) for e in (SearchLimits(), SearchLimits(nodes=0), SearchLimits(seconds=0))
        )
        assert plan.value == pytest.approx(best, rel=1e-5)
        assert min(plan.bound, dived.bound, hasty.bound) >= best - 1e-6
        short += dived.value < best - 1e-4
        relaxation = Relaxation(pool, plan.exchanges[:1])
        relaxation.solve(pool.p, deadline=0)
        assert relaxation.bound >= best
    assert short >= 5


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("seed", range(3))
def test_plans_without_failures_equal_kep_solvers(tmp_path, seed):
    from kep_solver.model import TransplantCount
    from kep_solver.programme import Programme
    from kep_solver.published_generators import uk_nhs_generator2022

    random.seed(seed)
    theirs = uk_nhs_generator2022().draw(50, 3)
    theirs.writeFileJson(str(tmp_path / "a.json"), version=2)
    (path,) = tmp_path.iterdir()
    ours = load(path, failure_rate=0, max_cycle=3, max_chain=2, model="screening")
    # It counts a chain's donors, and the gift of each last donor or unused altruist to the waiting list.
    solution = Programme([TransplantCount()], maxCycleLength=3, maxChainLength=3, description="").solve_single(theirs)[
        0
    ]
    assert PlanSolver(ours).plan(ours.p).value == pytest.approx(solution.values[0] - 3)
    pool, someone = load_pool(path), next(iter(theirs.allRecipients()))
    position = pool.ids.index(someone.id)
    assert (pool.cpra[position], pool.blood_types[position]) == (pytest.approx(someone.cPRA), str(someone.bloodGroup))


def test_a_search_that_would_not_end_is_refused():
    dense = KidneyPool(list(itertools.permutations(range(40), 2)), scores=np.arange(40 * 39) % 7)
    with pytest.raises(TooLargeError, match="--max-cycle"):
        price(Arcs.of(dense.to_screening(0, max_cycle=20, scores=True)), np.ones(1560), np.zeros(40), 0.0, 1, 10**6)


@pytest.mark.parametrize("broken", [None, 0, 1, 2, 3, 4])
def test_a_cycle_is_all_or_nothing_and_a_chain_pays_up_to_its_first_failure(broken):
    class Breaks:
        def flip(self, coin, p):
            return coin != broken

    pool = KidneyPool([(0, 1), (1, 2), (2, 0), (3, 4), (4, 5)], altruists=[3], p=0.5)
    env = gymnasium.make("StochMatchScreening-v0", instance=pool, max_cycle=3, max_chain=2, rounds=0).unwrapped
    env.reset(seed=0)
    realized, expected = env._game.step(5, Breaks())
    assert realized == {None: 5, 3: 3, 4: 4}.get(broken, 2)
    assert expected == 3 / 8 + 1 / 2 + 1 / 4


def test_results_show_only_when_a_round_ends_and_no_arc_is_tested_twice():
    env = gymnasium.make("StochMatchScreening-v0", instance=generate("programme", seed=0), rounds=2, round_size=2)
    first, stop = env.reset(seed=0)[0], env.action_space.n - 1
    assert all((env.reset(seed=seed)[0][name] == first[name]).all() for seed in (1, 2) for name in first)
    env.step(0)
    full = env.step(5)[0]
    assert not full["revealed"].any()
    assert full["action_mask"].sum() == 1
    after, reward, over, *_ = env.step(stop)
    assert np.flatnonzero(after["revealed"]).tolist() == np.flatnonzero(after["action_mask"] == 0).tolist() == [0, 5]
    assert (reward, over, env.step(stop)[2]) == (0, False, True)


def test_other_models_refuse_single_arcs_and_screening_refuses_graphs():
    for env_id in "StochMatch-v0", "StochMatchRounds-v0", "StochMatchOnline-v0", "StochMatchQuery-v0":
        with pytest.raises(InputError, match="--model screening"):
            gymnasium.make(env_id, generator="programme")
    with pytest.raises(InputError, match="--as pool"):
        gymnasium.make("StochMatchScreening-v0", generator="k4")


FAMILY = KidneyPool(
    [(0, 1), (0, 1), (1, 0), (2, 0)],
    vertices="abn",
    altruists=[2],
    scores=[1, 5, 1, 1],
    p=[0.5, 0.25, 0.75, 1],
    donors=["Ann", "Bo", "Cy", "n"],
    cpra=[0.25, 0.99, None],
    blood_types=["O", "AB", None],
    donor_blood_types=["A/B", None, "O"],
)


@pytest.mark.parametrize("suffix", ["json", "csv"])
def test_donors_cpra_and_blood_types_are_stored(cli, suffix):
    save(FAMILY, "a.json")
    for _ in range(2):
        cli("convert", "a.json", f"b.{suffix}")
    assert load_pool(f"b.{suffix}") == FAMILY


def test_the_best_donor_stands_for_a_pair_and_screening_has_the_others():
    assert (FAMILY.arcs.tolist(), FAMILY.to_instance(scores=True).w.tolist()) == ([[0, 1], [1, 0], [2, 0]], [6])
    arcs = FAMILY.to_screening()
    assert (arcs.donors, arcs.p.tolist()) == (("Bo", "Cy", "n", "Ann"), [0.25, 0.75, 1, 0.5])
    with pytest.raises(InputError, match="twice"):
        KidneyPool([(0, 1), (0, 1)], donors=["Ann", "Ann"])


@pytest.mark.parametrize(
    ("bands", "other", "failures"),
    [
        ("default", 0, [0.05, 0.05, 0.2, 0.35, 0.5, 0.5]),
        ("default", 0.6, [0.65, 0.65, 0.8, 0.95, 1, 1]),
        ("0.1,0.4", 0, [0.1, 0.1, 0.1, 0.4, 0.4, 0.4]),
        ("0:0.1,58:0.2,100:0.9", 0, [0.1, 0.1, 0.1, 0.2, 0.2, 0.9]),
        ({75: 0.3, 0: 0}, 0.1, [0.1, 0.1, 0.1, 0.1, 0.4, 0.4]),
    ],
)
def test_failure_rates_follow_the_recipients_cpra(bands, other, failures):
    pool = KidneyPool([(6, v) for v in range(6)], altruists=[6], cpra=[0, 0.249, 0.25, 0.58, 0.75, 1, None])
    assert 1 - pool.with_cpra_failures(bands, other).p == pytest.approx(failures)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"failure_by_cpra": "high"}, "bands of cPRA must be"),
        ({"failure_by_cpra": "25:0.1"}, "first at 0"),
        ({"failure_by_cpra": "5,20"}, "between 0 and 1"),
        ({"failure_by_cpra": "default", "failure_rate": 0.1}, "not both"),
        ({"other_failure": 0.1}, "--failure-by-cpra"),
    ],
)
def test_wrong_bands_are_refused(tmp_path, options, cause):
    save(FAMILY, tmp_path / "a.json")
    with pytest.raises(InputError, match=cause):
        load(tmp_path / "a.json", **options)


@pytest.mark.parametrize(
    "cells", ["cPRA\na,0.3\nb,0.9", "cPRA\na,30\nb,90", "cPRA (%)\na,30\nb,90", "PRA\na,30%\nb,90%"]
)
def test_cpra_in_a_vertex_table_may_be_a_fraction_or_a_percentage(write, cells):
    write("a.vertices.csv", "id," + cells)
    path = write("a.csv", "from,to\na,b\nb,a\n")
    assert load(path, failure_by_cpra="default", model="screening").p.tolist() == [0.5, 0.8]
    write("a.vertices.csv", "id,cPRA\na,30\nb,\n")
    with pytest.raises(InputError, match="need that of 'b'"):
        load(path, failure_by_cpra="default")


def test_preflib_and_keps_first_schema_keep_cpra_and_blood_types(write):
    write("a.dat", "Pair,Patient,Donor,Wife-P?,%Pra,Out-Deg,Altruist\n1,A,B,0,0.05,1,0\n2,O,AB,0,0.9,1,1\n")
    pool = load_pool(write("a.wmd", "2,1\n1,Pair 1\n2,Pair 2\n1,0,1\n"))
    assert (pool.cpra[0], pool.blood_types, pool.donor_blood_types) == (0.05, ("A", ""), ("B", "AB"))
    assert math.isnan(pool.cpra[1])
    donors = {name: {"sources": [1], "bloodtype": name} for name in ("A", "O")}
    pool = load_pool(
        write("a.json", json.dumps({"data": donors, "recipients": {"1": {"pra": 0.4, "bloodgroup": "B"}}}))
    )
    assert (pool.cpra[0], pool.blood_types, pool.donor_blood_types) == (0.4, ("B",), ("A/O",))


@pytest.mark.parametrize(
    "rows",
    [
        "donor,recipient,which donor,outcome\na,b,Ann,failure\nb,a,,success\na,b,Bo,\n",
        "Patient;Donor;Result\nb;Ann;positive\na;Cy;passed\na;b;NEG\n",
    ],
)
def test_a_history_names_a_donor_by_her_pair_or_her_own_id(write, rows):
    assert read_results(FAMILY.to_screening(), write("h.csv", rows)).tolist() == [0, 1, 0, -1]
    assert read_results(FAMILY.to_screening(), [("a", "b", False, "Ann"), ("b", "a", True)]).tolist() == [0, 1, 0, -1]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("a,z,pass", "line 2: unknown id 'z'"),
        ("b,a,pass\nn,b,pass", "line 3: the pool has no arc from 'n' to 'b'"),
        ("a,n,", "line 2: .*only one the other way"),
        ("b,a,pass\nn,a,pass\nCy,a,fail", "line 4: .*conflicts with that of line 2"),
        ("a,b,pass", "line 2: .*'Bo' or 'Ann' in a column 'which donor'"),
        ("b,a,+", "line 2: the outcome must be passed or failed"),
        (",a,pass", "line 2: the pool has no arc"),
    ],
)
def test_a_wrong_history_is_refused_with_its_line(write, rows, cause):
    with pytest.raises(InputError, match=cause):
        read_results(FAMILY.to_screening(), write("h.csv", "donor,recipient,outcome\n" + rows))


def test_patience_has_no_effect_and_says_so(tmp_path):
    save(FAMILY, tmp_path / "a.json")
    with pytest.warns(Notice, match=r"patience \(--patience\) has no effect"):
        load(tmp_path / "a.json", patience=1, model="screening")
