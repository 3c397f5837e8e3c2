"""Delimited text as people and spreadsheets save it."""

import csv
import io
from collections.abc import Iterator
from itertools import islice

from ..core import from_cell
from ..instances.headings import role_of
from .document import Document

_DELIMITERS = ",;\t|"
_MAX_TITLE_ROWS = 100


class Table:
    """Finds the delimiter and the header row by looking for the required columns."""

    def __init__(self, document: Document, required: tuple[str, ...], optional: tuple[str, ...] = ()) -> None:
        self.document, wanted = document, (*required, *optional)
        opening = list(islice(io.StringIO(document.text[:1_000_000]), _MAX_TITLE_ROWS))
        best = 0, 1, ",", list[str]()
        for line, text in enumerate(opening, 1):
            for delimiter in _DELIMITERS if len(text) < csv.field_size_limit() else ():
                cells = [
                    cell.strip() for cell in next(csv.reader([text], delimiter=delimiter, skipinitialspace=True), [])
                ]
                if (found := len({*map(role_of, cells)} & {*required})) > best[0]:
                    best = found, line, delimiter, cells
        _, self.line, self.delimiter, self.headings = best
        roles = [role if role in wanted else None for role in map(role_of, self.headings)]
        if missing := [role for role in required if role not in roles]:
            raise document.error(
                self.line, f"the header needs the columns {', '.join(required)}; {missing[0]} is missing"
            )
        self.columns = {role: self._pick(role, roles) for role in wanted if role in roles}
        used = set(self.columns.values())
        document.ignore("the columns", {name for i, name in enumerate(self.headings) if name and i not in used})
        if any(text.strip(_DELIMITERS + ' \n"') for text in opening[: self.line - 1]):
            document.mention(f"ignored the text above the header on line {self.line}")

    def _pick(self, role: str, roles: list[str | None]) -> int:
        matches = [i for i, each in enumerate(roles) if each == role]
        exact = [i for i in matches if self.headings[i].lower() == role]
        if len(exact or matches) > 1:
            names = " and ".join(repr(self.headings[i]) for i in matches)
            raise self.document.error(self.line, f"the columns {names} could each be {role}: keep one")
        return (exact or matches)[0]

    def in_percent(self, role: str) -> bool:
        return role in self.columns and "%" in self.headings[self.columns[role]]

    def rows(self, *roles: str) -> Iterator[tuple[int, list[str]]]:
        """Each row's line and trimmed cells; an absent column gives empty cells."""
        stream = io.StringIO(self.document.text)
        for _ in range(self.line):
            stream.readline()
        reader = csv.reader(stream, delimiter=self.delimiter, skipinitialspace=True)
        picks, needed = [self.columns.get(role, -1) for role in roles], max(self.columns.values()) + 1
        width, line = max(i for i, name in enumerate(self.headings) if name) + 1, self.line + 1
        try:
            for cells in reader:
                start, line = line, self.line + reader.line_num + 1
                if line > start + 1 and self._swallows_rows(cells, needed):
                    raise self.document.error(start, "a quotation mark is not closed")
                if not "".join(cells).strip() or (cells[0].startswith("#") and not "".join(cells[1:]).strip()):
                    continue
                if "".join(cells[width:]).strip():
                    advice = "; quote decimal commas" if self.delimiter == "," else ""
                    raise self.document.error(start, f"the row has more cells than the header's {width}{advice}")
                if len(cells) < needed:
                    raise self.document.error(start, f"the row is truncated: it has {len(cells)} of {width} cells")
                yield start, [from_cell(cells[i].strip()) if i >= 0 else "" for i in picks]
        except csv.Error as error:
            raise self.document.error(line, f"the row cannot be read: {error}") from None

    def _swallows_rows(self, cells: list[str], needed: int) -> bool:
        """Whether a cell that spans lines holds what looks like a row of its own."""
        return any(text.count(self.delimiter) >= needed - 1 for cell in cells for text in cell.split("\n")[1:])
