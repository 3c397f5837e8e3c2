"""What is known of an offer before it is made, as categories and numbers.

Each has a value for every row of the log, and then for every offer of the market.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..errors import TooLargeError, option, unknown
from ..files.building.options import LoadOptions
from ..files.tables.columns import OUTCOME, SKIP, among, positions_of
from ..files.tables.ids import look_of
from ..text.headings import role_of
from ..text.numerals import is_missing
from .columns import Column, column_named
from .log import Log
from .market import Market
from .people import ends_of
from .values import Category, Number, dates_of, values_of

MAX_COLUMNS = 20
_REMARKS = re.compile(r"(note|comment|remark|reason)s?", re.IGNORECASE)  # A log's are written after the answer.
_BY_CHANCE = 1e-9
_NEARLY_ALL = 0.95
_COUNT = re.compile(r"\d{0,2}")


class Described(NamedTuple):
    ends: tuple[Category, Category]  # They have the same labels.
    categories: list[Category]
    numbers: list[Number]
    used: list[str]  # The log's headings.
    unused: list[str]
    counts: list[str]  # The headings of a side's whole numbers that nothing reads. They may be limits.
    days: Array | None  # Of the log's rows, and 0 where one is missing. A date that the market lacks goes first.


def describe(log: Log, market: Market, options: LoadOptions) -> Described:
    """A column of the log that the market lacks, or leaves empty, is not known before the offer. It is never used."""
    _check_skipped(log, market, options)
    offered = [column for column in market.columns if not any(column is end for end in market.ends)]
    pairs = [(column, _known_before(column, log, offered, market.of_vertices)) for column in log.others]
    used = [column.heading for column, known in pairs if known]
    if len(used) > MAX_COLUMNS:
        advice = f"skip some with {option('columns', '_=NAME')}"
        raise log.document.error(
            None, f"{len(used)} columns describe an offer, above {MAX_COLUMNS}: {advice}", TooLargeError
        )
    found: list[Category | Number] = []
    days = None
    # The order of the columns must not change the fit.
    for column, known in sorted(pairs, key=lambda pair: (pair[1] is not None, look_of(pair[0].heading))):
        both = [column, known] if known else [column]
        dates = dates_of(both) if known or days is None else None
        # One that is often empty may be a date of acceptance, which would hold out one kind of answer.
        if dates and days is None and np.mean([cell in dates for cell in column.cells]) >= _NEARLY_ALL:
            days = np.array([dates[cell].toordinal() if cell in dates else 0 for cell in column.cells])
        if known:
            found += values_of(both, dates)
    categories, numbers = [x for x in found if isinstance(x, Category)], [x for x in found if isinstance(x, Number)]
    unused = [column.heading for column, known in pairs if not known]
    ends = ends_of(log, market)
    for category in categories:
        _check_known_before(category, ends, log)
    return Described(ends, categories, numbers, used, unused, _unread_counts(market, used), days)


def _unread_counts(market: Market, used: list[str]) -> list[str]:
    if market.ends[0].table is market.ends[1].table:
        return []
    unread = (each for each in market.columns[2:] if not (role_of(each.heading) or positions_of(each.heading, used)))
    return [each.heading for each in unread if any(each.cells) and all(map(_COUNT.fullmatch, each.cells))]


def _check_skipped(log: Log, market: Market, options: LoadOptions) -> None:
    headings = [*log.ends[0].table.layout.cells, *(column.heading for column in (*market.columns, *market.of_vertices))]
    for role, name in options.names_for([SKIP]):
        if not among([(role, name)], headings):
            raise unknown(f"column in {option('columns')}", name, filter(None, headings))


def _known_before(column: Column, log: Log, offered: list[Column], of_vertices: list[Column]) -> Column | None:
    """The market's column of the same heading."""
    known = column_named(column.heading, offered) or column_named(column.heading, of_vertices)
    if known is None or all(map(is_missing, known.cells)) or role_of(column.heading) == OUTCOME:
        return None
    if _REMARKS.fullmatch(column.heading):
        return None
    column_named(column.heading, log.others)  # Refuses a second one.
    column.check_cells()
    known.check_cells()
    return known


def _check_known_before(category: Category, ends: Sequence[Category], log: Log) -> None:
    """A value with which every offer was accepted may record that very answer, unless it belongs to a worker or job."""
    logged, rate = len(log.accepted), log.accepted.mean()
    codes = category.codes[:logged]
    for end in ends:
        people = len(np.unique(end.codes[:logged]))
        if 2 * people <= logged and len(np.unique([end.codes[:logged], codes], axis=1).T) == people:
            return
    offers = np.bincount(codes)
    for code in np.flatnonzero((np.bincount(codes, log.accepted) == offers) & (rate**offers < _BY_CHANCE)).tolist():
        cause = f"all {offers[code]:,} offers with {category.labels[code]!r} under {category.name!r} were accepted"
        advice = f"skip the column with {option('columns', f'_={category.name}')}"
        raise log.document.error(None, f"{cause}, so that may have been written after the answer: {advice}")
