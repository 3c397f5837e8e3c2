"""attenuation, online-lists and sampled-matchings: each follows its rule, and clears its guarantee."""

import math
from itertools import combinations, permutations

import gymnasium
import numpy as np
import pytest
from scipy.optimize import linprog

from helpers import ENV_IDS, assert_mean, play
from stochmatch_baselines import bound, evaluate, make_policy
from stochmatch_baselines.models.online.lists import solve_lists
from stochmatch_env import Instance, Model, generate
from stochmatch_env.models.online import market_of


def test_attenuation_keeps_each_edge_with_its_chance_in_a_uniform_order():
    """The LP gives the first edge x = 1, and what is left of the shared vertex, x = 0.5, to the second."""
    graph = Instance([(0, 1), (1, 2)], [0.6, 0.8], [2, 1])
    rows = make_policy("attenuation", graph).orders(np.arange(20_000))
    first, second = math.exp(-0.6 / 2), 0.5 * math.exp(-0.8 * 0.5 / 2)
    events = [(rows == 0).any(1), (rows == 1).any(1), rows[:, 1] == 0]
    assert_mean(np.transpose(events), [first, second, first * second / 2])


@pytest.mark.parametrize(
    "graph",
    [
        *(generate(family, seed=0, patience=(2, 3)) for family in ("weighted", "sure", "unlikely", "heavy")),
        Instance(list(combinations(range(3), 2)), 1.0, patience=2),
        generate("unweighted", seed=0, vertices=30, edges=435, p=0.5, patience=2),
    ],
)
def test_attenuation_earns_its_share_of_the_lp(graph):
    score = evaluate(graph, "attenuation", episodes=4000)
    assert score.mean - score.half_width >= 0.382 * bound(graph, "lp").value


def listed_lp(market):
    """The LP over every ordered list that a buyer's patience allows."""
    own, columns, gains = market_of(market), [], []
    for b in np.flatnonzero(own.is_buyer):
        edges = np.flatnonzero(own.buyer == b)
        for offers in (list(each) for k in range(1, market.capped_patience[b] + 1) for each in permutations(edges, k)):
            sold = market.p[offers] * np.append(1, np.cumprod(1 - market.p[offers]))[:-1]
            columns.append(np.bincount([b, *own.item[offers]], [1, *sold], market.num_vertices))
            gains.append(sold @ market.w[offers])
    return -linprog(-np.array(gains), np.transpose(columns), np.where(own.is_buyer, own.arrivals.rate, 1)).fun


@pytest.mark.slow
@pytest.mark.parametrize("rate", [1, 2, 3])
def test_online_lists_solves_the_lp_and_earns_just_what_its_proof_says(rate):
    market = generate("market", seed=5, rate=rate)
    (value, lists), own = solve_lists(market), market_of(market)
    assert value == pytest.approx(listed_lp(market), rel=1e-5)
    assert bound(market, "optimum", model="online").value <= value
    sales, earnings = np.zeros((2, market.num_vertices))
    for b, choices in lists.items():
        for chance, edges in choices:
            sold = own.arrivals.rate[b] * chance * market.p[edges] * np.append(1, np.cumprod(1 - market.p[edges]))[:-1]
            sales[own.item[edges]] += sold
            earnings[own.item[edges]] += sold * market.w[edges]
    exact = (earnings / sales.clip(1e-12)) @ (1 - (1 - sales / own.arrivals.horizon) ** own.arrivals.horizon)
    assert_mean(evaluate(market, "online-lists", model="online", episodes=2500).returns, exact)
    assert exact >= (1 - 1 / math.e) * value


def test_sampled_matchings_tests_the_union_of_a_matching_for_each_round():
    """A sample uses the heavy edge if it exists, and else the light one if that does."""
    fork = Instance([(0, 1), (0, 2)], [0.5, 0.6], [2, 1])
    env, policy = gymnasium.make(ENV_IDS["query"], instance=fork, rounds=2), make_policy("sampled-matchings", fork)
    tested = [np.isin([0, 1], play(env, policy, seed)[0]) for seed in range(600)]
    assert_mean(tested, [1 - 0.5**2, 1 - 0.7**2])


def test_sampled_matchings_comes_near_to_omniscient_with_many_samples():
    graph = generate("unweighted", seed=0, vertices=30, edges=200, p=0.3, patience=None)
    omniscient = bound(graph, "omniscient", model="query", episodes=60).value
    few, many = (evaluate(graph, "sampled-matchings", model=Model("query", r), episodes=60) for r in (1, 30))
    assert few.mean < 0.4 * omniscient
    assert many.mean - many.half_width > 0.96 * omniscient
