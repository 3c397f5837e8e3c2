"""A table of people rather than of arcs. Each row is a donor with her recipient, and the arcs follow from the rows."""

import re
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...errors import InputError, TooLargeError, option
from ...instances.headings import read_heading
from ...instances.numerals import decimal_mark, is_missing
from ..building.builder import InstanceBuilder
from ..building.content import Content
from ..building.options import POOL, ROSTER, attributes_of
from ..building.vertex_table import role_named
from ..decoding.document import Document
from ..tables.layout import by_headings
from ..tables.table import Table

MAX_PAIRINGS = 4_000_000  # Donors × recipients.
_GIVES, _RECEIVES = "donor blood type", "blood type"
_ANTIGENS = {"O": 0, "0": 0, "A": 1, "B": 2, "AB": 3}  # As bits. A recipient must have all of her donor's.
_GROUP = re.compile(r"(AB|[ABO0])\s*(?:RH)?\s*(?:[-+−]|POS\w*|NEG\w*)?")
_UNACCEPTABLE = re.compile("unacceptable|forbidden|^(?!.*reactive).*antibod")
_DONORS_ANTIGENS = re.compile("donor.*(?:hla|antigen)|(?:hla|antigen).*donor")
_BETWEEN_ANTIGENS = re.compile(r"[\s,;|/]+")


class _Row(NamedTuple):
    line: int
    vertex: str
    role: str
    donor: str
    gives: str  # This and the next are blood groups.
    receives: str
    antigens: frozenset[str]
    unacceptable: frozenset[str]
    facts: tuple[str, ...]  # The cPRA, and then the vertex's attributes.

    @property
    def recipient(self) -> tuple[object, ...]:
        return self.role, self.receives, self.unacceptable, self.facts


def _group(cell: str) -> str | None:
    """Without its Rh factor. Empty for a missing value, and None for anything else."""
    if is_missing(cell) or cell == "-":
        return ""
    return found[1].replace("0", "O") if (found := _GROUP.fullmatch(cell.upper())) else None


def _table_in(sheet: Document) -> Table | None:
    """The blood groups have headings of their own, or stand under "donor" and "recipient"."""
    if layout := by_headings(sheet, (_GIVES, _RECEIVES), ()):
        table = Table(sheet, layout, {})
        table.find(_GIVES, _RECEIVES, "u", "v")
        return table
    if (layout := by_headings(sheet, ("u", "v"), ())) and "donor" in (read_heading(each).end for each in layout.cells):
        table = Table(sheet, layout, {})
        table.find("u", "v")
        if _holds_groups(table):
            table.columns = {_GIVES: table.columns["u"], _RECEIVES: table.columns["v"]}
            return table
    return None


def _holds_groups(table: Table) -> bool:
    """Pairs may be called A and B, but not O or AB as well, with no other names."""
    seen = set[str | None]()
    for _, cells in table.unchecked_rows("u", "v"):
        seen.update(map(_group, cells))
        if None in seen or "0" in cells:
            return False
    return bool(seen & {"O", "AB"})


def refuse_roster(document: Document) -> None:
    """A table of arcs may have blood groups too, but then some donor has several rows."""
    try:
        table = _table_in(document.silenced())
        donors = [donor for _, (donor,) in table.unchecked_rows("u") if donor] if table else []
    except InputError:  # The reader of arcs reports it.
        return
    if table and len(set(donors)) == len(donors):
        cause = "each row has a donor's blood group and a recipient's, so this lists people rather than arcs"
        raise document.error(table.line, f"{cause}: give {option('as_', ROSTER)}")


def read(content: Content) -> InstanceBuilder:
    sheets = [content.document.at_sheet(name) for name in content.document.sheets] or [content.document]
    if (table := next(filter(None, map(_table_in, sheets)), None)) is None:
        raise content.document.error(1, "a roster needs the columns 'donor blood group' and 'recipient blood group'")
    content.document = table.document
    attributes = [attribute.name for attribute in attributes_of(POOL)]
    table.find("id", "which donor", "role", "altruist", "cpra", *attributes)
    rows, builder = _rows(table, attributes), InstanceBuilder(content, POOL)
    table.mention_unused()
    if not rows:
        raise table.document.error(table.line, "there is nobody below the header")
    people = _add_vertices(table, builder, rows, attributes)
    donors, recipients = [row for row in rows if row.gives], [row for row in people if row.receives]
    if len(donors) * len(recipients) > MAX_PAIRINGS:
        raise table.document.error(None, f"donors × recipients may be up to {MAX_PAIRINGS:,}", TooLargeError)

    gives, receives = [_ANTIGENS[row.gives] for row in donors], [_ANTIGENS[row.receives] for row in recipients]
    suits = np.bitwise_and.outer(np.array(gives, int), ~np.array(receives, int)) == 0
    suits &= np.not_equal.outer(*([builder.index[row.vertex] for row in each] for each in (donors, recipients)))
    builder.details.append("There is an arc wherever a donor's blood group suits another pair's recipient.")
    suits &= ~_clashes(table, builder, donors, recipients, suits)
    chances = _chances(builder, recipients)
    for donor, recipient in np.argwhere(suits).tolist():
        row = donors[donor]
        builder.add_edge(row.line, [row.vertex, recipients[recipient].vertex], chances[recipient], 1.0, row.donor)
    return builder


