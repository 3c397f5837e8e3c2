"""PrefLib's .wmd, current and legacy."""

import re
from collections.abc import Iterator
from contextlib import suppress

from ...errors import InputError
from ..building.builder import InstanceBuilder
from ..building.content import Content
from ..building.options import POOL
from ..decoding.document import Document
from ..tables.table import Table
from .arcs import Line, check_claim, lines_of, read_arc, read_counts, take, whole_number

_ALTRUIST = re.compile(r"\s*(altruist|alturist)", re.IGNORECASE)
_HEADER = re.compile(r"#\s*([^:]*):(.*)")
_CURRENT_START = re.compile(r"(#.*\n\s*)*?#\s*NUMBER\s+ALTERNATIVES\s*:", re.IGNORECASE)
_LEGACY_START = re.compile(r"\d+ *, *\d+[ ,]*\n\s*1 *, *[^\W\d]")


def recognises(content: Content) -> bool:
    is_legacy = content.reading.columns is None and _LEGACY_START.match(content.opening)
    return bool(_CURRENT_START.match(content.opening) or is_legacy)


def read(content: Content) -> InstanceBuilder:
    document, builder = content.document, InstanceBuilder(content, POOL)
    lines = lines_of(document)
    current = document.text.lstrip().startswith("#")
    named, count = _current_header(document) if current else _legacy_header(document, lines)
    distinct = len({name for _, name in named} - {""}) == len(named)
    ids = [name if distinct else str(number) for number, (_, name) in enumerate(named, 1)]
    facts = _read_dat(document, len(ids))
    for v, (line, name) in enumerate(named):
        is_marked, cpra, blood, donor_blood = facts.get(v, (False, "", "", ""))
        is_altruist = is_marked or _ALTRUIST.match(name)
        builder.add_vertex(line, ids[v], role="altruist" if is_altruist else "pair")
        builder.describe(ids[v], donor_blood_types=donor_blood)
        if not is_altruist:
            builder.describe(ids[v], cpra=cpra, blood_types=blood)
    altruists = {ids[v] for v in builder.roles["altruist"]}
    lines = (entry for entry in lines if not entry[1].startswith("#"))
    for entry in take(document, lines, count, "arcs"):
        names, weight = read_arc(document, entry, ids, ids, base=int(current))
        if weight != 0 or names[1] not in altruists:  # PrefLib's dummy arcs only close chains into cycles.
            builder.add_edge(entry[0], names, None, weight)
    if surplus := next(lines, None):
        raise document.error(surplus[0], f"there are more arcs than the {count:,} that the file announces")
    return builder


def _current_header(document: Document) -> tuple[list[Line], int]:
    fields: dict[str, Line] = {}
    for line, text in lines_of(document):
        if match := _HEADER.fullmatch(text):
            key, value = " ".join(match[1].upper().split()), match[2].strip()
            if fields.setdefault(key, (line, value))[1] != value and key.startswith(("NUMBER", "ALTERNATIVE")):
                raise document.error(line, f"{key} is given twice")
    counts = []
    for key in "NUMBER ALTERNATIVES", "NUMBER EDGES":
        if key not in fields:
            raise document.error(1, f"the header lacks '# {key}'")
        counts.append(whole_number(document, *fields[key], key))
        check_claim(document, fields[key][0], *(*counts, 0)[:2])
    keys = (f"ALTERNATIVE NAME {number}" for number in range(1, counts[0] + 1))
    try:
        return [fields[key] for key in keys], counts[1]
    except KeyError as error:
        raise document.error(fields["NUMBER ALTERNATIVES"][0], f"the header lacks '# {error.args[0]}'") from None


def _legacy_header(document: Document, lines: Iterator[Line]) -> tuple[list[Line], int]:
    _, vertices, count = read_counts(document, lines)
    named = []
    for expected, (line, text) in enumerate(take(document, lines, vertices, "names"), 1):
        number, _, name = text.partition(",")
        if number.strip() != str(expected):
            raise document.error(line, f"expected the name of vertex {expected}, not {text!r}")
        named.append((line, name.strip()))
    return named, count


def _read_dat(document: Document, vertices: int) -> dict[int, tuple[bool, str, str, str]]:
    """By vertex: whether it is an altruist, its cPRA, and the blood types of its patient and of its donor."""
    if (path := document.beside(".dat")) is None or path == document.path:
        return {}
    table, facts = Table.with_header(Document(path, document.encoding), ("id", "altruist"), (), ()), {}
    table.find("id", "altruist")
    for role in "cpra", "v", "u":
        with suppress(InputError):  # Where two columns could have it, both are mentioned as unused.
            table.find(role)
    table.mention_unused()
    for line, (pair, flag, cpra, blood, donor_blood) in table.rows("id", "altruist", "cpra", "v", "u"):
        number = whole_number(table.document, line, pair, "the pair")
        if not 1 <= number <= vertices or flag not in ("0", "1"):
            raise table.document.error(line, f"expected a pair of {document.path.name}, with Altruist 0 or 1")
        facts[number - 1] = flag == "1", cpra, blood, donor_blood  # Its heading says %, but the cPRA is a fraction.
    return facts
