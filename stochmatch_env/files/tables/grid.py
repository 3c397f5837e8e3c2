"""The labels and the cells of a table that is laid out as a matrix."""

import math
import re
from collections.abc import Collection
from contextlib import suppress
from typing import NamedTuple

from ...text.headings import ends_named, role_of
from ...text.numerals import parse_number, split_currency
from ..decoding.document import Document
from .ids import plain_spelling
from .layout import wide_rows
from .table import Table
from .totals import may_be_total

NO_EDGE = "0", "", "-", "–", "no", "n", "false"
MARKS = "x", "ok", "yes", "y", "true", "✓", "✔"
_OWN_PAIR = "x", "na", "n/a", "nan"  # What people put on the diagonal.
_OF_ROWS, _OF_COLUMNS = re.compile(r"\brows?\b|[↓⇓]"), re.compile(r"\bcol(umn)?s?\b|[→⇒]")
_ROUNDING = 0.01  # The share by which a total that is shown may differ from the sum of what is shown.


class Row(NamedTuple):
    line: int
    name: str
    cells: list[str]


class Grid(NamedTuple):
    table: Table
    corner: str | None  # None if the rows have no labels of their own.
    columns: list[str]
    rows: list[Row]

    def without(self, labels: Collection[str]) -> "Grid":
        """Without the rows and the columns that have these labels."""
        kept = [i for i, label in enumerate(self.columns) if label not in labels]
        rows = [row._replace(cells=[row.cells[i] for i in kept]) for row in self.rows if row.name not in labels]
        return self._replace(columns=[self.columns[i] for i in kept], rows=rows)

    def without_totals(self) -> "Grid":
        grid, (*others, last) = self, self.rows
        if others and self._are_totals(last, [[row.cells[i] for row in others] for i in range(len(self.columns))]):
            grid = self._replace(rows=others)
        right = Row(self.table.line, self.columns[-1], [row.cells[-1] for row in grid.rows])
        if len(self.columns) > 1 and self._are_totals(right, [row.cells[:-1] for row in grid.rows]):
            grid = grid.without([right.name])
        return grid

    def _are_totals(self, last: Row, summed: list[list[str]]) -> bool:
        """A label that may be that of totals is refused, unless the numbers bear it out."""
        if not may_be_total(last.name):
            return False
        sums = (sum(rough_value(cell) or 0 for cell in cells) for cells in summed)
        pairs = zip(last.cells, sums, strict=True)
        are_sums = all(math.isclose(rough_value(cell) or 0, total, rel_tol=_ROUNDING) for cell, total in pairs)
        if not (are_sums or last.name.lower() == "grand total"):
            cause = f"{last.name!r} may be an id, or the label of totals: delete them, or rename it"
            raise self.table.document.error(last.line, cause)
        self.table.document.mention(f"skipped the totals that are labelled {last.name!r}")
        return True


def rough_value(cell: str) -> float | None:
    """What an entry seems to be, whatever the file's decimal mark. A mark is 1, and other text is None."""
    if cell.lower() in (*NO_EDGE, *MARKS):
        return float(cell.lower() in MARKS)
    with suppress(ValueError):
        return parse_number(split_currency(cell)[1], "," if cell.startswith("0,") else ".")
    return None


def find_grid(document: Document, *, has_two_sides: bool, has_arcs: bool, is_asked_for: bool) -> Grid | None:
    """None if the table is no matrix. Unlabelled rows and columns are numbered from 1."""
    opening = [row for row in wide_rows(document, 2) if any(row.cells[1:])]
    if not opening:
        return None
    layout = opening[0]._replace(has_header=False)
    width = max(i for i, cell in enumerate(layout.cells) if cell) + 1
    if len(opening) > 1 and len(opening[1].cells) == len(layout.cells) + 1 and not document.sheets:
        return None
    table = Table(document, layout, {str(column): column for column in range(width)})
    rows = list(table.unchecked_rows(*table.columns))
    (_, top), *rest = rows
    labelled = Grid(table, top[0], top[1:], [Row(line, cells[0], cells[1:]) for line, cells in rest]) if rest else None
    if labelled and _has_labels(labelled, has_two_sides, has_arcs):
        grid: Grid | None = labelled
    else:
        grid = _unlabelled(table, rows, has_two_sides) or (labelled if is_asked_for else None)
    if grid is None or not (_are_ids(grid.columns) and _are_ids([row.name for row in grid.rows])):
        return None
    return grid if has_two_sides else _without_diagonal_marks(grid)


def _are_ids(names: list[str]) -> bool:
    return all(names) and len(set(names)) == len(names)


def is_slashed(corner: str) -> bool:
    return bool(re.search(r"[/\\]", corner))


def _has_labels(grid: Grid, has_two_sides: bool, has_arcs: bool) -> bool:
    corner = grid.corner or ""
    if has_two_sides:  # A row of a list without a header would end in a number.
        is_heading = role_of(corner) is not None or is_slashed(corner) or {*ends_named(corner)} == {"u", "v"}
        return not corner or is_heading or not any(map(_is_number, [corner, *grid.columns]))
    beside, above = {plain_spelling(row.name) for row in grid.rows}, {*map(plain_spelling, grid.columns)}
    # An altruist is among the donors alone.
    is_covered = beside >= above or (has_arcs and end_of_rows(corner) == "v" and above >= beside)
    return is_covered and (not corner or not _is_number(corner))


def _unlabelled(table: Table, rows: list[tuple[int, list[str]]], has_two_sides: bool) -> Grid | None:
    """A square with ids only above its columns, or with none."""
    (_, names), *body = rows
    if has_two_sides or len(body) != len(names) or any(map(_is_number, names)):
        is_bare = len(rows) == len(names) and all(_is_number(cell) for _, cells in rows for cell in cells)
        if not (is_bare and all(rough_value(cells[i]) == 0 for i, (_, cells) in enumerate(rows))):
            return None
        names, body = [str(number) for number in range(1, len(names) + 1)], rows
    return Grid(table, None, names, [Row(line, name, cells) for name, (line, cells) in zip(names, body, strict=True)])


def _without_diagonal_marks(grid: Grid) -> Grid:
    position = {name: i for i, name in enumerate(grid.columns)}
    for row in grid.rows:
        if row.name in position and row.cells[position[row.name]].lower() in _OWN_PAIR:
            row.cells[position[row.name]] = ""
    return grid


def _is_number(cell: str) -> bool:
    return not cell.isalpha() and rough_value(cell) is not None


def end_of_rows(corner: str) -> str | None:
    """Whether a corner says that the rows are u or v. It names them first, unless its words or arrows say otherwise."""
    ends = list(dict.fromkeys(ends_named(corner)))
    rows, columns = _OF_ROWS.search(corner.lower()), _OF_COLUMNS.search(corner.lower())
    if not ends:
        return None
    names_columns_first = bool(columns) and len(ends) == 1  # A lone arrow between two names starts at the rows.
    if rows and columns:
        names_columns_first = columns.start() < rows.start()
    return {"u": "v", "v": "u"}[ends[0]] if names_columns_first else ends[0]
