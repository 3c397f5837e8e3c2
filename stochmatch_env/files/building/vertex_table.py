"""The table of vertices that may go with a table of edges."""

import math
from pathlib import Path
from typing import Any, NamedTuple

from ...instances.headings import read_heading
from ...instances.numerals import decimal_mark
from ...instances.vertex_attributes import VertexAttribute
from ..decoding.document import Document
from ..tables.layout import by_headings
from ..tables.table import Table
from .content import Content
from .options import POOL, TWO_SIDED, attributes_of

SHEET_NAMES = "vertices", "nodes", "pairs"
_UNLIMITED_WORDS = "inf", "infinity", "unlimited", "none", "null", "∞"
_ROLE_WORDS = {
    "pair": ("", "pair", "paired", "0", "no", "false", "n"),
    "altruist": ("altruist", "altruistic", "ndd", "non-directed", "nondirected", "1", "yes", "true", "y"),
    "unpaired": ("unpaired",),
}
_FACTS = "cpra", "blood type", "donor blood type"
_OTHER_COLUMNS = {POOL: ("role", "altruist", *_FACTS), TWO_SIDED: ("side",)}


class Vertex(NamedTuple):
    line: int
    name: str
    attributes: dict[str, float | None]
    role: str
    side: str
    facts: dict[str, Any]  # For `InstanceBuilder.describe`.


def vertex_table_beside(path: Path) -> Path:
    return path.with_suffix(f".vertices{path.suffix}")


def find_vertex_table(content: Content) -> Document | None:
    """The one that was given, else a sheet of the workbook, else a file beside this one."""
    document, given = content.document, content.reading.vertices
    if given is not None:
        found = Document(given, document.encoding)
        return _vertex_sheet(found) or found
    if len(document.sheets) > 1 and (sheet := _vertex_sheet(document)):
        hidden = "hidden " if document.sheets[sheet.sheet].is_hidden else ""
        document.mention(f"reading vertices from the {hidden}sheet {sheet.sheet!r}")
        return sheet
    if path := document.beside(f".vertices{document.plain_path.suffix}"):
        document.mention(f"reading vertices from {path.name}")
        return Document(path, document.encoding)
    return None


def _vertex_sheet(document: Document) -> Document | None:
    return next((document.at_sheet(name) for name in document.sheets if name.strip().lower() in SHEET_NAMES), None)


def role_named(word: str) -> str:
    """Raises ValueError with the cause. A yes or a no says whether the vertex is an altruist."""
    for role, words in _ROLE_WORDS.items():
        if word.strip().lower().removesuffix(".0") in words:
            return role
    raise ValueError(f"the role must be pair, altruist or unpaired, not {word!r}")


def _is_default(attribute: VertexAttribute, cell: str) -> bool:
    return not cell or (attribute.default == math.inf and cell.lower() in _UNLIMITED_WORDS)


def _id_role(document: Document, kind: str) -> str:
    """In a table of one side, the ids may have that side's heading, such as "job"."""
    if kind == POOL or by_headings(document, ("id",), ()) or by_headings(document, ("u", "v"), ()):
        return "id"
    return next((end for end in "uv" if by_headings(document, (end,), ())), "id")


def read_vertices(document: Document, kind: str) -> list[Vertex]:
    attributes = attributes_of(kind)
    names = [attribute.name for attribute in attributes]
    id_role = _id_role(document, kind)
    table = Table.by_headings(document, (id_role,), (*names, *_OTHER_COLUMNS.get(kind, ())))
    table.columns["id"] = table.columns.pop(id_role)
    own_side = "" if id_role == "id" else id_role
    table.mention_unused()
    described_by = "id", "role" if "role" in table.columns else "altruist", "side", *_FACTS
    rows = list(table.rows(*described_by, *names))
    mark = decimal_mark((cell for _, cells in rows for cell in cells[len(described_by) :]), (), table.usual_mark)
    in_percent = "cpra" in table.columns and read_heading(table.heading("cpra")).percent
    vertices = []
    for line, (name, word, side, cpra, blood, donor_blood, *cells) in rows:
        values: dict[str, float | None] = {
            attribute.name: table.number(line, attribute.name, cell, mark)
            for attribute, cell in zip(attributes, cells, strict=True)
            if not _is_default(attribute, cell)
        }
        try:
            role = role_named(word)
        except ValueError as error:
            raise document.error(line, str(error)) from None
        facts = {"cpra": cpra, "in_percent": in_percent, "blood_types": blood, "donor_blood_types": donor_blood}
        vertices.append(Vertex(line, table.name(line, "id", name), values, role, side.lower() or own_side, facts))
    return vertices
