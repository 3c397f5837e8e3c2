"""The groups of effects that make up an offer's log-odds. Their rows are the log's, and then the market's."""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from stochmatch_env.arrays import Array
from stochmatch_env.offers import Category, Described, Number

_TAIL = 0.005  # A number counts as no further out than all but this share of the log's, on each side.
_MOSTLY = 0.5


class Group(NamedTuple):
    """Effects that are shrunk alike, such as one for each worker. A row has `values` times the effects of `levels`."""

    name: str
    levels: Array  # (rows, 1), or with two columns for the effects of people at either end.
    values: Array  # The same shape.
    labels: Sequence[str]
    first_scale: float  # Where the search for its scale begins.
    is_new: bool = False  # Whether it concerns people, most of whom are new in the market.


def groups_of(described: Described, logged: int) -> Iterator[Group]:
    """`logged` is the number of the log's rows."""
    ends = described.ends
    categories = [each for each in described.categories if _repeats(each, logged)]
    yield from (_of_category(end, 0.5, is_mostly_new(end.codes, logged)) for end in ends if _repeats(end, logged))
    yield from (_of_category(category, 0.3) for category in categories)
    yield from filter(None, (_of_number(number, logged) for number in described.numbers))
    if np.isin(ends[0].codes, ends[1].codes).any():  # They may be one set of people, or two that share their ids.
        levels = np.column_stack([end.codes for end in ends])
        yield Group("person at either end", levels, np.ones(levels.shape), ends[0].labels, 0.3)
    if not is_mostly_new((pair := crossed(*ends)).codes, logged) and _repeats(pair, logged):
        yield _of_category(pair, 0)
    for end, category in itertools.product(ends, categories):
        both = crossed(end, category)
        # A job has one ward, so an effect for each job with each ward would only repeat the job's.
        if _repeats(both, logged) and _count(both, logged) > max(_count(end, logged), _count(category, logged)):
            yield _of_category(both, 0, is_mostly_new(end.codes, logged))


def crossed(first: Category, second: Category) -> Category:
    pairs, codes = np.unique(first.codes * len(second.labels) + second.codes, return_inverse=True)
    labels = [
        f"{first.labels[i]} with {second.labels[j]}" for i, j in zip(*np.divmod(pairs, len(second.labels)), strict=True)
    ]
    return Category(f"{first.name} with {second.name}", codes, labels)


def is_mostly_new(codes: Array, logged: int) -> bool:
    """Whether most of the market's offers have a code that the log lacks."""
    return bool(np.isin(codes[logged:], codes[:logged]).mean() < _MOSTLY)


def _count(category: Category, logged: int) -> int:
    return len(np.unique(category.codes[:logged]))


def _repeats(category: Category, logged: int) -> bool:
    """Nothing can be learned from a category that never varies, or whose values never come twice."""
    return 1 < _count(category, logged) < logged


def _of_category(category: Category, first_scale: float, is_new: bool = False) -> Group:
    levels = category.codes[:, None]
    return Group(category.name, levels, np.ones(levels.shape), category.labels, first_scale, is_new)


def _of_number(number: Number, logged: int) -> Group | None:
    """Its one effect is for each standard deviation above the mean. A missing value counts as the mean."""
    known = number.values[:logged][~np.isnan(number.values[:logged])]
    if len(known) == 0:
        return None
    low, high = np.quantile(known, [_TAIL, 1 - _TAIL])
    if low == high:
        return None
    mean, spread = known.clip(low, high).mean(), known.clip(low, high).std()
    values = np.nan_to_num((number.values.clip(low, high) - mean) / spread)[:, None]
    return Group(f"{number.name}, as a number", np.zeros(values.shape, int), values, [f"each {spread:.2g} more"], 0.3)
