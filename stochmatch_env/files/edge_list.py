"""CSV and TSV edge lists, with an optional vertex table."""

import csv
import io
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..core import InputError, rows_of, to_cell
from ..instances.checks import UNLIMITED
from ..instances.graph import Instance
from ..instances.numerals import decimal_mark, parse_number
from .document import Document
from .draft import Draft
from .table import Table

_UNLIMITED_WORDS = ("", "inf", "infinity", "unlimited", "none", "null", "∞")


def vertex_table_beside(path: Path) -> Path:
    return path.with_suffix(f".vertices{path.suffix}")


def _number(table: Table, line: int, role: str, text: str, mark: str | None) -> float:
    try:
        return parse_number(text, mark, role == "p" and table.in_percent(role))
    except ValueError as error:
        raise table.document.error(line, f"{role} {error}") from None


def _name(table: Table, line: int, role: str, text: str) -> str:
    if not text:
        raise table.document.error(line, f"{role} is empty")
    return text


def read(document: Document, vertices: Path | None) -> Instance:
    table, draft = Table(document, ("u", "v", "p"), ("w",)), Draft(document)
    if vertices is None and (beside := vertex_table_beside(document.path)).is_file():
        document.mention(f"reading vertices from {beside.name}")
        vertices = beside
    if vertices is not None:
        _read_vertices(Document(vertices, document.encoding), draft)
    rows = list(table.rows("u", "v", "p", "w"))
    if not rows and vertices is None:
        raise document.error(table.line, "there are no edges below the header")
    default = "." if table.delimiter == "," else None
    mark = decimal_mark((cells[3] for _, cells in rows), (cells[2] for _, cells in rows), default)
    for line, (u, v, p, w) in rows:
        names = [_name(table, line, "u", u), _name(table, line, "v", v)]
        chance = _number(table, line, "p", p, "," if "," in p else ".")
        draft.add_edge(line, names, chance, _number(table, line, "w", w, mark) if "w" in table.columns else 1.0)
    instance = draft.graph()
    if vertices is not None and (alone := np.flatnonzero(instance.degree == 0)).size:
        document.mention(
            f"{len(alone)} of the vertex table's rows have no edge, the last being {instance.ids[alone[-1]]!r}"
        )
    return instance


def _read_vertices(document: Document, draft: Draft) -> None:
    table, draft.vertex_document = Table(document, ("id",), ("patience", "rate")), document
    rows = list(table.rows("id", "patience", "rate"))
    mark = decimal_mark((cell for _, cells in rows for cell in cells[1:]), (), "." if table.delimiter == "," else None)
    for line, (name, patience, rate) in rows:
        limit = None if patience.lower() in _UNLIMITED_WORDS else _number(table, line, "patience", patience, mark)
        arrivals = _number(table, line, "rate", rate, mark) if rate else None
        draft.add_vertex(line, _name(table, line, "id", name), limit, arrivals)
    draft.closed = True


def table_text(headings: Sequence[str], rows: Iterable[Iterable[Any]], delimiter: str = ",") -> str:
    """Text cells are kept from becoming formulas. A byte-order mark tells spreadsheets of any non-ASCII text."""
    out = io.StringIO()
    writer = csv.writer(out, delimiter=delimiter)
    writer.writerow(headings)
    writer.writerows([to_cell(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
    return out.getvalue() if out.getvalue().isascii() else "\ufeff" + out.getvalue()


def write(instance: Instance, delimiter: str) -> tuple[str, str]:
    """The edge list and the vertex table."""
    for name in instance.ids:
        if not name or name != name.strip() or name.startswith("#") or any(c in name for c in "\0\r\n"):
            raise InputError(f"the id {name!r} would not survive in a table: save as JSON")
    rates = np.full(instance.num_vertices, np.nan) if instance.rates is None else instance.rates
    vertices = (
        (name, None if patience == UNLIMITED else patience, None if np.isnan(rate) else rate)
        for name, patience, rate in zip(instance.ids, instance.patience.tolist(), rates.tolist(), strict=True)
    )
    rows = rows_of(instance.edges, instance.p, instance.w)
    edges = ((instance.ids[u], instance.ids[v], p, w) for (u, v), p, w in rows)
    return table_text(("u", "v", "p", "w"), edges, delimiter), table_text(
        ("id", "patience", "rate"), vertices, delimiter
    )
