"""What is known of an offer before it is made, as categories and numbers.

Each has a value for every row of the log, and then for every offer of the market.
"""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from datetime import datetime
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..errors import TooLargeError, option, unknown
from ..files.building.options import LoadOptions
from ..files.tables.columns import OUTCOME, SKIP, among, positions_of
from ..files.tables.ids import look_of, plain_spelling
from ..instances.base import MAX_WEIGHT
from ..text.dates import UnclearDateError, is_date, parse_dates
from ..text.headings import read_heading, role_of
from ..text.numerals import decimal_mark, is_missing, parse_number, split_currency
from .columns import Column, column_named
from .log import Log
from .market import Market

MAX_COLUMNS = 20
_EMPTY = "(empty)"
_WEEKDAYS = "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"
_FEW_VALUES = 30  # So few different numbers may be codes, and so are a category too.
_MOSTLY = 0.9  # With this share of dates or numbers among a column's different cells, the others are slips.
_SAMPLED = 2000
_REMARKS = re.compile(r"(note|comment|remark|reason)s?", re.IGNORECASE)  # A log's are written after the answer.
_BY_CHANCE = 1e-9


class Category(NamedTuple):
    name: str
    codes: Array  # Into `labels`, whose order does not depend on that of the rows.
    labels: Sequence[str]


class Number(NamedTuple):
    name: str
    values: Array  # NaN where it is missing.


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
        dates = _dates(both) if known or days is None else None
        if dates and days is None:
            days = np.array([dates[cell].toordinal() if cell in dates else 0 for cell in column.cells])
        if known:
            found += _descriptions(both, dates)
    categories, numbers = [x for x in found if isinstance(x, Category)], [x for x in found if isinstance(x, Number)]
    unused = [column.heading for column, known in pairs if not known]
    ends = _ends(log, market)
    for category in categories:
        _check_known_before(category, ends, log)
    return Described(ends, categories, numbers, used, unused, _unread_counts(market, used), days)


def _unread_counts(market: Market, used: list[str]) -> list[str]:
    if market.ends[0].table is market.ends[1].table:
        return []
    unread = (each for each in market.columns[2:] if not (role_of(each.heading) or positions_of(each.heading, used)))
    return [each.heading for each in unread if "".join(each.cells).isdecimal() and max(map(len, each.cells)) < 3]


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


def _descriptions(columns: list[Column], dates: dict[str, datetime] | None) -> Iterator[Category | Number]:
    name, cells = columns[0].heading, [cell for column in columns for cell in column.cells]
    if dates:
        yield _category(f"weekday of {name}", cells, lambda x: _WEEKDAYS[dates[x].weekday()] if x in dates else _EMPTY)
    elif (values := _numbers(columns)) is None:
        yield _category(name, cells, lambda cell: _EMPTY if is_missing(cell) else cell)
    else:
        yield Number(name, values)
        if len(np.unique(values)) <= _FEW_VALUES:
            yield _category(name, [_EMPTY if math.isnan(value) else f"{value:.12g}" for value in values.tolist()], str)


def _category(
    name: str, cells: Sequence[str], label_of: Callable[[str], str], key_of: Callable[[str], str] = look_of
) -> Category:
    """Labels with the same key are one, which is spelt as it is last."""
    labels = {cell: label_of(cell) for cell in reversed(dict.fromkeys(reversed(cells)))}
    keys = {cell: key_of(plain_spelling(label)) for cell, label in labels.items()}
    spelt = dict(sorted({keys[cell]: label for cell, label in labels.items()}.items()))
    code = {key: number for number, key in enumerate(spelt)}
    return Category(name, np.array([code[keys[cell]] for cell in cells]), list(spelt.values()))


def _ends(log: Log, market: Market) -> tuple[Category, Category]:
    """Ids that look alike are one person, unless one of the market's columns has both."""
    _check_same_people(log, market)
    alike = set[str]()
    for end in market.ends:
        looks = Counter(map(look_of, {*map(plain_spelling, end.cells)}))
        alike |= {look for look, count in looks.items() if count > 1}
    cells = [cell for old, new in zip(log.ends, market.ends, strict=True) for cell in (*old.cells, *new.cells)]
    both = _category("", cells, str, lambda name: name if look_of(name) in alike else look_of(name))
    first, second = np.split(both.codes, 2)
    return Category(log.ends[0].heading, first, both.labels), Category(log.ends[1].heading, second, both.labels)


