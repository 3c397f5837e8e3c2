"""A table's columns as text, each of which can say where a cell came from."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ..errors import InputError, TooLargeError
from ..escaping import from_cell
from ..files.tables.columns import positions_of
from ..files.tables.table import Table

MAX_ROWS = 1_000_000


class Column(NamedTuple):
    heading: str
    cells: Sequence[str]
    lines: Sequence[int]
    table: Table
    position: int  # In that table.

    def take(self, rows: Sequence[int]) -> "Column":
        return self._replace(cells=[self.cells[row] for row in rows], lines=[self.lines[row] for row in rows])

    def error(self, cell: str, cause: str) -> InputError:
        """At the first line that has this cell."""
        return self.table.document.error(self.lines[self.cells.index(cell)], f"under {self.heading!r}, {cause}")

    def check_cells(self) -> None:
        """Refuse a workbook's cell that has no value."""
        document = self.table.document
        for line in self.lines if document.sheets else ():
            if cause := document.fault(line, [self.position]):
                raise document.error(line, cause)

    def as_ids(self) -> "Column":
        self.check_cells()
        if "" in self.cells:
            raise self.error("", "the cell is empty")
        return self


def columns_of(table: Table) -> dict[int, Column]:
    """By position, each that has a heading."""
    if table.document.text.count("\n") > table.line + MAX_ROWS:
        raise table.document.error(None, f"there are more than {MAX_ROWS:,} rows", TooLargeError)
    lines, rows = [], []
    for line, cells in table.whole_rows():
        lines.append(line)
        rows.append(cells)
    if not rows:
        raise table.document.error(table.line, "there are no rows below the header")
    columns = {}
    for i, heading in enumerate(table.headings):
        if heading:
            cells = [from_cell(row[i].strip()) if i < len(row) else "" for row in rows]
            columns[i] = Column(from_cell(heading), cells, lines, table, i)
    return columns


def column_named(heading: str, columns: Iterable[Column]) -> Column | None:
    """Case and spacing do not matter."""
    found = [column for column in columns if positions_of(heading, [column.heading])]
    if len(found) > 1:
        table = found[-1].table
        raise table.document.error(table.line, f"{len(found)} columns are called {heading!r}: rename one")
    return found[0] if found else None
