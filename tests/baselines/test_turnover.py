"""Solver, bounds, policies and advice where people come and go."""

from collections import Counter
from functools import cache
from itertools import combinations, product
from math import prod

import gymnasium
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from helpers import assert_mean, expectimax, realizations, with_turnover
from stochmatch_baselines import advise, bound, evaluate, make_policy
from stochmatch_baselines.models.rounds.hindsight import _Relaxation
from stochmatch_baselines.models.rounds.presence import draw_stays, presence_chances
from stochmatch_baselines.models.rounds.timed_program import possible_probes, timed_program
from stochmatch_baselines.pricing import outlook_at
from stochmatch_env import InputError, Instance, Model, Notice, TooLargeError, generate, save
from stochmatch_env.instances import TURNOVER
from stochmatch_env.models.rounds import calendar_of
from studies.turnover import continuous_market, perished

MODELS = st.builds(Model, st.just("rounds"), st.integers(0, 4), st.sampled_from([None, None, 1, 2]))
THREE = Model("rounds", 3)
# Bo is there now, and Cy, who is worth more to Ann, comes next round with the chance 0.8.
WAIT = Instance([(0, 1), (0, 2)], 1, [1, 3], vertices=["Ann", "Bo", "Cy"], first_step=[1, 1, 2], last_step=[9, 1, 2])
WAIT = WAIT.replace(arrival_chance=[1, 1, 0.8])


def brute_turnover(market, model):
    """From the rules as the manual states them. A presence is "", "there" or "gone"."""
    edges, p, w = market.edges.tolist(), market.p, market.w
    first, last, arrival, departure = map(market.vertex_attribute, TURNOVER)

    def changes(v, presence, step):
        if presence == "gone" or step > last[v]:
            return [(1, "gone")]
        if presence == "there":
            return [(departure[v], "gone"), (1 - departure[v], "there")]
        return [(arrival[v], "there"), (1 - arrival[v], "")] if step >= first[v] else [(1, "")]

    @cache
    def before(live, patience, seats, presence, step):
        if step > model.rounds or not live:
            return 0.0
        every = product(*([each for each in changes(v, own, step) if each[0]] for v, own in enumerate(presence)))
        return sum(
            prod(chance for chance, _ in each) * during(live, patience, seats, tuple(now for _, now in each), step)
            for each in every
        )

    @cache
    def during(live, patience, seats, presence, step):
        there = [e for e in live if all(presence[v] == "there" for v in edges[e])]
        best = 0.0
        for count in range(min(model.round_size or len(there), len(there)) + 1):
            for chosen in combinations(there, count):
                load = Counter(v for e in chosen for v in edges[e])
                if any(count > min(patience[v], seats[v]) for v, count in load.items()):
                    continue
                total = sum(p[e] * w[e] for e in chosen)
                for chance, present in realizations(p[list(chosen)]):
                    won = Counter(v for e, bit in zip(chosen, present, strict=True) if bit for v in edges[e])
                    patient = tuple(t - load[v] + won[v] for v, t in enumerate(patience))
                    free = tuple(c - won[v] for v, c in enumerate(seats))
                    total += chance * before(live - {*chosen}, patient, free, presence, step + 1)
                best = max(best, total)
        return best

    limits = tuple(market.patience.tolist()), tuple(market.capacity.tolist())
    return before(frozenset(range(len(edges))), *limits, ("",) * market.num_vertices, 1)


def tiny(seed, **options):
    options = {"arrival_chance": (0.3, 0.9), "departure_chance": (0, 0.6)} | options
    return generate(seed=seed, vertices=6, edges=9, **options)


@settings(max_examples=150)
@given(with_turnover(), MODELS)
def test_the_solver_equals_brute_force_and_the_proven_bounds_lie_above(market, model):
    optimum = bound(market, "optimum", model=model).value
    assert optimum == pytest.approx(brute_turnover(market, model))
    assert optimum <= bound(market, "best", model=model).value * (1 + 1e-9) + 1e-12
    assert bound(market, "best", model=model).value <= bound(market, "lp", model=model).value


