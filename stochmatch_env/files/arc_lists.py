"""Kidney pools as lists of numbered arcs: PrefLib's .wmd, current and legacy, and kidney_solver's .input."""

import re
from collections.abc import Iterator
from itertools import islice

from ..core import TooLargeError
from ..instances.checks import check_size
from ..instances.pool import KidneyPool
from .document import Document
from .draft import Draft
from .table import Table

Line = tuple[int, str]
_ALTRUIST = re.compile(r"\s*(altruist|alturist)", re.IGNORECASE)
_SEPARATOR = re.compile(r"\s*[,;]\s*|\s+")
_HEADER = re.compile(r"#\s*([^:]*):(.*)")


def _lines(document: Document) -> Iterator[Line]:
    return ((number, text.strip()) for number, text in enumerate(document.text.split("\n"), 1) if text.strip(" \t,;"))


def _whole(document: Document, line: int, text: str, what: str) -> int:
    if not re.fullmatch(r"-?[0-9]{1,30}", text.strip()):
        raise document.error(line, f"{what} must be a whole number, not {text!r}")
    return int(text)


def _check_claim(document: Document, line: int, vertices: int, arcs: int) -> None:
    if min(vertices, arcs) < 0:
        raise document.error(line, "a count is negative")
    try:
        check_size(vertices, arcs)
    except TooLargeError as error:
        raise document.error(line, str(error), TooLargeError) from None


def _counts(document: Document, lines: Iterator[Line]) -> tuple[int, int, int]:
    line, text = next(lines, (1, ""))
    fields = _SEPARATOR.split(text.rstrip(",;"))
    if len(fields) != 2:
        raise document.error(line, f"expected the numbers of vertices and arcs, not {text!r}")
    vertices, arcs = (_whole(document, line, field, "a count") for field in fields)
    _check_claim(document, line, vertices, arcs)
    return line, vertices, arcs


def _take(document: Document, lines: Iterator[Line], count: int, what: str) -> Iterator[Line]:
    found = 0
    for found, entry in enumerate(islice(lines, count), 1):  # noqa: B007
        yield entry
    if found < count:
        last = document.line_at(len(document.text.rstrip()))
        raise document.error(last, f"the file is truncated: it has {found:,} of the {count:,} {what} that it announces")


def _arc(document: Document, entry: Line, tails: list[str], heads: list[str], base: int) -> tuple[list[str], float]:
    line, text = entry
    fields = _SEPARATOR.split(text)
    if len(fields) != 3:
        raise document.error(line, f"expected source, target and weight, not {text!r}")
    names = []
    for field, known in (fields[0], tails), (fields[1], heads):
        position = _whole(document, line, field, "a vertex") - base
        if not 0 <= position < len(known):
            early = "; the file has fewer arcs than it announces" if field == "-1" else ""
            raise document.error(line, f"unknown vertex {field}{early}")
        names.append(known[position])
    if not re.fullmatch(r"[-+]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?", fields[2]):
        raise document.error(line, f"the weight must be a number, not {fields[2]!r}")
    return names, float(fields[2])


def read_wmd(document: Document) -> KidneyPool:
    lines, draft = _lines(document), Draft(document)
    current = document.text.lstrip().startswith("#")
    named, count = _current_header(document) if current else _legacy_header(document, lines)
    distinct = len({name for _, name in named} - {""}) == len(named)
    ids = [name if distinct else str(number) for number, (_, name) in enumerate(named, 1)]
    marked = _dat_altruists(document, len(ids))
    for v, (line, name) in enumerate(named):
        draft.add_vertex(line, ids[v], role="altruist" if _ALTRUIST.match(name) or v in marked else "pair")
    altruists = {ids[v] for v in draft.roles["altruist"]}
    lines = (entry for entry in lines if not entry[1].startswith("#"))
    for entry in _take(document, lines, count, "arcs"):
        names, weight = _arc(document, entry, ids, ids, base=int(current))
        if weight != 0 or names[1] not in altruists:  # PrefLib's dummy arcs only close chains into cycles.
            draft.add_edge(entry[0], names, None, weight)
    if surplus := next(lines, None):
        raise document.error(surplus[0], f"there are more arcs than the {count:,} that the file announces")
    return draft.pool()


