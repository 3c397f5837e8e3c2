"""Which rows of the log are held out. They should be as new to the fit as the market's offers are."""

import math

import numpy as np

from stochmatch_env.arrays import Array
from stochmatch_env.offers import Described

from .groups import crossed, is_mostly_new
from .regression import Split

_FOLDS, _PARTS = 5, 4
_ENOUGH_ROWS = 2000  # No further fold is held out once so many rows have been.
_LEAST_UNITS, _LARGEST_UNIT = 20, 0.1  # The second is a share of the rows.
_LATEST, _LEAST_EARLIER = 0.2, 0.5  # Shares of the rows.


def units_of(described: Described, accepted: Array) -> Array:
    """For each row of the log, what it is held out with: its job or its worker if the market's are mostly new, or else
    its pair if those are, or else nothing. The numbering does not depend on the order of the rows.
    """
    logged, pair = len(accepted), crossed(*described.ends)
    by_size = sorted(described.ends, key=lambda end: len(np.unique(end.codes[:logged])))
    for each in *by_size, pair:
        _, units, sizes = np.unique(each.codes[:logged], return_inverse=True, return_counts=True)
        if is_mostly_new(each.codes, logged) and len(sizes) >= _LEAST_UNITS and sizes.max() <= _LARGEST_UNIT * logged:
            return units
    keys = [each.codes for each in (pair, *described.categories)] + [each.values for each in described.numbers]
    days = [] if described.days is None else [described.days]
    return np.argsort(np.lexsort([accepted, *days, *(key[:logged] for key in keys)]))


def folds(rows: Array, units: Array, rng: np.random.Generator) -> list[Split]:
    own, position = np.unique(units[rows], return_inverse=True)
    fold = rng.permutation(len(own))[position] % _FOLDS
    count = min(math.ceil(_ENOUGH_ROWS * _FOLDS / len(rows)), _FOLDS, len(own))
    return [Split(rows[fold != number], rows[fold == number]) for number in range(count)]


def narrowed(split: Split, units: Array) -> list[Split]:
    """Its held-out rows in parts, each of which is fitted from all other rows, and so from nearly the whole log."""
    part = np.unique(units[split.held_out], return_inverse=True)[1] % _PARTS
    parts = (split.held_out[part == number] for number in np.unique(part))
    return [Split(np.setdiff1d(np.concatenate(split), rows), rows) for rows in parts]


def latest(days: Array | None) -> Split | None:
    """The last fifth of the log, in whole days. None if its dates do not allow that."""
    if days is None:
        return None
    is_late = days >= np.quantile(days, 1 - _LATEST, method="lower")
    if np.mean(~is_late & (days > 0)) < _LEAST_EARLIER:
        return None
    return Split(np.flatnonzero(~is_late), np.flatnonzero(is_late))
