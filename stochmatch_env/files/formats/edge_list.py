"""Tables with an edge or an arc in each row."""

import re

from ...errors import option
from ...instances.headings import MARKET_ENDS, POOL_ENDS, read_heading, role_of
from ...instances.numerals import decimal_mark, is_missing
from ..building.builder import InstanceBuilder
from ..building.content import Content
from ..building.links import Link, add_links, kind_of
from ..building.options import GRAPH, POOL, TWO_SIDED
from ..decoding.document import Document
from ..tables.ids import plain_spelling
from ..tables.layout import NoHeaderError
from ..tables.table import Table, no_header
from . import matrix, roster
from .edge_header import BY_NAME, edge_sheet, find_header, with_roles

_DIRECTED_ENDS = ("from", "to"), ("tail", "head")
_KONECT = re.compile(r"% *(bip|asym|sym)\b")  # KONECT's first line: two-sided, directed or undirected.
_SAME_IDS = "the same ids above its columns and beside its rows"
_MATRIX_ADVICE = {
    None: f"for a matrix, give {option('as_', 'pool')} (with {_SAME_IDS}) or {option('as_', 'two-sided')}",
    TWO_SIDED: "a matrix needs an id of its own above each column and beside each row",
}
_LEAST_GROUPED = 1000  # In a smaller number, a comma or a point is surely a decimal mark.
Row = tuple[int, list[str]]


def read(content: Content) -> InstanceBuilder:
    reading = content.reading
    content.document = document = edge_sheet(content.document, reading)
    if reading.columns is None:
        roster.refuse_roster(document)
    if reading.roles:
        return read_table(content, Table.by_position(document, reading.roles))
    if layout := find_header(document, reading):
        return read_table(content, with_roles(content, Table(document, layout, {})))
    if reading.as_ is not None and (builder := matrix.read(content)):
        return builder
    advice = f"name the columns in order, such as {option('columns', 'u,v,p')}, or by their headings, as in {BY_NAME}"
    for_matrix = _MATRIX_ADVICE.get(reading.as_, f"a matrix needs {_SAME_IDS}")
    raise document.error(1, f"{no_header(('u', 'v'))}: {advice}; {for_matrix}", NoHeaderError)


def _stated_kind(ends: tuple[str, ...]) -> str | None:
    for kind, words in (POOL, POOL_ENDS), (TWO_SIDED, MARKET_ENDS):
        if any(u in words["u"] and v in words["v"] for u, v in (ends, ends[::-1])):
            return kind
    return None


def read_table(content: Content, table: Table) -> InstanceBuilder:
    reading, ends = content.reading, tuple(read_heading(table.heading(end)).end for end in "uv")
    konect = found[1] if (found := _KONECT.match(content.opening)) else ""
    chance = next((role for role in ("p", "failure") if role in table.columns), "")
    builder = InstanceBuilder(
        content, kind_of(content, TWO_SIDED if konect == "bip" else _stated_kind(ends), bool(chance))
    )
    names_pool = ends[0] in POOL_ENDS["u"] or ends[1] in POOL_ENDS["v"]
    names_market = ends[0] in MARKET_ENDS["u"] or ends[1] in MARKET_ENDS["v"]
    builder.is_directed = ends in _DIRECTED_ENDS or names_pool or konect == "asym"
    if all(ends) and ends[0] != ends[1]:
        builder.sides = ends[0], ends[1]
    builder.end_headings = table.heading("u") or "u", table.heading("v") or "v"
    if not reading.roles and builder.kind != GRAPH:  # In a graph a score could as well be a probability.
        table.find("score")
    if not reading.roles and builder.kind == POOL:
        table.find("which donor")
        builder.repeats_advice = "if they are of different donors, name each in a column 'which donor'"
    weight = "w" if "w" in table.columns else "score"
    _describe_columns(table, builder, chance, weight)
    table.mention_unused()
    is_odd_pair = (names_pool or names_market) and not _stated_kind(ends)
    if not reading.roles and not {"u", "v"} & dict(reading.names).keys():
        _mention_other_ends(table, is_odd_pair)
    links = _links(table, builder, chance, weight)
    add_links(content, builder, links)
    if not links and builder.vertex_document is builder.document:
        raise table.document.error(table.line, "there are no edges below the header")
    if builder.kind == GRAPH and (names_market or ends == ("left", "right")) and reading.as_ is None:
        _mention_merged_sides(table.document, links)
    return builder