@given(with_turnover(max_vertices=4, max_edges=4), MODELS)
def test_the_environment_has_the_solvers_optimum_and_optimal_earns_it(market, model):
    optimum = bound(market, "optimum", model=model).value
    assert expectimax(market, model) == pytest.approx(optimum)
    assert evaluate(market, "optimal", model=model, exact=True).mean == pytest.approx(optimum)


@pytest.mark.parametrize("seed", range(3))
def test_the_solver_tells_apart_those_who_may_come_from_those_who_will(seed):
    market = tiny(seed, capacity=(1, 2)).replace(arrival_chance=[1, 0.5, 1, 0.4, 1, 0.7], first_step=[2, 1, 3, 1, 1, 2])
    assert bound(market, "optimum", model=THREE).value == pytest.approx(brute_turnover(market, THREE))


def test_the_solver_states_its_limits():
    with pytest.raises(TooLargeError, match="255 rounds"):
        bound(WAIT, "optimum", model=Model("rounds", 256))
    with pytest.raises(InputError, match="made for 3 rounds, not 2"):
        evaluate(WAIT, make_policy("optimal", WAIT, model=THREE), model=Model("rounds", 2), exact=True)


@pytest.mark.parametrize("options", [{}, {"capacity": (1, 3)}, {"patience": None}])
@pytest.mark.parametrize("model", [THREE, Model("rounds", 4, 1, probe_cost=0.05)])
def test_hindsight_lies_between_the_optimum_and_the_proven_bounds(options, model):
    market = tiny(1, **options)
    found, optimum = bound(market, "hindsight", model=model, episodes=150), bound(market, "optimum", model=model).value
    assert optimum - 2 * found.half_width < found.value < min(bound(market, "best", model=model).value, 1.15 * optimum)


def test_the_charges_of_hindsight_average_to_0_for_a_player_who_cannot_see_ahead():
    market, rng = generate("shifts", seed=0, vertices=20, arrival_chance=0.3), np.random.default_rng(0)
    relaxation, seen = _Relaxation(market, Model("rounds", 8)), []
    relaxation._best = lambda probes, charges: seen.append(charges[[1, 3, 6]].sum(1)) or 0.0
    controls = [relaxation.sample(rng)[1] for _ in range(3000)]
    assert_mean(np.hstack([seen, controls]), 0)
    assert np.std(seen, axis=0).min() > 0.05


@given(with_turnover(), st.integers(1, 4))
def test_the_timed_program_has_the_rows_that_it_states(market, rounds):
    probes = possible_probes(market, *calendar_of(market, rounds)[:2])
    if len(probes.edge) == 0:
        return
    p, step, gain = market.p[probes.edge], probes.step, (market.p * market.w)[probes.edge] * (1 + probes.step % 2)
    rows = []
    for v, (seats, patience) in enumerate(zip(market.capacity, market.capped_patience, strict=True)):
        at = (market.edges[probes.edge] == v).any(1)
        rows += [(at, seats + patience - 1)] if at.any() else []
        for t in step[at]:
            rows += [
                (at * ((step == t) + (step < t) * p), seats),
                (at * ((step == t) + (step < t) * (1 - p)), patience),
            ]
        for own in (probes.edge == e for e in probes.edge[at]):
            rows += [(own + at * (step < step[own].min()) * p * (seats == 1), 1)]
    expected = -linprog(-gain, *zip(*rows, strict=True)).fun
    assert timed_program(market, Model("rounds", rounds), probes, gain).solve().value == pytest.approx(
        expected, abs=1e-6
    )


def test_the_chances_of_meeting_agree_with_sampled_stays():
    market, rng = (
        tiny(0, arrival_chance=(0.2, 0.5)).replace(first_step=[1, 2, 1, 3, 1, 1], last_step=[2, 9, 9, 4, 9, 3]),
        np.random.default_rng(0),
    )
    first, last = np.array([draw_stays(calendar_of(market, 5), rng) for _ in range(4000)]).transpose(1, 0, 2)
    chances = presence_chances(market, 5)
    assert_mean(first <= last, chances.comes)
    assert_mean((last - first + 1).clip(0), chances.stay)
    assert_mean(first[:, market.edges].max(2) <= last[:, market.edges].min(2), chances.meet)


