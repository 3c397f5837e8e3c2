"""The pools of Delorme et al.: three counts, a row for each vertex, and a row for each arc."""

import re
from collections.abc import Iterator

from ..building.builder import InstanceBuilder
from ..building.content import Content
from ..building.options import POOL
from ..decoding.document import Document
from .arcs import SEPARATOR, Line, check_claim, lines_of, read_arc, take, whole_number

_COUNTS = "Nr_Pairs", "Nr_NDD", "Nr_Arcs"
_ARC = re.compile(r"\(([^(),]*),([^(),]*)\)[\s,]+([^\s,]+)[\s,]+([^\s,]+)")


def recognises(content: Content) -> bool:
    return bool(re.match(rf"{_COUNTS[0]}\s*=", content.opening, re.IGNORECASE))


def _count(document: Document, lines: Iterator[Line], name: str) -> int:
    line, text = next(lines, (1, ""))
    key, _, value = text.partition("=")
    if key.strip().lower() != name.lower():
        raise document.error(line, f"expected '{name} = …', not {text!r}")
    count = whole_number(document, line, value, name)
    check_claim(document, line, *((0, count) if name == _COUNTS[-1] else (count, 0)))
    return count


def read(content: Content) -> InstanceBuilder:
    document, builder = content.document, InstanceBuilder(content, POOL)
    lines = lines_of(document)
    pairs, altruists, arcs = (_count(document, lines, name) for name in _COUNTS)
    ids, first = list[str](), 0
    for line, text in take(document, lines, pairs + altruists, "vertices"):
        number, flag, *_ = *SEPARATOR.split(text), ""
        first = first if ids else whole_number(document, line, number, "the id")
        if number != str(first + len(ids)) or flag not in ("0", "1"):
            raise document.error(line, f"expected vertex {first + len(ids)}, then 1 for an altruist or 0, not {text!r}")
        ids.append(number)
        builder.add_vertex(line, number, role="altruist" if flag == "1" else "pair")
    if (marked := len(builder.roles["altruist"])) != altruists:
        raise document.error(2, f"Nr_NDD is {altruists}, but the rows mark {marked} altruists")
    unexplained = []
    for line, text in take(document, lines, arcs, "arcs"):
        if not (arc := _ARC.fullmatch(text)):
            raise document.error(line, f"expected (from,to),1,score, not {text!r}")
        names, score = read_arc(document, (line, f"{arc[1].strip()},{arc[2]},{arc[4]}"), ids, ids, first)
        builder.add_edge(line, names, None, score)
        unexplained += [line] if arc[3] != "1" else []
    if surplus := next(lines, None):
        raise document.error(surplus[0], f"there are more arcs than the {arcs:,} that the file announces")
    if unexplained:
        document.mention(f"ignored the number before each score, which on line {unexplained[0]} is not the usual 1")
    return builder
