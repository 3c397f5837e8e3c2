"""The bounds that come closest to the optimum."""

import re
from itertools import permutations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from helpers import brute_optimum, brute_value, expectimax, graphs, realizations, seated
from stochmatch_baselines import bound, evaluate
from stochmatch_baselines.models.commit.hindsight import automata
from stochmatch_baselines.models.commit.hindsight.penalties import first_guess, solve
from stochmatch_baselines.models.online import prices
from stochmatch_baselines.models.query.stars import AdaptiveStars
from stochmatch_baselines.models.rounds.schedules import schedule_bound
from stochmatch_env import Instance, Model, generate

STEPS = np.geomspace(0.3, 0.002, 200)


def mean_in_hindsight(instance, problem, c):
    chances, coins = map(np.array, zip(*realizations(instance.p), strict=True))
    return chances @ solve(problem, c, coins.astype(bool), STEPS)


@pytest.mark.parametrize("memory", ["sets", "keys", "counts", "free"])
@settings(max_examples=60)
@given(
    instance=graphs(5, 7) | seated(max_vertices=5, max_edges=7),
    seed=st.integers(0, 99),
    spread=st.sampled_from([0, 0.02, 0.3, 5]),
)
def test_hindsight_is_above_the_optimum_for_any_penalties(memory, instance, seed, spread):
    if not instance.num_edges:
        return
    with pytest.MonkeyPatch.context() as patch:
        keys = {"sets": lambda degree: degree, "keys": lambda degree: degree // 2, "counts": lambda degree: 0}.get(
            memory
        )
        patch.setattr(automata, "_affordable_keys", lambda degree, limit, seats, room: keys and keys(degree))
        problem, c = first_guess(instance)
    c = c + spread * instance.w.max() * np.random.default_rng(seed).normal(size=len(c))
    assert mean_in_hindsight(instance, problem, c) >= brute_value(instance) - 1e-9


def test_on_a_star_the_first_penalties_leave_nothing_to_hindsight():
    star = Instance([(0, leaf) for leaf in range(1, 6)], [0.2, 0.5, 0.7, 0.4, 0.9], [5, 3, 2, 1, 1], [3] + [1] * 5)
    assert mean_in_hindsight(star, *first_guess(star)) == pytest.approx(brute_optimum(star), rel=2e-3)


@pytest.mark.slow
@pytest.mark.parametrize("family", ["unweighted", "patient"])
def test_hindsight_lies_between_the_optimum_and_the_stars(family):
    instance = generate(family, seed=1)
    sampled = bound(instance, "hindsight")
    assert not sampled.proven
    assert 0 < sampled.stderr < 0.002 * sampled.value
    assert bound(instance, "optimum").value - 4 * sampled.stderr <= sampled.value < 0.99 * bound(instance, "star").value
    assert sampled.value - 4 * sampled.stderr <= bound(instance, "omniscient", exact=True).value


@pytest.mark.parametrize("kind", ["hindsight", "omniscient"])
def test_a_sampled_bound_allows_for_a_long_shot_that_it_never_drew(kind):
    instance = Instance([(0, 1), (1, 2), (2, 3)], [0.5, 1e-7, 0.5], [1, 1e8, 1])
    sampled = bound(instance, kind, episodes=256)
    assert sampled.value + sampled.half_width >= brute_optimum(instance) - 1e-9


def test_hindsight_in_corner_cases():
    for instance, value in (Instance([], 0.5), 0), (Instance([(0, 1)], 0.5, patience=0), 0), (Instance([(0, 1)], 1), 1):
        assert bound(instance, "hindsight").value == pytest.approx(value)
    assert bound(generate("k4"), "hindsight", model=Model("rounds", 1)).value == pytest.approx(1.28, abs=0.005)


def written_out_timed_lp(market):
    """One column for each step, type and list."""
    buyers = np.flatnonzero(~np.isnan(market.rates))
    horizon, item, m = round(np.nansum(market.rates)), market.edges[:, 0], market.num_edges
    share = market.rates[market.edges[:, 1]] / horizon
    gains, columns = [], []
    for t, b in product(range(horizon), buyers):
        own = np.flatnonzero(market.edges[:, 1] == b)
        for order in (list(o) for size in range(market.capped_patience[b]) for o in permutations(own, size + 1)):
            offers, limits, mixture = np.zeros(m), np.zeros((horizon, m)), np.zeros((horizon, market.num_vertices))
            offers[order] = share[order] * np.cumprod([1, *(1 - market.p[order])])[:-1]
            limits[t], mixture[t, b] = offers, 1
            limits[t + 1 :] = share * np.bincount(item, offers * market.p)[item]
            gains.append(offers @ (market.p * market.w)), columns.append([*limits.ravel(), *mixture.ravel()])
    return -linprog(-np.array(gains), np.transpose(columns), [*np.tile(share, horizon), *[1] * mixture.size]).fun


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_the_online_bound_is_below_the_lp_that_limits_only_the_offers_and_its_prices_are_nearly_optimal(seed):
    market = generate("market", seed=seed, vertices=8, edges=11, rate=1 + seed % 2)
    optimum, best = (bound(market, kind, model="online").value for kind in ("optimum", "best"))
    written_out, by_reach = written_out_timed_lp(market), prices.solve_prices(market, 3000, by_reach=True).bound
    assert optimum - 1e-9 <= best <= written_out <= by_reach + 1e-9 <= 1.002 * written_out
    assert evaluate(market, "priced", model="online", exact=True).mean > 0.99 * optimum


