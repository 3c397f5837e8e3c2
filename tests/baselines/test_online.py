"""The online model's solver, bounds and policies on markets with windows, against brute force."""

from itertools import permutations
from math import prod
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from helpers import assert_mean, brute_online, state_values, steps_of, timed_markets
from stochmatch_baselines import OutsideModelError, advise, bound, evaluate, make_policy
from stochmatch_baselines.estimation.statistics import coin_keys
from stochmatch_baselines.models.online import prices
from stochmatch_baselines.models.online.buyers import Buyers
from stochmatch_baselines.models.online.charged_lists import best_charged_list, new_search
from stochmatch_baselines.models.online.hindsight.bound import _Relaxation
from stochmatch_baselines.models.online.hindsight.relaxed import Penalties
from stochmatch_baselines.models.online.omniscient import offline_optima
from stochmatch_env import InputError, Instance, Model, TooLargeError, generate

pytestmark = pytest.mark.filterwarnings("ignore::stochmatch_env.Notice")
ONLINE = Model("online")
SHOP = Instance(
    [(0, 3), (1, 3), (0, 4), (1, 4), (2, 4), (1, 5), (2, 5)],
    p=[0.5, 0.8, 0.6, 0.3, 0.9, 0.7, 0.4],
    w=[1, 1.2, 2, 3, 1, 2.5, 1.5],
    patience=[None, None, None, 1, 2, 2],
    rates=[None, None, None, 1.5, 1.2, 1.8],
    capacity=[1, 2, 1, 1, 1, 1],
    first_step=[1, 2, 3, 1, 2, 4],
    last_step=[4, None, 5, 3, 5, 6],
)


def value(market, kind, **options):
    return bound(market, kind, model=ONLINE, **options).value


@pytest.mark.slow
@settings(max_examples=150)
@given(timed_markets(), st.sampled_from([0.0, 0.1]))
def test_the_solver_is_exact_and_the_proven_bounds_hold(market, cost):
    model, optimum = Model("online", probe_cost=cost), brute_online(market, cost)
    lp, best, solved = (bound(market, kind, model=model).value for kind in ("lp", "best", "optimum"))
    assert solved == pytest.approx(optimum, abs=1e-9)
    assert evaluate(market, "optimal", model=model, exact=True).mean == pytest.approx(optimum, abs=1e-9)
    assert lp >= best >= optimum * (1 - 1e-7) - 1e-9


@pytest.mark.slow
@given(timed_markets(longest=9))
def test_the_bound_holds_where_blocks_cannot_follow_the_windows(market):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(prices, "_MOST_ENTRIES", 0), patch.setattr(prices, "_BLOCKS", (2, 2))
        assert prices.solve_prices(market, 300).bound >= brute_online(market) * (1 - 1e-9)


@pytest.mark.slow
@settings(max_examples=30)
@given(timed_markets(), st.sampled_from(["hindsight", "omniscient"]))
def test_the_sampled_bounds_hold(market, kind):
    found = bound(market, kind, model=ONLINE, episodes=400)
    assert found.value + 2 * found.half_width >= brute_online(market) - 1e-9


def lists_of(edges, limit):
    return [order for count in range(min(limit, len(edges)) + 1) for order in permutations(edges, count)]


def reach_of(order, p):
    return [prod(1 - p[e] for e in order[:position]) for position in range(len(order))]


def listing_lp(market):
    """The time-indexed LP, with a column for each step and list."""
    item, buyer = market.edges.T
    columns = [
        (t, b, order)
        for t, (chances, is_open) in enumerate(steps_of(market))
        for b in np.flatnonzero(chances)
        for order in lists_of(np.flatnonzero((buyer == b) & is_open[item]), market.patience[b])
    ]
    sales = np.zeros((len(columns), market.num_edges))
    for row, (_, _, order) in zip(sales, columns, strict=True):
        row[list(order)] = reach_of(order, market.p) * market.p[list(order)]
    rows, limits = [], []
    for t, (chances, _) in enumerate(steps_of(market)):
        earlier = np.array([step < t for step, *_ in columns])
        for b in np.flatnonzero(chances):
            rows.append([column[:2] == (t, b) for column in columns]), limits.append(chances[b])
            for e in np.flatnonzero(buyer == b):
                listed = [step == t and e in order for step, _, order in columns]
                rows.append(listed + chances[b] * earlier * (sales @ (item == item[e])))
                limits.append(chances[b] * market.capacity[item[e]])
    return -linprog(-sales @ market.w, np.array(rows, float), limits).fun