def _current_header(document: Document) -> tuple[list[Line], int]:
    fields: dict[str, Line] = {}
    for line, text in _lines(document):
        if match := _HEADER.fullmatch(text):
            key, value = " ".join(match[1].upper().split()), match[2].strip()
            if fields.setdefault(key, (line, value))[1] != value and key.startswith(("NUMBER", "ALTERNATIVE")):
                raise document.error(line, f"{key} is given twice")
    counts = []
    for key in "NUMBER ALTERNATIVES", "NUMBER EDGES":
        if key not in fields:
            raise document.error(1, f"the header lacks '# {key}'")
        counts.append(_whole(document, *fields[key], key))
        _check_claim(document, fields[key][0], *(*counts, 0)[:2])
    keys = (f"ALTERNATIVE NAME {number}" for number in range(1, counts[0] + 1))
    try:
        return [fields[key] for key in keys], counts[1]
    except KeyError as error:
        raise document.error(fields["NUMBER ALTERNATIVES"][0], f"the header lacks '# {error.args[0]}'") from None


def _legacy_header(document: Document, lines: Iterator[Line]) -> tuple[list[Line], int]:
    _, vertices, count = _counts(document, lines)
    named = []
    for expected, (line, text) in enumerate(_take(document, lines, vertices, "names"), 1):
        number, _, name = text.partition(",")
        if number.strip() != str(expected):
            raise document.error(line, f"expected the name of vertex {expected}, not {text!r}")
        named.append((line, name.strip()))
    return named, count


def _dat_altruists(document: Document, vertices: int) -> set[int]:
    path = document.path.with_suffix(".dat")
    if not path.is_file():
        return set()
    table, marked = Table(Document(path, document.encoding), required=("id", "altruist")), set()
    for line, (pair, flag) in table.rows("id", "altruist"):
        number = _whole(table.document, line, pair, "the pair")
        if not 1 <= number <= vertices or flag not in ("0", "1"):
            raise table.document.error(line, f"expected a pair of {document.path.name}, with Altruist 0 or 1")
        marked |= {number - 1} if flag == "1" else set()
    return marked


def read_input(document: Document) -> KidneyPool:
    draft, lines = Draft(document), _lines(document)
    line, vertices, count = _counts(document, lines)
    pairs = [str(v) for v in range(vertices)]
    arcs = _terminated_arcs(document, lines, count, pairs, pairs)
    for name in pairs:
        draft.add_vertex(line, name)
    for line, names, weight in arcs:
        draft.add_edge(line, names, None, weight)
    if (path := document.path.with_suffix(".ndds")).is_file():
        extra = Document(path, document.encoding)
        lines = _lines(extra)
        line, vertices, count = _counts(extra, lines)
        altruists, weights = [f"altruist {v}" for v in range(vertices)], dict[tuple[str, ...], float]()
        for name in altruists:
            draft.add_vertex(line, name, role="altruist")
        for line, names, weight in _terminated_arcs(extra, lines, count, altruists, pairs):
            if not 0 <= weight < 1e28 or weights.setdefault(tuple(names), weight) != weight:
                raise extra.error(line, f"the weight {weight:g} is out of range, or conflicts with an earlier line")
            draft.add_edge(line, names, None, weight)
    return draft.pool()


def _terminated_arcs(
    document: Document, lines: Iterator[Line], count: int, tails: list[str], heads: list[str]
) -> list[tuple[int, list[str], float]]:
    arcs = [(entry[0], *_arc(document, entry, tails, heads, 0)) for entry in _take(document, lines, count, "arcs")]
    rest = next(lines, None)
    if rest and _SEPARATOR.split(rest[1]) == ["-1"] * 3:
        rest = next(lines, None)
    elif rest and len(_SEPARATOR.split(rest[1])) == 3:
        raise document.error(rest[0], f"there are more arcs than the {count:,} that the file announces")
    if rest:
        document.mention(f"ignored everything from line {rest[0]} on, after the arcs (such as vertex probabilities)")
    return arcs
