from itertools import combinations

import numpy as np
import pytest
from scipy.stats import kstest

from helpers import assert_mean
from stochmatch_baselines import evaluate, make_policy
from stochmatch_baselines.models.commit.bounds.lp import bipartite_program
from stochmatch_baselines.orderings import guarantees
from stochmatch_baselines.orderings.rounded_order import RoundedOrder
from stochmatch_baselines.orderings.rounding import clock, sort_by_clock
from stochmatch_env import generate

KEYS = np.random.default_rng(0).integers(2**63, size=30_000)


def chosen(rows, edges):
    return (rows[:, :, None] == np.arange(edges)).any(1)


@pytest.mark.parametrize("seed", range(3))
def test_gkps_keeps_marginals_and_degrees_and_correlates_negatively(seed):
    edges = generate("bipartite", seed=seed, vertices=9, edges=14).edges
    x = np.random.default_rng(seed).choice([0, 0.1, 0.25, 1 / 3, 0.5, 0.5, 0.8, 1], 14)
    rounded = chosen(RoundedOrder(edges, x, 0 * x).orders(KEYS), 14)
    assert_mean(rounded, x)
    for v in range(9):
        own = np.flatnonzero((edges == v).any(1))
        assert (np.abs(rounded[:, own].sum(1) - x[own].sum()) < 1 - 1e-9).all()
        for subset in (list(s) for size in (2, 3) for s in combinations(own, size)):
            for bit in 0, 1:
                independent = np.abs(1 - bit - x[subset]).prod()
                assert (rounded[:, subset] == bit).all(1).mean() <= independent + 4.5 * (independent / len(KEYS)) ** 0.5


def test_a_random_bipartition_halves_every_marginal():
    x = np.array([0.5, 0.4, 0.3])
    assert_mean(chosen(RoundedOrder(np.array([(0, 1), (1, 2), (0, 2)]), x, x, split=True).orders(KEYS), 3), x / 2)


@pytest.mark.parametrize("p", [0, 1e-12, 0.3, 0.9, 1])
def test_clocks_have_the_papers_distribution(p):
    draws = [clock(float(p), quantile) for quantile in np.random.default_rng(0).random(5000)]
    assert kstest(draws, lambda y: -np.expm1(-p * y) / p if p else y).pvalue > 0.001


@pytest.mark.parametrize("count", [0, 1, 2, 8, 9, 200])
def test_few_and_many_clocks_are_sorted_as_numpy_sorts_them(count):
    times, order = np.random.default_rng(count).exponential(size=count).round(1), np.full(count, -1, np.int32)
    sort_by_clock(times, np.arange(count), np.empty(count + 1, np.int64), np.empty(count), order)
    assert order.tolist() == np.argsort(times, kind="stable").tolist()


def test_orders_follow_the_clocks():
    """A uniform clock beats an exponential one with probability 1 − 1/e."""
    rows = RoundedOrder(np.array([(0, 1), (2, 3)]), np.ones(2), np.array([0.0, 1.0])).orders(KEYS)
    assert_mean(rows[:, 0] == 0, 1 - 1 / np.e)


@pytest.mark.parametrize("p", [0.001, 0.05])
def test_lemma_2_holds_for_clocks_and_fails_for_a_uniform_order(p):
    """An unlikely edge between two certain ones, each with LP value 1 − p."""
    edges, chances, x = np.array([(1, 2), (0, 1), (2, 3)]), np.array([p, 1, 1]), np.array([1, 1 - p, 1 - p])
    clocks, uniform = ((RoundedOrder(edges, x, rates).orders(KEYS)[:, 0] == 0).mean() for rates in (chances, 0 * x))
    g = (1 - (1 - p) ** ((2 + p) / p)) / (2 + p)
    assert guarantees.safety(p, 2) == pytest.approx(g)
    assert uniform + 0.013 < g < clocks + 0.013


def test_every_edge_is_safe_as_often_as_lemma_2_says():
    instance = generate("bipartite", seed=0, patience=None)
    x = bipartite_program(instance).solve().x
    for e in np.flatnonzero(x > 0.05):
        only = instance.replace(w=np.arange(20) == e)
        score = evaluate(only, make_policy("lp-clocks", instance), episodes=5000)
        assert score.mean + 4.5 * score.stderr >= instance.p[e] * x[e] * guarantees.safety(instance.p[e], 2)


def test_the_patch_earns_what_lemma_5_says():
    instance = generate("bipartite", seed=1, vertices=30, edges=80)
    x = bipartite_program(instance).solve().x
    assert_mean(evaluate(instance, "lp-patch", episodes=20_000).returns, instance.w @ (instance.p**2 * x))


@pytest.mark.parametrize(
    ("ratios", "published"), [("hybrid_ratios", 0.351563), ("general_ratios", 0.269), ("online_ratios", 0.245712)]
)
def test_the_worst_cases_are_the_published_constants(ratios, published):
    worst = np.maximum(*getattr(guarantees, ratios)(np.linspace(0, 1, 100_001))).min()
    assert worst == pytest.approx(published, abs=1e-3 if published == 0.269 else 1e-5)
