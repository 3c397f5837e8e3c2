"""Several comparisons in one table: each policy's mean share of a yardstick, with an interval over the graphs.

A graph's seeds are averaged first, so that they do not count as further graphs. With a single graph the interval is
over its episodes instead.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from stochmatch_env.arrays import Array

from .certificate import optimal_among
from .comparison import Comparison
from .intervals import Interval, difference, mean_share
from .scores import paired_difference

BEST_POLICY = "best policy"  # The yardstick of a graph that has no bound.
_ROUNDING = 1e-9


class Standing(NamedTuple):
    policy: str
    share: Interval
    difference: Interval | None  # Its share less that of `versus`, graph by graph.
    seconds_per_decision: float  # The median over the comparisons.
    runs: int = 1  # Of training.
    is_pooled: bool = False  # Whether it is one of another standing's runs.


class Summary(NamedTuple):
    standings: list[Standing]  # The leader first.
    graphs: int
    yardsticks: list[str]  # The kinds that were the tightest somewhere.
    left_out: list[str]  # Policies that some comparison lacks.
    versus: str  # Usually the leader.


def _yardstick(comparison: Comparison) -> tuple[str, float, float]:
    """The kind, value and half-width of the bound whose interval ends lowest. The optimum always wins."""
    if not comparison.bounds:
        return BEST_POLICY, max(score.mean for score in comparison.scores.values()), 0.0
    bounds = comparison.bounds
    bound = bounds.get("optimum") or min(bounds.values(), key=lambda each: each.value + each.half_width)
    return bound.kind, bound.value, bound.half_width


def _share(comparison: Comparison, policy: str) -> tuple[float, float]:
    (_, value, error), score = _yardstick(comparison), comparison.scores[policy]
    return score.mean / value, math.hypot(score.half_width, error * score.mean / value) / value


def _difference(comparison: Comparison, policy: str, leader: str) -> tuple[float, float]:
    gap, value = paired_difference(comparison.scores[policy], comparison.scores[leader]), _yardstick(comparison)[1]
    return gap.mean / value, gap.half_width / value


def _over_seeds(seeds: list[tuple[float, float]]) -> Interval:
    """From each seed's mean and half-width."""
    means, half_widths = np.array(seeds).T
    return Interval.around(float(means.mean()), float(np.linalg.norm(half_widths)) / len(means))


def standing_over_graphs(
    policy: str, versus: str, shares: Mapping[str, Array], families: Sequence[str] | None = None
) -> tuple[Interval, Interval | None]:
    """A policy's mean share, and its difference from `versus` if that has shares too.

    Each table has a row for a training run and a column for a graph. The exact share of `optimal` in the optimum is 1
    on any other graph too.
    """
    is_optimum = "optimal" in shares and np.allclose(shares["optimal"], 1, rtol=0, atol=_ROUNDING)
    if is_optimum and policy == "optimal":
        share = Interval.around(float(shares[policy].mean()), 0.0)
    else:
        share = mean_share(shares[policy], families)
    if policy == versus:
        return share, Interval(0.0, 0.0, 0.0)
    if versus not in shares:
        return share, None
    least = 0 if is_optimum and policy == "optimal" else -1
    most = 0 if is_optimum and versus == "optimal" else 1
    return share, difference(shares[policy], shares[versus], families).within(least, most)


def summarise(comparisons: Sequence[Comparison]) -> Summary | None:
    """None unless two comparisons have something to earn and a policy in common."""
    scored = [each for each in comparisons if each.scores and _yardstick(each)[1] > 0]
    names = list(dict.fromkeys(name for each in scored for name in each.scores))
    common = [name for name in names if all(name in each.scores for each in scored)]
    if len(scored) < 2 or not common:
        return None
    graphs: dict[str, list[Comparison]] = {}
    for each in scored:
        graphs.setdefault(each.instance.fingerprint, []).append(each)
    shares = {
        name: np.array([[np.mean([_share(each, name)[0] for each in seeds]) for seeds in graphs.values()]])
        for name in common
    }
    optimal = optimal_among(scored[0].scores)
    ranked = sorted(common, key=lambda name: (name != optimal, -shares[name].mean()))
    standings = []
    for name in ranked:
        if len(graphs) > 1:
            share, gap = standing_over_graphs(name, ranked[0], shares)
        else:
            share = _over_seeds([_share(each, name) for each in scored]).within(0, 1)
            gap = _over_seeds([_difference(each, name, ranked[0]) for each in scored])
        seconds = float(np.median([each.scores[name].seconds_per_decision for each in scored]))
        standings.append(Standing(name, share, gap, seconds))
    kinds = list(dict.fromkeys(_yardstick(each)[0] for each in scored))
    return Summary(standings, len(graphs), kinds, [name for name in names if name not in common], ranked[0])
