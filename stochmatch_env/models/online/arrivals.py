"""Who may come when. At each step of the horizon at most one buyer comes, and each type has its chance of being her.

Without windows the horizon is the sum of the rates, and somebody comes at every step.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Array, Observation
from ...errors import InputError, TooLargeError
from ...instances.checks import MAX_HORIZON, refuse_first
from ...instances.vertex_attributes import stated_horizon

_TOLERANCE = 1e-6


class Arrivals(NamedTuple):
    """Each array has an entry for each vertex."""

    horizon: int  # The number of steps.
    rate: Array  # The expected arrivals, which are 0 for an item.
    chances: Array  # Of coming at any one step of the window.
    first: Array  # The window's steps, counted from 1. Only an item's window may be empty.
    last: Array

    @classmethod
    def without_windows(cls, rate: Array) -> "Arrivals":
        horizon, total = round(float(rate.sum())), rate.sum() or 1.0
        return cls(horizon, rate, rate / total, np.ones(len(rate), np.int64), np.full(len(rate), horizon))

    def expected(self, first: Array | int, last: Array | int, vertices: Array | slice = slice(None)) -> Array:
        """The expected arrivals of these types from one step to another, inclusive."""
        opens, closes = self.first[vertices], self.last[vertices]
        steps = (np.minimum(closes, last) - np.maximum(opens, first) + 1).clip(0)
        return self.rate[vertices] * (steps / (closes - opens + 1).clip(1))

    @property
    def cumulative(self) -> Array:
        """Without windows, the running sum of `chances`. It ends at exactly 1, so that no draw lies beyond it."""
        sums = self.rate.cumsum()
        return sums / (sums[-1] or 1.0)


def identical_arrivals(rate: Array) -> Arrivals:
    arrivals = Arrivals.without_windows(rate)
    if abs(rate.sum() - arrivals.horizon) > _TOLERANCE * max(arrivals.horizon, 1):
        raise InputError(f"the rates add up to {rate.sum():g}, but the horizon must be a whole number")
    if arrivals.horizon > MAX_HORIZON:
        raise TooLargeError(f"the rates add up to {arrivals.horizon:,}, above the limit of {MAX_HORIZON:,}")
    return arrivals


def arrivals_in_windows(rates: Array, first: Array, last: Array, ids: Sequence[str]) -> Arrivals:
    """An item's rate is NaN, and a `last` step that is not stated is infinite."""
    rate = np.nan_to_num(rates)
    horizon = stated_horizon(rates, last) or identical_arrivals(rate).horizon
    refuse_first(
        (rate > 0) & (first > horizon),
        "vertex",
        lambda v: (
            f"the buyer {ids[v]!r} has the first_step {first[v]:.0f}, but the horizon is {horizon}: "
            "give her a last_step"
        ),
    )
    first, last = first.astype(np.int64), np.minimum(last, horizon).astype(np.int64)
    arrivals = Arrivals(horizon, rate, rate / (last - first + 1).clip(1), first, last)
    _check_chances(arrivals)
    return arrivals


def _check_chances(arrivals: Arrivals) -> None:
    """Their sum changes only where a window opens, or after it has closed."""
    steps, position = np.unique(np.append(arrivals.first, arrivals.last + 1), return_inverse=True)
    totals = np.bincount(position, np.append(arrivals.chances, -arrivals.chances)).cumsum()
    for index in np.flatnonzero(totals > 1 + _TOLERANCE)[:1]:
        raise InputError(
            f"at step {steps[index]} the types' chances of arriving add up to {totals[index]:.7g}, but at most one "
            "buyer comes at a step: lower their rates, or widen their windows"
        )


def still_to_come(batch: Observation) -> Array:
    """For a batch of observations, each type's expected arrivals after the present step."""
    rate, left = batch["rate"], batch["arrivals_left"]
    if "step" not in batch:
        total = rate.sum(-1, keepdims=True)
        return rate * left / np.where(total > 0, total, 1)
    first, last = batch["first_step"], batch["last_step"]
    return rate * (last - np.maximum(first - 1, batch["step"])).clip(0) / (last - first + 1).clip(1)


def with_whole_total(rates: Array) -> Array:
    """Rates scaled to add up to a whole number of arrivals. An item's rate is NaN."""
    total = np.nansum(rates)
    return rates * (max(round(total), 1) / total if total else 1.0)
