"""kidney_solver's .input: a block of arcs among the pairs, and perhaps one of arcs from altruists."""

import re
from collections.abc import Iterator
from itertools import chain, islice

from ..building.builder import InstanceBuilder
from ..building.content import Content
from ..building.options import POOL
from ..decoding.document import Document
from .arcs import SEPARATOR, Line, lines_of, read_arc, read_counts, take

_BLOCK_START = re.compile(r"\d+[ \t]+\d+[ \t]*\n\s*-?\d+[ \t]+-?\d+[ \t]+[-+.\deE]+[ \t]*(\n|$)")
_END = re.compile(r"^-1[ \t]+-1[ \t]+-1[ \t]*$", re.MULTILINE)
_HEAVIEST = 1e28


def recognises(content: Content) -> bool:
    """A weighted graph may also follow its two counts, but does not end in -1 -1 -1."""
    return bool(_BLOCK_START.match(content.opening) and _END.search(content.document.text))


def read(content: Content) -> InstanceBuilder:
    document, builder = content.document, InstanceBuilder(content, POOL)
    lines = lines_of(document)
    line, vertices, count = read_counts(document, lines)
    pairs = [str(v) for v in range(vertices)]
    arcs, lines = _block(document, lines, count, pairs, pairs)
    for name in pairs:
        builder.add_vertex(line, name)
    for line, names, weight in arcs:
        builder.add_edge(line, names, None, weight)
    following = list(islice(lines, 2))
    lines = chain(following, lines)
    if path := document.beside(".ndds"):
        extra = Document(path, document.encoding)
        _mention_rest(extra, _add_altruists(builder, extra, lines_of(extra), pairs))
    elif _BLOCK_START.match("\n".join(text for _, text in following)):
        lines = _add_altruists(builder, document, lines, pairs)
    _mention_rest(document, lines)
    return builder


def _add_altruists(
    builder: InstanceBuilder, document: Document, lines: Iterator[Line], pairs: list[str]
) -> Iterator[Line]:
    line, vertices, count = read_counts(document, lines)
    altruists, weights = [f"altruist {v}" for v in range(vertices)], dict[tuple[str, ...], float]()
    for name in altruists:
        builder.add_vertex(line, name, role="altruist")
    arcs, lines = _block(document, lines, count, altruists, pairs)
    for line, names, weight in arcs:
        if not 0 <= weight < _HEAVIEST or weights.setdefault(tuple(names), weight) != weight:
            raise document.error(line, f"the weight {weight:g} is out of range, or conflicts with an earlier line")
        builder.add_edge(line, names, None, weight)
    return lines


def _block(
    document: Document, lines: Iterator[Line], count: int, tails: list[str], heads: list[str]
) -> tuple[list[tuple[int, list[str], float]], Iterator[Line]]:
    """The arcs, and the lines after their end."""
    arcs = [(entry[0], *read_arc(document, entry, tails, heads, 0)) for entry in take(document, lines, count, "arcs")]
    after = next(lines, None)
    if after is None or SEPARATOR.split(after[1]) == ["-1"] * 3:
        return arcs, lines
    if len(SEPARATOR.split(after[1])) == 3:
        raise document.error(after[0], f"there are more arcs than the {count:,} that the file announces")
    return arcs, chain([after], lines)


def _mention_rest(document: Document, lines: Iterator[Line]) -> None:
    if rest := next(lines, None):
        document.mention(f"ignored everything from line {rest[0]} on, after the arcs (such as vertex probabilities)")