@pytest.mark.parametrize("policy", ["round-greedy", "priced", "round-batches", "round-urgent"])
def test_the_steady_reward_has_the_exact_mean(policy):
    market = tiny(2, capacity=(1, 2)).replace(first_step=[1, 1, 2, 1, 1, 1])
    exact = evaluate(market, policy, model=THREE, exact=True).mean
    assert_mean(evaluate(market, policy, model=THREE, episodes=4000).returns, exact)


def test_the_steady_reward_has_far_less_noise():
    market, model = generate("turnover", seed=0), Model("rounds", 20)
    steady, plain = (
        evaluate(market, "priced", model=model, episodes=64, reward=kind) for kind in ("steady", "expected")
    )
    assert steady.stderr < 0.5 * plain.stderr


@pytest.mark.parametrize(
    ("policy", "value"),
    [("round-greedy", 1), ("round-urgent", 1), ("round-batches", 2.4), ("round-batches:every=3", 0), ("priced", 2.4)],
)
def test_each_rule_where_waiting_pays(policy, value):
    assert evaluate(WAIT, policy, model=THREE, exact=True).mean == pytest.approx(value)


def test_the_urgent_rule_waits_for_those_who_will_probably_stay():
    market = Instance([(0, 1)], 1, departure_chance=[0.3, 0])
    assert evaluate(market, "round-urgent", model=THREE, exact=True).mean == 1
    assert evaluate(market, "round-urgent:risk=0.4", model=THREE, exact=True).mean == pytest.approx(0.7**2)


def test_a_price_is_what_waiting_earns_where_there_is_one_partner_to_wait_for():
    market = WAIT.replace(departure_chance=[0.25, 0, 0])
    outlook = outlook_at(gymnasium.make("StochMatchRounds-v0", instance=market).reset(seed=0)[0])
    assert outlook.price[0].tolist()[:2] == pytest.approx([0.75 * 0.8 * 3, 0])
    assert outlook.surplus[0, 0] == pytest.approx(1 - 0.75 * 0.8 * 3)


def test_a_price_counts_a_partner_about_once_however_long_she_may_stay():
    market = Instance([(0, 1), (0, 2)], 0.1, first_step=[1, 1, 2], last_step=[9, 1, 9], departure_chance=[0, 0, 0.2])
    observation = gymnasium.make("StochMatchRounds-v0", instance=market.replace(patience=None), rounds=9).reset(seed=0)[
        0
    ]
    assert outlook_at(observation).price[0, 0] == pytest.approx(0.1, rel=0.2)


def test_an_interval_allows_for_all_the_seats_of_one_who_seldom_comes():
    market = Instance([(0, v) for v in range(1, 41)], 1, capacity=[40] + [1] * 40, arrival_chance=[0.002] + [1] * 40)
    for found in (
        evaluate(market, "round-greedy", model=THREE, episodes=50, reward="expected"),
        bound(market, "hindsight", model=THREE, episodes=50),
    ):
        assert found.half_width > 40 * (1 - 0.998**3)


@pytest.mark.parametrize(
    ("family", "gain"), [("turnover", 1.2), ("riders", 1.08), ("hard-and-easy", 1.03), ("shifts", 1.04)]
)
def test_prices_pay_in_every_family(family, gain):
    market, model = generate(family, seed=0), Model("rounds", 20)
    priced, greedy = (evaluate(market, name, model=model, episodes=32).mean for name in ("priced", "round-greedy"))
    assert priced > gain * greedy