@pytest.mark.parametrize("market", [SHOP, generate("market", seed=1, vertices=8, edges=10, patience=3)])
def test_best_is_the_lp_in_which_a_list_holds_only_unsold_items(market):
    assert listing_lp(market) - 1e-9 <= value(market, "best") <= 1.001 * listing_lp(market)


@pytest.mark.parametrize("hindsight", [False, True])
@pytest.mark.parametrize("limit", [0, 1, 2, 3, 5])
def test_the_charged_list_is_the_best_of_all_orders(hindsight, limit):
    rng, count = np.random.default_rng(limit), 5
    search = new_search(Buyers(np.array([0, count]), None, np.array([limit]), None, None, None, None))
    edges = search.edges

    def earned(order):
        sellers = [e for e in order if edges["accepted"][e]]
        gains = reach_of(order, edges["p"]) * (edges["p"] * edges["worth"])[list(order)]
        return gains.sum() - edges["charge"][list(order)].sum() + edges["bonus"][sellers[:1]].sum()

    for _ in range(60):
        edges["worth"], edges["p"] = -np.sort(-rng.random(count)), rng.choice([0.1, 0.3, 0.6, 1], count)
        edges["charge"], edges["bonus"] = 0.2 * rng.random(count) ** 3, rng.normal(0, 0.3, count)
        edges["accepted"] = hindsight & (rng.random(count) < edges["p"])
        best = max(map(earned, lists_of(range(count), limit)))
        found, seller = best_charged_list(search, count, limit, 10_000)
        parts = edges["reach"] @ (edges["p"] * edges["worth"]) - edges["listed"] @ edges["charge"]
        assert found == pytest.approx(best) == parts + edges["bonus"][seller] * (seller >= 0)
        assert best_charged_list(search, count, limit, 2)[0] >= best - 1e-12


@pytest.mark.parametrize("blocks", [48, 2])
def test_hindsight_holds_under_any_penalties(blocks, monkeypatch):
    monkeypatch.setattr(prices, "_BLOCKS", (blocks, blocks))
    relaxation, rng = _Relaxation(SHOP.renamed("any").replace(w=SHOP.w * blocks)), np.random.default_rng(0)
    for spread in 0.02, 0.2:
        shaken = Penalties(*(each + blocks * rng.normal(0, spread, len(each)) for each in relaxation.first_guess))
        values = relaxation.values(shaken, coin_keys(0, 4000), np.geomspace(0.3, 0.003, 200)) / blocks
        assert values.mean() + 3 * values.std() / len(values) ** 0.5 >= brute_online(SHOP)


@pytest.mark.slow
def test_hindsight_closes_most_of_what_best_leaves():
    market = generate("market", seed=3, vertices=20, edges=40)
    found, optimum = bound(market, "hindsight", model=ONLINE), value(market, "optimum")
    assert optimum - 2 * found.half_width <= found.value <= optimum + 0.6 * (value(market, "best") - optimum)


def test_a_long_horizon_is_refused_at_once():
    market = Instance([(0, 1)], 0.5, rates=[None, 5_000_000])
    for kind in "hindsight", "omniscient":
        with pytest.raises(TooLargeError, match="200,000"):
            value(market, kind)


