"""Intervals over graphs and training runs, against Student's and against their own coverage."""

import numpy as np
import pytest
from scipy import stats

from stochmatch_baselines.evaluation.intervals import difference, mean_share, over_graphs

LOSSES = {  # Each draws shortfalls from the yardstick, whose mean is the second entry.
    "normal": (lambda rng, shape: rng.normal(0.1, 0.01, shape), 0.1),
    "exponential": (lambda rng, shape: rng.exponential(0.02, shape), 0.02),
    "lognormal": (lambda rng, shape: 0.01 * rng.lognormal(0, 1, shape), 0.01 * np.exp(0.5)),
    "mostly tied": (lambda rng, shape: rng.exponential(0.05, shape) * (rng.random(shape) < 0.1), 0.005),
}


def coverage(intervals, truth):
    return np.mean([each.low <= truth <= each.high for each in intervals])


@pytest.mark.parametrize("graphs", [6, 16])
@pytest.mark.parametrize("shape", LOSSES)
def test_shares_and_their_differences_are_covered_however_they_are_spread(shape, graphs):
    draw, loss = LOSSES[shape]
    tables = 1 - draw(np.random.default_rng(0), (400, 1, graphs))
    shares = list(map(mean_share, tables))
    assert coverage(shares, 1 - loss) >= 0.93
    assert max(each.high for each in shares) <= 1
    assert coverage((difference(np.ones((1, graphs)), table) for table in tables), loss) >= 0.93


def test_on_many_normal_values_it_is_little_wider_than_students_interval():
    values = 0.9 + 0.01 * stats.norm.ppf((np.arange(200) + 0.5) / 200)
    low, high = stats.ttest_1samp(values, 0).confidence_interval()
    interval = mean_share(values[None])
    assert 1 < (interval.high - interval.low) / (high - low) < 1.1


def test_shares_near_the_yardstick_get_a_longer_lower_side():
    mean, low, high = mean_share(1 - np.random.default_rng(0).exponential(0.02, (1, 16)))
    assert mean - low > 1.15 * (high - mean)


def test_one_noisy_family_has_few_degrees_of_freedom():
    families, means = list("aaabbbccc"), np.repeat([0.5, 0.7, 0.9], 3)
    samples = np.random.default_rng(0).normal(means, np.repeat([0.03, 0.001, 0.001], 3), (500, 9))
    assert 0.93 < coverage((over_graphs(each, families, limit=1) for each in samples), 0.7) < 0.99


def test_families_of_one_graph_are_taken_together():
    shares = np.array([[0.5, 0.7, 0.8]])
    assert mean_share(shares, ["a", "b", "c"]) == mean_share(shares)


def test_the_interval_covers_the_spread_of_training_runs():
    rng = np.random.default_rng(0)
    tables = 0.8 + rng.normal(0, 0.02, (300, 4, 1)) + rng.normal(0, 0.02, (300, 1, 30))
    assert 0.93 < coverage(map(mean_share, tables), 0.8) < 0.99
    assert coverage((mean_share(table.mean(0)[None]) for table in tables), 0.8) < 0.8


def test_a_difference_is_paired_by_graph_and_covers_the_runs_of_both():
    graphs, noise = np.random.default_rng(0).normal([[0.8], [0]], [[0.05], [1e-5]], (2, 20))
    first, runs = (graphs + noise)[None], np.array([[0.0], [0.01], [0.05]])
    assert difference(first + 0.01, graphs[None]) == pytest.approx((0.01, 0.01, 0.01), abs=1e-4)
    low, high = stats.ttest_1samp(runs[:, 0], 0).confidence_interval()
    assert difference(first + runs, graphs[None]) == pytest.approx((0.02, low, high), abs=1e-4)
    assert difference(graphs[None], first + runs) == pytest.approx((-0.02, -high, -low), abs=1e-4)
