"""Where a table starts, and what separates its cells."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple

from ...errors import InputError, option
from ...text.headings import candidates, read_heading, role_of
from ...text.numerals import is_missing
from ..decoding.document import Document
from .columns import Names, among, positions_of

SPACE = " "
_DELIMITERS = ",;\t|"
_RAREST_IN_CELLS_FIRST = "\t;|, "
_OPENING_ROWS, _OPENING_CHARACTERS = 100, 1_000_000
_COMMENT = re.compile(r"\s*[#%]([\s#%]|$)|%MatrixMarket")
_WORD = re.compile(r"[^\W\d_]")
_NUMBER_START = re.compile(r"[-+−]?[.,]?\d")


class NoHeaderError(InputError):
    """No row names the columns that are needed."""


class Layout(NamedTuple):
    delimiter: str
    line: int  # Of the header, or of the first row if there is none.
    cells: list[str]  # On that line.
    has_header: bool = True


def split_rows(lines: Iterable[str], delimiter: str) -> Any:
    if delimiter == SPACE:
        lines = (line.replace("\t", SPACE).strip(" \n") + "\n" for line in lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def opening_lines(document: Document) -> list[str]:
    return list(islice(io.StringIO(document.text[:_OPENING_CHARACTERS]), _OPENING_ROWS))


def _opening_rows(document: Document, delimiter: str, comments: bool) -> Iterator[Layout]:
    for line, text in enumerate(opening_lines(document), 1):
        if len(text) < csv.field_size_limit() and (comments or not _COMMENT.match(text)):
            text = text.lstrip("#% ") if delimiter == SPACE and _COMMENT.match(text) else text
            cells = [cell.strip() for cell in next(split_rows([text], delimiter), [])]
            if any(cells):
                yield Layout(delimiter, line, cells)


def _delimiters(document: Document, usual: str) -> str:
    return "," if document.sheets else usual


def by_headings(
    document: Document, required: Sequence[str], telling: Sequence[str], names: Names = ()
) -> Layout | None:
    """The first row that has the required roles, and one of the `telling` ones if any row has.

    A heading has a role by its own meaning, or by the `names`.
    """

    def has(row: Layout, role: str) -> bool:
        return bool(candidates(row.cells, role)) or role in dict(among(names, row.cells))

    for delimiters in _DELIMITERS, SPACE:
        rows = [row for each in _delimiters(document, delimiters) for row in _opening_rows(document, each, True)]
        headers = [row for row in rows if all(has(row, role) for role in required)]
        if delimiters == SPACE:  # Else any sentence with "from" and "to" would do.
            headers = [row for row in headers if _is_as_wide_as_the_next(document, row)]
        if headers:
            return min(headers, key=lambda row: _rank(row, required, telling))
    return None


def _rank(row: Layout, required: Sequence[str], telling: Sequence[str]) -> tuple[bool, bool, int]:
    """A title may read like a header, but seldom has the standard names."""
    headings = [read_heading(cell) for cell in row.cells]
    is_telling = any(heading.role in telling for heading in headings)
    is_standard = {*required, *telling[:1]} <= {heading.role for heading in headings if heading.standard}
    return not is_telling, not is_standard, row.line


def has_header_of_edges(document: Document) -> bool:
    """Whether a row that is no comment names both ends, between the delimiters of a spreadsheet."""
    rows = (row for delimiter in _DELIMITERS for row in _opening_rows(document, delimiter, False))
    return any({"u", "v"} <= {*map(role_of, row.cells)} for row in rows)


def count_named(row: Layout, names: Sequence[str]) -> int:
    return sum(bool(positions_of(name, row.cells)) for name in names)


def by_names(document: Document, names: Sequence[str]) -> Layout | None:
    """The row that has the most of these headings. Of several, the first that is no title or sentence."""
    rows = [row for each in _delimiters(document, _DELIMITERS + SPACE) for row in _opening_rows(document, each, True)]
    rows = [row for row in rows if sum(map(bool, row.cells)) > 1]
    return min(rows, key=lambda row: (-count_named(row, names), row.delimiter == SPACE, row.line), default=None)


def _is_as_wide_as_the_next(document: Document, row: Layout) -> bool:
    later = (each for each in _opening_rows(document, row.delimiter, False) if each.line > row.line)
    return len(next(later, row).cells) == len(row.cells)


def wide_rows(document: Document, width: int) -> list[Layout]:
    """The opening rows of at least so many cells, under the delimiter that gives the most of them."""
    candidates = (
        [row for row in _opening_rows(document, delimiter, False) if len(row.cells) >= width]
        for delimiter in _delimiters(document, _RAREST_IN_CELLS_FIRST)
    )
    return max(candidates, key=len)


def is_table(document: Document) -> bool:
    """Whether some row has two cells, as no sheet of plain notes has."""
    return any(sum(map(bool, row.cells)) > 1 for row in wide_rows(document, 2))


def by_position(document: Document, roles: Sequence[str]) -> Layout:
    """The first row is data unless it is plainly a header."""
    rows = wide_rows(document, len(roles))
    if not rows:
        raise document.error(1, f"no row has the {len(roles)} cells that {option('columns')} names")
    is_padded_title = [not all(row.cells[roles.index(end)] for end in "uv") for row in rows]
    first, *rest = rows[is_padded_title.index(False) :] if not all(is_padded_title) else rows
    numbers = [first.cells[i] for i, role in enumerate(roles) if role in ("p", "failure", "w")]
    if numbers:
        return first._replace(has_header=all(map(_is_a_word, numbers)))
    ends = [first.cells[roles.index(end)] for end in "uv"]
    ids = {row.cells[roles.index(end)] for row in rest for end in "uv"}
    are_headings = {*map(role_of, ends)} == {"u", "v"} and not ids & {*ends}
    stand_above_numbers = bool(ids) and not any(map(_is_a_word, ids)) and all(map(_is_a_word, ends))
    return first._replace(has_header=are_headings or stand_above_numbers)


def _is_a_word(cell: str) -> bool:
    is_number = _NUMBER_START.match(cell) and role_of(cell) is None
    return bool(_WORD.search(cell)) and not is_number and not is_missing(cell) and cell.lower() != "inf"