def _describe_columns(table: Table, builder: InstanceBuilder, chance: str, weight: str) -> None:
    u, v = table.label("u"), table.label("v")
    builder.details.append(f"Each arc runs from {u} to {v}." if builder.kind == POOL else f"The ends are {u} and {v}.")
    if chance:
        builder.take_chances(chance, table.label(chance))
    elif sum(map(bool, table.layout.cells)) > 2:
        example = "u,v,p or the like" if builder.reading.roles else "p=NAME"
        builder.chances_advice = f"name their column with {option('columns', example)}"
    if weight in table.columns:
        builder.take_weights(table.label(weight))


def _mention_other_ends(table: Table, is_odd_pair: bool) -> None:
    """Headings such as "from" and "position" may be about something else than the ends."""
    if any(is_odd_pair or role_of(heading) in ("u", "v") for heading in table.unused):
        cause = f"{table.label('u')} and {table.label('v')} are read as the two ends"
        table.document.mention(f"{cause}: to choose other columns, give {BY_NAME}")


def _complete_rows(table: Table, builder: InstanceBuilder, chance: str, weight: str) -> list[Row]:
    """An id may be spelt NA, so it counts as missing only under --skip-incomplete."""
    roles = "u", "v", chance, weight
    read = [(i, role) for i, role in enumerate(roles) if role in table.columns]
    skips, complete, gaps = builder.reading.skip_incomplete, list[Row](), list[tuple[int, str]]()
    for line, cells in table.unchecked_rows(*roles, "which donor"):
        missing = [
            (role, cells[i])
            for i, role in read
            if is_missing(cells[i]) and not (role == chance and builder.allows_gaps)
        ]
        if missing and not skips:
            missing = [(role, cell) for role, cell in missing if not cell or role not in ("u", "v")]
        if not (missing and skips):
            table.check_cells(line)
        if missing:
            role, cell = missing[0]
            cause = f"{role} must be a number, not {cell!r}" if cell else f"{role} is empty"
            gaps.append(
                (
                    line,
                    cause
                    + (
                        f" (with {option('failure_by_cpra')}, cPRA fills it in)"
                        if role == chance and builder.kind == POOL
                        else ""
                    ),
                )
            )
        else:
            complete.append((line, cells))
    for line, cause in gaps:
        builder.leave_out(line, cause, bool(complete))
    return complete


def _links(table: Table, builder: InstanceBuilder, chance: str, weight: str) -> list[Link]:
    rows = _complete_rows(table, builder, chance, weight)
    chances, weights = ([cells[i] for _, cells in rows] for i in (2, 3))
    has_thousands = (builder.reading.out_of or 1) >= _LEAST_GROUPED
    if has_thousands:
        mark = decimal_mark(weights + chances, (), table.usual_mark)
    else:
        mark = decimal_mark(weights, chances, table.usual_mark)
    links: list[Link] = []
    for line, (u, v, likelihood, worth, donor) in rows:
        own_mark = "," if "," in likelihood else "."
        p = (
            table.number(line, chance, likelihood, mark if has_thousands else own_mark)
            if chance and not is_missing(likelihood)
            else None
        )
        w = table.number(line, weight, worth, mark) if weight in table.columns else 1.0
        links.append(Link(line, u, v, p, w, donor))
    return links


def _mention_merged_sides(document: Document, links: list[Link]) -> None:
    if shared := {plain_spelling(link.u) for link in links} & {plain_spelling(link.v) for link in links}:
        cause = f"{min(shared)!r} is in both columns, and is read as one vertex"
        document.mention(f"{cause}: if they are separate sets of ids, give {option('as_', 'two-sided')}")