def test_omniscient_is_the_prophets_value():
    """One item, and three buyers of rising weight: it goes to the last of those who come and would accept."""
    steps = [1, 1, 2, 3]
    market = Instance(
        [(0, 1), (0, 2), (0, 3)],
        [1, 0.5, 0.5],
        [1, 2, 8],
        rates=[None, 1, 1, 0.2],
        first_step=steps,
        last_step=[3, 1, 2, 3],
    )
    assert_mean(offline_optima(market, coin_keys(0, 3000)), 0.1 * 8 + 0.9 * (0.5 * 2 + 0.5 * 1))


@pytest.mark.parametrize("market", [SHOP, generate("er", seed=0), generate("market", seed=0, capacity=2)])
def test_omniscient_meets_the_episodes_of_a_score(market):
    score = evaluate(market, "greedy-weight", model=ONLINE, episodes=200, reward="realized")
    gaps = offline_optima(market, coin_keys(0, 200)) - score.returns
    assert gaps.min() == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("policy", ["priced", "random", "least-demanded"])
def test_steady_scores_are_unbiased_and_steadier(policy):
    steady, realized = (evaluate(SHOP, policy, model=ONLINE, episodes=6000, reward=r) for r in ("steady", "realized"))
    assert_mean(steady.returns - realized.returns, 0)
    assert steady.stderr < 0.6 * realized.stderr


def test_priced_keeps_an_item_for_a_later_buyer_only_while_it_lasts():
    market = Instance([(0, 1), (0, 2)], 1, [1, 10], rates=[None, 1, 0.5], first_step=[1, 1, 2], last_step=[2, 1, 2])
    assert evaluate(market, "priced", model=ONLINE, exact=True).mean == 5
    assert evaluate(market.replace(last_step=[1, 1, 2]), "priced", model=ONLINE, exact=True).mean == 1


@pytest.mark.parametrize("name", ["matching", "online-lp", "online-main", "online-lists"])
def test_the_policies_that_assume_identical_arrivals_refuse_windows(name):
    with pytest.raises(OutsideModelError, match=f"{name} does not support first_step or last_step"):
        make_policy(name, generate("er", seed=0), model=ONLINE)


def test_least_demanded_is_the_one_line_rule():
    market = generate("market", seed=0, vertices=30, edges=60, p=1, w=1, patience=1)
    policy, (item, buyer) = make_policy("least-demanded", market, model=ONLINE), market.edges.T
    game, choices = ONLINE.spec.game(market, ONLINE), 0
    game.start(chance := SimpleNamespace(flip=lambda *_: True, pick=lambda turn, _: 15 + 7 * turn % 15))
    while not game.over and game.state["arrivals_left"][0]:
        free = game.patience[item] > 0
        demand = np.bincount(item[free], 1 / np.bincount(buyer[free])[buyer[free]], 30)[item]
        action = policy.act(game.observe())
        assert demand[action] == pytest.approx(demand[game.mask[:-1] > 0].min())
        choices += np.ptp(demand[game.mask[:-1] > 0]) > 0
        game.step(action, chance)
    assert choices > 5


@pytest.mark.parametrize(("buyer", "step"), [(3, 1), (4, 2), (4, 5), (5, 4), (5, 6)])
def test_advice_counts_only_what_is_open_now_and_later(buyer, step):
    game, value_here = state_values(SHOP, ONLINE)
    game.start(SimpleNamespace(pick=lambda turn, _: buyer if turn == 6 - step else 6))
    offers, best = {SHOP.edge_ids(e) for e in np.flatnonzero(game.mask[:-1])}, value_here()
    exact, priced = (advise(SHOP, model=ONLINE, buyer=str(buyer), step=step, policy=name) for name in (None, "priced"))
    assert (exact.method, exact.expected_final) == ("exact", pytest.approx(best))
    assert {(probe.u, probe.v) for probe in exact.probes + priced.probes} <= offers
    assert 0.9 * best <= priced.expected_final <= best + 2 * priced.half_width + 1e-9
    assert best <= priced.remaining_bound + 1e-9 <= 1.2 * best


def test_advice_refuses_a_buyer_outside_her_window():
    with pytest.raises(InputError, match="'3' comes only from step 1 to step 3"):
        advise(SHOP, model=ONLINE, buyer="3", step=4)