@pytest.mark.parametrize("rate", [5, 400])
def test_blocks_of_time_keep_the_online_bound_valid(rate, monkeypatch):
    market = generate("market", seed=0, vertices=8, edges=11, rate=rate, p=(0.2 / rate, 2 / rate))
    optimum = bound(market, "optimum", model="online").value
    for blocks, slack in (2, 1.5), (48, 1.1):
        monkeypatch.setattr(prices, "_BLOCKS", (blocks, blocks))
        assert optimum <= prices.duals_of.__wrapped__(market).bound < slack * optimum


def test_priced_keeps_an_item_for_a_better_buyer():
    market = Instance([(0, 2), (1, 2)], 1.0, [1, 10], rates=[1, 1, None])
    assert evaluate(market, "priced", model="online", exact=True).mean == pytest.approx(5 + 5.5 / 2)


@given(graphs(5, 6), st.integers(1, 4), st.sampled_from([None, 1, 2]))
def test_shares_for_each_round_bound_the_optimum(instance, rounds, size):
    model = Model("rounds", rounds, size)
    assert schedule_bound(instance, model) >= bound(instance, "optimum", model=model).value - 1e-9


def test_a_job_with_seats_gets_a_second_try_only_for_each_failure():
    """Its two first calls fill one seat on average, and the other gets one more call."""
    job = Instance([(u, 8) for u in range(8)], 0.5, capacity=[1] * 8 + [2])
    assert bound(job, "best", model=Model("rounds", 2)).value == pytest.approx(1.5)


@pytest.mark.slow
def test_shares_for_each_round_see_what_the_commit_bounds_miss():
    graphs, model = [generate(seed=seed, patience=None) for seed in range(3)], Model("rounds", 3, 2)
    assert all(bound(g, "best", model=model).value < 0.99 * bound(g, "star", model=model).value for g in graphs)


@settings(max_examples=40)
@given(graphs(4, 4), st.integers(0, 2), st.sampled_from([None, 1]), st.booleans())
def test_the_query_bound_is_above_the_best_way_to_test(instance, rounds, size, untested):
    model = Model("query", rounds, size, untested)
    assert expectimax(instance, model) - 1e-9 <= bound(instance, "best", model=model).value


def test_the_query_bound_counts_the_tests():
    star = generate("star", leaves=10).replace(patience=2)
    values = [
        bound(star, "best", model=Model("query", 3, size, untested)).value
        for size, untested in ((None, False), (None, True))
    ]
    assert values == pytest.approx([1 - 0.9**2, 1 - 0.9**3], rel=0.01)
    assert bound(star.replace(patience=None), "best", model=Model("query", 1, 1)).value == pytest.approx(0.1)
    sets = generate("sets", seed=0, vertices=6, edges=5, patience=1)
    assert (
        expectimax(sets, Model("query", 2)) - 1e-9
        <= bound(sets, "best", model="query").value
        < bound(sets, "lp", model="query").value
    )


def test_a_vertex_may_test_a_light_edge_first_and_let_the_result_choose_the_next():
    """Test the middle edge; then the long shot if it exists, and the safe edge if not. The best list earns 0.915."""
    star = Instance([(0, 1), (0, 2), (0, 3)], [1, 0.5, 0.05], [0.7, 1, 5], [2, 1, 1, 1])
    assert bound(star, "optimum", model=Model("query", 2)).value == pytest.approx(0.95)
    assert 0.95 - 1e-9 <= bound(star, "best", model=Model("query", 2)).value < 0.96
    assert bound(star, "best", model=Model("query", 1)).value == pytest.approx(0.915, abs=0.01)


@pytest.mark.parametrize("untested", [False, True])
@pytest.mark.parametrize("seed", range(15))
def test_an_adaptive_star_equals_the_optimum_and_its_toll_lies_above_that(seed, untested):
    rng, leaves, tests = np.random.default_rng(seed), 6, 2 + seed % 2
    p = rng.uniform(0.05, 1, leaves)
    star = Instance([(0, leaf + 1) for leaf in range(leaves)], p, rng.uniform(0.5, 1, leaves) / p**0.7)
    best = bound(star.replace(patience=[tests] + [1] * leaves), "optimum", model=Model("query", tests, 1, untested))
    counted = star.replace(patience=[tests + untested] + [1] * leaves)
    shares, reach = np.append(star.w, np.zeros(leaves)), np.zeros(2 * leaves)
    assert AdaptiveStars(counted, untested, np.inf).solve(shares, reach) == pytest.approx(best.value)
    assert reach[:leaves] @ (star.p * star.w) == pytest.approx(best.value)
    assert best.value - 1e-9 <= AdaptiveStars(counted, untested, 0).solve(shares, reach) <= 1.3 * best.value


@pytest.mark.parametrize("kind", ["star", "best"])
def test_a_descent_that_stops_early_never_ends_above_the_lp(kind):
    """Every probe succeeds, so the LP is tight."""
    market = generate("bipartite", seed=0, vertices=200, edges=2500, p=(1, 1))
    assert bound(market, kind).value <= bound(market, "lp").value


def test_the_worked_example_of_an_automaton_is_what_the_code_builds():
    table = [line.strip("|").split("|") for line in automata.__doc__.splitlines() if re.match(r"\| \d", line)]
    failed_keys, moves = automata._automaton(degree=3, limit=3, seats=1, keys=1)
    assert len(table) == len(failed_keys)
    for state, failures, has_failed, after_a, after_others in ([cell.strip() for cell in row] for row in table):
        targets = enumerate([after_a, after_others, after_others])
        stated = [[edge, -1 if target == "GONE" else int(target), int(failures)] for edge, target in targets if target]
        assert moves[moves[:, 0] == int(state)][:, [1, 2, 4]].tolist() == stated
        assert failed_keys[int(state)] == (has_failed == "yes")
