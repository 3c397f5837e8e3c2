"""A table of probes to make, which comes back as the history once its outcomes are filled in.

It starts with the history so far, in that table's own columns. The only rows with an empty outcome are the new ones.
"""

import csv
import io
from collections.abc import Mapping, Sequence

from ..escaping import from_cell
from .histories import NOT_MADE, ParsedHistory
from .saving import as_typed, table_text
from .sides import Sides
from .tables.ids import on_side, plain_spelling, side_words
from .tables.layout import SPACE

_NAMING = "u", "v", "which donor"  # The roles that say which probe a row is.
_AFTER_THE_ENDS = "p,w,outcome", "p,outcome", "which donor,p,outcome"


def call_list_text(
    history: ParsedHistory, calls: Sequence[Mapping[str, str | float]], roles: Sequence[str], sides: Sides
) -> str:
    """Each call has a value for each of `roles`: the two ends, perhaps `which donor`, and numbers for people to read.

    A probe that was listed before but not made keeps its row, with whatever the user wrote there. The row moves down
    if the probe is listed again, and is otherwise marked as not made.
    """
    headings, columns, delimiter = _layout(history, roles, sides)
    headings += [""] * (max((len(entry.cells) for entry in history), default=0) - len(headings))  # Above remarks.
    has_its_side = map(str.__eq__, side_words([headings[columns[end]] for end in "uv"]), sides.words)
    prefixes = {
        end: on_side(word, "")
        for end, word, kept in zip("uv", sides.words, has_its_side, strict=True)
        if kept and sides.are_prefixed
    }

    def cell(role: str, value: str | float) -> str:
        if isinstance(value, str):
            return value.removeprefix(prefixes.get(role, ""))
        return f"{value:.6g}".replace(".", "," if delimiter == ";" else ".")

    def probe_of(row: Sequence[str]) -> tuple[str, ...]:
        return tuple(plain_spelling(row[columns[role]].strip()) for role in _NAMING if role in columns)

    new = {}
    for call in calls:
        row = [""] * len(headings)
        for role in columns.keys() & call.keys():
            row[columns[role]] = cell(role, call[role])
        new[probe_of(row)] = row
    old, moved = [], set[tuple[str, ...]]()
    for entry in history:
        row = [*map(from_cell, entry.cells), *[""] * (len(headings) - len(entry.cells))]
        if entry.success is None and (probe := probe_of(row)) in new and probe not in moved:
            row[columns["outcome"]], new[probe] = "", row
            moved.add(probe)
        else:
            row[columns["outcome"]] = entry.word or NOT_MADE
            old.append(row)
    return table_text(headings, map(as_typed, [*old, *new.values()]), delimiter)


def _layout(history: ParsedHistory, roles: Sequence[str], sides: Sides) -> tuple[list[str], dict[str, int], str]:
    """The headings, the column of each role, and the delimiter."""
    if (table := history.table) is None:
        are_distinct = len({heading.lower() for heading in (*sides.headings, *roles[2:], "outcome")}) > len(roles)
        ends = sides.headings if are_distinct else ("u", "v")
        return [*ends, *roles[2:], "outcome"], {role: i for i, role in enumerate([*roles, "outcome"])}, ","
    headings = list(map(from_cell, table.headings))
    if "which donor" in roles and "which donor" not in table.columns:
        headings.append("which donor")
    columns = {role: headings.index(role) for role in roles if role in headings} | table.columns
    return headings, columns, "," if table.delimiter == SPACE else table.delimiter


def is_unfilled_list(content: bytes) -> bool:
    """Whether a file is a first list as `call_list_text` wrote it, so that nothing is lost by writing it again."""
    try:
        headings, *rows = csv.reader(io.StringIO(content.decode("utf-8-sig")))
    except (ValueError, csv.Error):
        return False
    is_unfilled = all(len(row) == len(headings) and not row[-1] for row in rows)
    return ",".join(headings[2:]) in _AFTER_THE_ENDS and is_unfilled
