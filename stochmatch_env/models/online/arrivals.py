"""Who may come when. At each step of the horizon one buyer comes, whose type is drawn in proportion to the rates."""

from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...errors import InputError, TooLargeError
from ...instances.checks import MAX_HORIZON

_TOLERANCE = 1e-6


class Arrivals(NamedTuple):
    rate: Array  # Each vertex's expected arrivals, which are 0 for an item. A first axis may hold several markets.

    @property
    def horizon(self) -> int:
        """The number of steps."""
        return round(float(self.rate.sum()))

    def expected(self, steps: Array | int) -> Array:
        """Each type's expected arrivals in so many steps."""
        total = self.rate.sum(-1, keepdims=True)
        return self.rate * steps / np.where(total > 0, total, 1)

    @property
    def chances(self) -> Array:
        """Each type's chance of coming at one step."""
        return self.expected(1)

    @property
    def cumulative(self) -> Array:
        """The running sum of `chances`. It ends at exactly 1, so that no draw lies beyond it."""
        sums = self.rate.cumsum()
        return sums / (sums[-1] or 1.0)


def checked_arrivals(rate: Array) -> Arrivals:
    arrivals = Arrivals(rate)
    if abs(rate.sum() - arrivals.horizon) > _TOLERANCE * max(arrivals.horizon, 1):
        raise InputError(f"the rates add up to {rate.sum():g}, but the horizon must be a whole number")
    if arrivals.horizon > MAX_HORIZON:
        raise TooLargeError(f"the rates add up to {arrivals.horizon:,}, above the limit of {MAX_HORIZON:,}")
    return arrivals


def with_whole_total(rates: Array) -> Array:
    """Rates scaled to add up to a whole number of arrivals. An item's rate is NaN."""
    total = np.nansum(rates)
    return rates * (max(round(total), 1) / total if total else 1.0)
