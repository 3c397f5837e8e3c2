"""Tables with a row for each first end and a column for each second. An entry of 0, or an empty one, is no edge."""

import re
from collections.abc import Sequence

from ...instances.headings import ends_named, role_of
from ...instances.numerals import decimal_mark, parse_number
from ..building.builder import InstanceBuilder
from ..building.content import Content
from ..building.links import Ends, Link, add_links
from ..building.options import POOL, TWO_SIDED
from ..building.scales import out_of_advice
from ..tables.ids import plain_spelling
from ..tables.layout import wide_rows
from ..tables.table import Table

Entry = tuple[int | None, str, str, float]  # Its line, row, column and value.
_NOTHING = "0", "", "-", "–"
_OWN_PAIR = "x", "na", "n/a", "nan"  # What people put on the diagonal.
_SIDES = "row", "column"
_OF_ROWS, _OF_COLUMNS = re.compile(r"\brows?\b|[↓⇓]"), re.compile(r"\bcol(umn)?s?\b|[→⇒]")


def read(content: Content) -> InstanceBuilder | None:
    """None if the table is no matrix."""
    document, kind = content.document, content.reading.as_ or ""
    opening = [row for row in wide_rows(document, 2) if any(row.cells[1:])]
    if not opening:
        return None
    layout = opening[0]._replace(has_header=False)
    width = max(i for i, cell in enumerate(layout.cells) if cell) + 1
    if len(opening) > 1 and len(opening[1].cells) == len(layout.cells) + 1 and not document.sheets:
        return None
    table = Table(document, layout, {str(column): column for column in range(width)})
    rows = list(table.unchecked_rows(*table.columns))
    labelled = _split_labels(rows, kind)
    if labelled is None:
        return None
    columns, body = labelled
    for names in columns, [name for _, name, _ in body]:
        if not all(names) or len(set(names)) < len(names):
            return None
    corner = layout.cells[0] if len(columns) < width else None
    for line, _ in rows[corner is not None :]:
        table.check_cells(line)
    if cause := document.fault(layout.line, range(1, width)):
        raise document.error(layout.line, cause)
    mark = decimal_mark((cell for *_, cells in body for cell in cells), (), "." if layout.delimiter == "," else None)
    entries: list[Entry] = []
    for line, name, cells in body:
        for column, cell in zip(columns, cells, strict=True):
            try:
                is_blank = cell in _NOTHING or (column == name and kind != TWO_SIDED and cell.lower() in _OWN_PAIR)
                if not is_blank and (value := parse_number(cell, document.mark_of(cell, mark))):
                    entries.append((line, name, column, value))
            except ValueError as error:
                raise document.error(line, f"the matrix's entry for {column!r} {error}") from None
    if kind != TWO_SIDED and (extra := {name for _, name, _ in body} - {*columns}):
        document.mention(f"{len(extra)} of the matrix's rows have no column, such as {min(extra)!r}")
    listed = Ends(dict.fromkeys(name for _, name, _ in body), dict.fromkeys(columns))
    row_end = _end_of_rows(corner or "")
    if kind == POOL and row_end is None:
        other_way = "transpose it" if corner is None else "write Recipient \\ Donor in its corner"
        document.mention(f"the matrix's rows are read as donors, and its columns as recipients: if not, {other_way}")
    return builder_of(content, kind, entries, listed, transposed=kind == POOL and row_end == "v")


def _end_of_rows(corner: str) -> str | None:
    """Whether a corner says that the rows are u or v. It names them first, unless its words or arrows say otherwise."""
    ends = list(dict.fromkeys(ends_named(corner)))
    rows, columns = _OF_ROWS.search(corner.lower()), _OF_COLUMNS.search(corner.lower())
    if not ends:
        return None
    names_columns_first = bool(columns) and len(ends) == 1  # A lone arrow between two names starts at the rows.
    if rows and columns:
        names_columns_first = columns.start() < rows.start()
    return {"u": "v", "v": "u"}[ends[0]] if names_columns_first else ends[0]


def _split_labels(
    rows: list[tuple[int, list[str]]], kind: str
) -> tuple[list[str], list[tuple[int, str, list[str]]]] | None:
    """The columns' ids; and each row's line, id and entries. Unlabelled rows and columns are numbered from 1."""
    (_, top), *rest = rows
    corner, *columns = top
    labels = {plain_spelling(cells[0]) for _, cells in rest}
    if kind == TWO_SIDED:  # A row of a list without a header would end in a number.
        is_heading = role_of(corner) is not None or {*ends_named(corner)} == {"u", "v"}
        has_labels = not corner or is_heading or not any(map(_is_number, top))
    else:  # An altruist is among the donors alone.
        above = {*map(plain_spelling, columns)}
        is_covered = labels >= above or (kind == POOL and _end_of_rows(corner) == "v" and above >= labels)
        has_labels = is_covered and (not corner or not _is_number(corner))
    if has_labels and rest:
        return columns, [(line, cells[0], cells[1:]) for line, cells in rest]
    if kind != TWO_SIDED and len(rest) == len(top) and not any(map(_is_number, top)):
        return top, [(line, name, cells) for name, (line, cells) in zip(top, rest, strict=True)]
    is_bare = len(rows) == len(top) and all(_is_number(cell) for _, cells in rows for cell in cells)
    if is_bare and all(cells[i] in ("0.0", "0,0", *_NOTHING) for i, (_, cells) in enumerate(rows)):
        names = [str(number) for number in range(1, len(top) + 1)]
        return names, [(line, name, cells) for name, (line, cells) in zip(names, rows, strict=True)]
    return None


def _is_number(cell: str) -> bool:
    try:
        return cell in _NOTHING or parse_number(cell, ".") is not None
    except ValueError:
        return False


def meaning_of(content: Content, values: Sequence[float]) -> str | None:
    """Whether a matrix holds p or w. None if its entries only mark the edges."""
    if content.reading.out_of is not None:
        return "p"
    if all(value == 1 for value in values):
        return None
    return "w" if content.reading.probability is not None or max(values) > 1 else "p"


def builder_of(
    content: Content,
    kind: str,
    entries: Sequence[Entry],
    listed: Ends,
    meaning: str | None = None,
    transposed: bool = False,
) -> InstanceBuilder:
    """If it is `transposed`, each edge runs from a column to a row."""
    builder, values = InstanceBuilder(content, kind), [value for *_, value in entries]
    builder.sides = _SIDES
    if meaning is None and (meaning := meaning_of(content, values)):
        advice = out_of_advice(values) if meaning == "w" and content.reading.probability is None else ""
        read_as = "weights" if meaning == "w" else "chances of success"
        content.document.mention(f"the matrix's entries are read as {read_as}{advice}")
    if kind == POOL:
        donors, recipients = _SIDES[::-1] if transposed else _SIDES
        builder.details.append(f"Each arc runs from a {donors}'s donor to a {recipients}'s recipient.")
    if meaning in ("p", "failure"):
        builder.take_chances(meaning, "the matrix's entries")
    elif meaning == "w":
        builder.take_weights("the matrix's entries")
    links: list[Link] = []
    for line, row, column, value in entries:
        u, v = (column, row) if transposed else (row, column)
        links.append(Link(line, u, v, value if builder.chance_role else None, value if meaning == "w" else 1.0))
    add_links(content, builder, links, Ends(listed.second, listed.first) if transposed else listed)
    return builder