def _check_same_people(log: Log, market: Market) -> None:
    """These slips would make newcomers of people whom the log knows."""
    known = [set(end.cells) for end in log.ends]
    for end, own, other in zip(market.ends, known, known[::-1], strict=True):
        new, looks = set(end.cells) - own, set(map(look_of, set(end.cells)))
        others = {_bare(name): name for name in sorted(own) if look_of(name) not in looks}
        if name := next((name for name in dict.fromkeys(end.cells) if _bare(name) in others), None):
            raise end.error(name, f"{name!r} may be the log's {others[_bare(name)]!r}: spell them the same")
        is_one_sided = own.isdisjoint(other) and {*market.ends[0].cells}.isdisjoint(market.ends[1].cells)
        if is_one_sided and own.isdisjoint(end.cells) and (moved := {x for x in new & other if not x.isdecimal()}):
            raise end.error(min(moved), f"{min(moved)!r} is at the other end in the log: swap the market's two sides")


def _bare(name: str) -> str:
    """Without the accents or the leading zeros that a typist or a spreadsheet may drop."""
    letters = unicodedata.normalize("NFKD", look_of(name))
    return "".join(each for each in letters if not unicodedata.combining(each)).lstrip("0")


def _is_mostly(test: Callable[[str], bool], cells: list[str]) -> bool:
    sample = cells[:: len(cells) // _SAMPLED + 1]
    return bool(cells) and sum(map(test, sample)) >= _MOSTLY * len(sample)


def _different_cells(columns: Sequence[Column]) -> list[str]:
    return [cell for cell in dict.fromkeys(cell for column in columns for cell in column.cells) if not is_missing(cell)]


def _dates(columns: Sequence[Column]) -> dict[str, datetime] | None:
    """If one file has dates in the column, so must the other."""
    for column in columns:
        if "date" in column.heading.lower() and _is_mostly(_is_day_number, cells := _different_cells([column])):
            cause = f"{cells[0]!r} may be a spreadsheet's number for a day: format the column as dates"
            raise column.error(cells[0], f"{cause}, or {_skipping(column)}")
    if not any(_is_mostly(is_date, _different_cells([column])) for column in columns):
        return None
    try:
        return parse_dates(_different_cells(columns))
    except UnclearDateError as error:
        column = next(column for column in columns if error.text in column.cells)
        raise column.error(error.text, f"{error}, or {_skipping(column)}") from None


def _is_day_number(cell: str) -> bool:
    return bool(re.fullmatch(r"[3-6]\d{4}([.,]\d+)?", cell))


def _skipping(column: Column) -> str:
    return f"skip the column with {option('columns', f'_={column.heading}')}"


def _is_number(cell: str) -> bool:
    try:
        return math.isfinite(parse_number(split_currency(cell)[1], "."))
    except ValueError:
        return False


def _numbers(columns: Sequence[Column]) -> Array | None:
    """None if they are words, or a few codes among words."""
    cells = _different_cells(columns)
    has_numbers = any(_is_mostly(_is_number, _different_cells([column])) for column in columns)
    if not has_numbers or (len(cells) <= _FEW_VALUES and not all(map(_is_number, cells))):
        return None
    return np.concatenate([_parsed(column) for column in columns])


def _parsed(column: Column) -> Array:
    amounts, values = {cell: split_currency(cell)[1] for cell in _different_cells([column])}, {}
    mark, percent = decimal_mark(amounts.values(), (), column.table.usual_mark), read_heading(column.heading).percent
    for cell, amount in amounts.items():
        try:
            values[cell] = parse_number(amount, column.table.document.mark_of(amount, mark), percent)
            if not abs(values[cell]) <= MAX_WEIGHT:
                raise ValueError(f"{cell!r} is too large")
        except ValueError as error:
            raise column.error(cell, f"the cell {error}; or {_skipping(column)}") from None
    return np.array([values.get(cell, math.nan) for cell in column.cells])
