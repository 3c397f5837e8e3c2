"""Finds the sheet, the header and the columns of a table of edges."""

from ...errors import option
from ..building.content import Content
from ..building.options import ReadOptions
from ..building.vertex_table import SHEET_NAMES
from ..decoding.document import Document
from ..tables.layout import Layout, by_headings, by_names, count_named
from ..tables.table import Table

BY_NAME = option("columns", "u=NAME,v=NAME")


def find_header(document: Document, reading: ReadOptions) -> Layout | None:
    """Where the names of --columns are in no row, it is the likeliest one, so that an error can list its headings."""
    names = [name for _, name in reading.names]
    named = by_names(document, names) if names else None
    if named and count_named(named, names):
        return named
    return by_headings(document, ("u", "v"), ("p", "failure")) or named


def with_roles(content: Content, table: Table) -> Table:
    """Those that --columns names, and then those that the headings say."""
    table.assign(content.reading.names)
    table.find("u", "v", "p", "failure", "w")
    if not {"u", "v"} <= table.columns.keys():
        among = ", ".join(map(repr, filter(None, table.headings)))
        raise table.document.error(table.line, f"name the two ends with {BY_NAME}, among {among}")
    return table


def edge_sheet(document: Document, reading: ReadOptions) -> Document:
    """Of a workbook's visible sheets, the first with a header of edges, or else the first that is no vertex table."""
    others = [name for name in document.sheets if name.strip().lower() not in SHEET_NAMES]
    if not others:
        return document
    visible = [name for name in others if not document.sheets[name].is_hidden]
    sheets, names = [document.at_sheet(name) for name in visible or others], [name for _, name in reading.names]

    def fit(sheet: Document) -> tuple[int, bool]:
        named = by_names(sheet, names) if names else None
        return count_named(named, names) if named else 0, by_headings(sheet, ("u", "v"), ()) is not None

    chosen = max(sheets, key=fit)
    if not visible:
        document.mention(f"reading edges from the hidden sheet {chosen.sheet!r}")
    document.ignore("the sheets", {sheet.sheet for sheet in sheets} - {chosen.sheet})
    document.ignore("the hidden sheets", {*others} - {sheet.sheet for sheet in sheets})
    return chosen