def _antigen_columns(table: Table) -> tuple[list[int], list[int]]:
    """Those of the donors' antigens, and of the recipients' unacceptable ones. There may be one for each locus."""
    headings = [heading.lower() if read_heading(heading).role is None else "" for heading in table.headings]
    unacceptable = [i for i, heading in enumerate(headings) if _UNACCEPTABLE.search(heading)]
    own = [i for i, heading in enumerate(headings) if _DONORS_ANTIGENS.search(heading) and i not in unacceptable]
    return (own, unacceptable) if own and unacceptable else ([], [])


def _rows(table: Table, attributes: list[str]) -> list[_Row]:
    typed, rows = _antigen_columns(table), list[_Row]()
    table.columns |= {f"antigens {i}": i for columns in typed for i in columns}
    naming = "which donor" if "which donor" in table.columns else "u", "role" if "role" in table.columns else "altruist"
    for line, cells in table.whole_rows():
        table.check_cells(line)
        pair, recipient, donor, word, *facts = table.pick(cells, ["id", "v", *naming, "cpra", *attributes])
        gives, receives = (_checked_group(table, line, cells, role) for role in (_GIVES, _RECEIVES))
        recipient = "" if is_missing(recipient) or recipient == "-" else recipient
        try:
            role = role_named(word)
        except ValueError as error:
            raise table.document.error(line, str(error)) from None
        if role == "pair" and not (gives and receives):
            role = "altruist" if gives else "unpaired"
            has_cpra = not is_missing(facts[0]) and facts[0].strip("-0.,% ")
            if not receives and (recipient or has_cpra):
                raise table.document.error(line, "the recipient's blood group is missing")
        gives, receives = gives * (role != "unpaired"), receives * (role != "altruist")
        if not (gives or receives) or (donor and not is_missing(donor) and not gives):
            raise table.document.error(line, "the donor's blood group is missing")
        name = pair or (recipient if receives else donor) or f"line {line}"
        antigens = (_antigens([cells[i].strip() for i in columns]) for columns in typed)
        rows.append(_Row(line, name, role, donor, gives, receives, next(antigens), next(antigens), tuple(facts)))
    return rows


def _checked_group(table: Table, line: int, cells: list[str], role: str) -> str:
    (cell,) = table.pick(cells, [role])
    if (group := _group(cell)) is None:
        raise table.document.error(line, f"{table.label(role)} must be O, A, B or AB, not {cell!r}")
    return group


def _antigens(cells: list[str]) -> frozenset[str]:
    words = (word for cell in cells if not is_missing(cell) for word in _BETWEEN_ANTIGENS.split(cell))
    return frozenset(word for word in words if word.lower() not in ("", "-", "none"))


def _add_vertices(table: Table, builder: InstanceBuilder, rows: list[_Row], attributes: list[str]) -> list[_Row]:
    """A recipient with several donors has a row for each. Returns each vertex's first row."""
    by_vertex: dict[str, list[_Row]] = {}
    for row in rows:
        own = by_vertex.setdefault(row.vertex, [])
        if own and row.recipient != own[0].recipient:
            raise table.document.error(row.line, f"{row.vertex!r} is already on line {own[0].line} with other values")
        if own and (not row.donor or row.donor in (each.donor for each in own)):
            cause = f"{row.vertex!r} is already on line {own[0].line}"
            raise table.document.error(row.line, f"{cause}: if these are several donors, name each in a column 'donor'")
        own.append(row)
    mark = decimal_mark((cell for row in rows for cell in row.facts[1:]), (), table.usual_mark)
    in_percent = "cpra" in table.columns and read_heading(table.heading("cpra")).percent
    for name, own in by_vertex.items():
        line, _, role, _, _, receives, _, _, (cpra, *cells) = own[0]
        values = {key: table.number(line, key, cell, mark) for key, cell in zip(attributes, cells, strict=True) if cell}
        builder.add_vertex(line, name, values, role)
        groups = "/".join(row.gives for row in own)
        builder.describe(name, cpra if receives else None, in_percent, blood_types=receives, donor_blood_types=groups)
    return [own[0] for own in by_vertex.values()]


def _clashes(table: Table, builder: InstanceBuilder, donors: list[_Row], recipients: list[_Row], suits: Array) -> Array:
    clashes, carriers = np.zeros(suits.shape, bool), dict[str, list[int]]()
    for number, row in enumerate(donors):
        for antigen in row.antigens:
            carriers.setdefault(antigen, []).append(number)
    for number, row in enumerate(recipients):
        for antigen in row.unacceptable & carriers.keys():
            clashes[carriers[antigen], number] = True
    if _antigen_columns(table)[0]:
        table.document.mention(
            f"left out {np.count_nonzero(clashes & suits):,} arcs whose donor has an antigen that is unacceptable to "
            "the recipient. Antigens are compared as written, so A2 matches neither A*02:01 nor A203"
        )
    return clashes


def _chances(builder: InstanceBuilder, recipients: list[_Row]) -> list[float | None]:
    """Of the arcs into each recipient: 1 − cPRA, if every cPRA is known."""
    known = builder.known_cpra()
    cpra = [known[builder.index[row.vertex]] for row in recipients]
    if builder.reading.probability is not None or all(value is None for value in cpra):
        return [None] * len(cpra)
    if None in cpra:
        lacking = recipients[cpra.index(None)]
        builder.document.mention(f"{lacking.vertex!r} on line {lacking.line} has no cPRA, so the arcs get no chances")
        return [None] * len(cpra)
    builder.chances_from = "each with the chance 1 − cPRA of its recipient"
    return [round(1 - (value or 0), 15) for value in cpra]