@pytest.mark.slow
@pytest.mark.parametrize(("policy", "loss"), [("round-greedy", 0.1165), ("round-urgent", 0.0387)])
def test_short_rounds_lose_as_many_as_in_the_continuous_model(policy, loss):
    """The losses are from the Markov chains of Akbarpour, Li and Oveis Gharan, which a small market approaches."""
    rng = np.random.default_rng(0)
    losses = [perished(*continuous_market(rng, arrivals=200, rounds=100, stays=12), policy) for _ in range(6)]
    assert np.mean(losses) == pytest.approx(loss, abs=0.012)


SHIFTS = Instance(
    [(0, 2), (0, 3), (1, 2), (1, 3)],
    0.5,
    [1, 2, 3, 1],
    vertices=["Ann", "Bo", "Monday", "Friday"],
    last_step=[None, None, 1, 3],
    arrival_chance=[1, 0.5, 1, 1],
)


def listed(advice):
    return sorted((probe.u, probe.v) for probe in advice.probes)


@pytest.mark.parametrize("policy", [None, "round-greedy", "priced", "random"])
def test_advice_lists_only_those_who_are_there_and_no_shift_that_has_passed(policy):
    options = {"model": Model("rounds", 2), "step": 2, "policy": policy, "estimate": False}
    with pytest.warns(Notice, match="still to come: 'Bo';"):
        assert listed(advise(SHIFTS, **options)) == [("Ann", "Friday")]
    assert listed(advise(SHIFTS, arrived=["Bo"], withdrawn=["Ann"], **options)) == [("Bo", "Friday")]
    assert listed(advise(SHIFTS, [("Bo", "Monday", False), ("Ann", "Friday", False)], **options)) == [("Bo", "Friday")]
    assert listed(advise(SHIFTS, **options | {"step": 4})) == []


@pytest.mark.filterwarnings("ignore::stochmatch_env.Notice")
def test_someone_who_is_sure_to_have_left_is_not_listed():
    market, options = SHIFTS.replace(departure_chance=[1, 1, 0, 0]), {"model": Model("rounds", 2), "step": 2}
    assert listed(advise(market, arrived=["Bo"], **options)) == [("Bo", "Friday")]
    after = advise(market, [("Bo", "Monday", False)], **options)
    assert (after.probes, after.expected_final) == ([], 0)


@pytest.mark.filterwarnings("ignore::stochmatch_env.Notice")
def test_the_advice_of_the_first_round_averages_to_the_optimum():
    values = [advise(SHIFTS, model=THREE, arrived=arrived) for arrived in ([], ["Bo"])]
    assert np.mean([each.expected_final for each in values]) == pytest.approx(brute_turnover(SHIFTS, THREE))
    later = advise(SHIFTS, [("Ann", "Friday", False)], model=Model("rounds", 2), step=2)
    assert later.expected_final == pytest.approx(0.5 * 0.5)  # Bo has one more chance to come.
    seats = advise(SHIFTS, model=THREE, seats=True, policy="round-greedy", episodes=2000).seats
    assert seats.expected == pytest.approx(0.5 + 0.5 * 0.75 * 0.5, abs=2 * seats.half_width)


def test_advice_asks_for_what_it_cannot_know(cli, write):
    save(SHIFTS.replace(first_step=[1, 2, 1, 1]), "week.json")
    flags, history = ("advise", "week.json", "--model", "rounds"), write("calls.csv", "u,v,outcome\nAnn,Monday,no\n")
    assert "say which round this is, counted from 1: --step" in cli(*flags, "--history", history, status=2).err
    assert "first_step 2, and this is round 1" in cli(*flags, "--arrived", "Bo", status=2).err
    assert "3 rounds are played" in cli(*flags).err
    assert "Wait for the next round" in cli(*flags, "--rounds", 2, "--withdraw", "Ann").out
    assert "did you mean 'Ann'" in cli(*flags, "--arrived", "Anne", status=2).err
    probes = cli(*flags, "--history", history, "--step", 2, "--withdraw", "Ann", "--arrived", "Bo", "--json").rows[0]
    assert [(probe["u"], probe["v"]) for probe in probes["probes"]] == [("Bo", "Friday")]
