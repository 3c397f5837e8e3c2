"""95% intervals for a mean share of a yardstick, over graphs and over training runs.

Student's interval is too narrow for a few skewed values, and has no width for tied ones. So it also allows for the
graphs that a sample may lack, as an interval over episodes does.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stochmatch_env.arrays import Array

from ..estimation.statistics import MISSABLE, quantile, skew_margin

_ROUNDING = 1e-9  # Shares that are this close are tied.
_UNTIED = 0.1  # Tied shares show no spread. A graph that breaks the tie is taken to differ by this much.
_MAX_STRETCH = 2.0


class Interval(NamedTuple):
    mean: float
    low: float
    high: float

    @classmethod
    def around(cls, mean: float, half_width: float) -> "Interval":
        return cls(mean, mean - half_width, mean + half_width)

    @property
    def half_width(self) -> float:
        """Of its longer side."""
        return max(self.high - self.mean, self.mean - self.low)

    def within(self, least: float, most: float) -> "Interval":
        """Cut to where the truth must lie. A sampled mean may itself lie outside, and stays in the interval."""
        return Interval(self.mean, max(self.low, min(least, self.mean)), min(self.high, max(most, self.mean)))


def over_graphs(values: Array, families: Sequence[str] | None = None, *, limit: float) -> Interval:
    """Of the mean of one value for each graph. Families have fixed sizes, so their differences add no width.

    Values that crowd against a `limit`, as shares do against 1, have a long tail on the other side. That side is
    stretched, the more so the nearer the mean is to the limit.
    """
    mean, groups = float(values.mean()), _groups(values, families)
    if len(values) == 1:
        return Interval(mean, mean, mean)
    deviations = np.concatenate([group - group.mean() for group in groups])
    tied = max(np.mean(np.diff(np.sort(group)) <= _ROUNDING) for group in groups)
    swing = max(float(np.abs(deviations).max()), _UNTIED * float(tied))
    side = math.hypot(_students_half_width(groups), MISSABLE * swing / len(values)) + skew_margin(deviations)
    stretched = side * min(1 + side / max(abs(mean - limit), _ROUNDING), _MAX_STRETCH)
    below = stretched if values.max() <= limit + _ROUNDING else side
    above = stretched if values.min() >= limit - _ROUNDING else side
    return Interval(mean, mean - below, mean + above)


def _groups(values: Array, families: Sequence[str] | None) -> list[Array]:
    """A family of one shows no spread of its own, so then all graphs count as one family."""
    if families is None:
        return [values]
    groups = [values[np.equal(families, family)] for family in dict.fromkeys(families)]
    return groups if min(map(len, groups)) > 1 else [values]


def _students_half_width(groups: Sequence[Array]) -> float:
    sizes = np.array([len(group) for group in groups])
    variances = sizes * np.array([group.var(ddof=1) for group in groups]) / sizes.sum() ** 2
    if variances.sum() == 0:
        return 0.0
    freedom = 1 / ((variances / variances.sum()) ** 2 / (sizes - 1)).sum()  # Satterthwaite.
    return math.sqrt(variances.sum()) * quantile(freedom + 1)


def _with_runs(interval: Interval, *tables: Array) -> Interval:
    """The error over graphs and that over each table's training runs are independent, and so add in squares."""
    of_runs = [_students_half_width([table.mean(1)]) for table in tables if len(table) > 1]
    mean, low, high = interval
    return Interval(mean, mean - math.hypot(mean - low, *of_runs), mean + math.hypot(high - mean, *of_runs))


def mean_share(table: Array, families: Sequence[str] | None = None) -> Interval:
    """Of a table of shares with a row for each training run and a column for each graph."""
    return _with_runs(over_graphs(table.mean(0), families, limit=1), table).within(0, 1)


def difference(first: Array, second: Array, families: Sequence[str] | None = None) -> Interval:
    """Of two such tables' means, paired by graph."""
    return _with_runs(over_graphs(first.mean(0) - second.mean(0), families, limit=0), first, second)
