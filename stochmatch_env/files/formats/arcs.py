"""What the formats that list a pool's numbered arcs have in common."""

import re
from collections.abc import Iterator
from itertools import islice

from ...errors import TooLargeError
from ...instances.checks import check_size
from ..decoding.document import Document

Line = tuple[int, str]
SEPARATOR = re.compile(r"\s*[,;]\s*|\s+")


def lines_of(document: Document) -> Iterator[Line]:
    return ((number, text.strip()) for number, text in enumerate(document.text.split("\n"), 1) if text.strip(" \t,;"))


def whole_number(document: Document, line: int, text: str, what: str) -> int:
    if not re.fullmatch(r"-?[0-9]{1,30}", text.strip()):
        raise document.error(line, f"{what} must be a whole number, not {text!r}")
    return int(text)


def check_claim(document: Document, line: int, vertices: int, arcs: int) -> None:
    if min(vertices, arcs) < 0:
        raise document.error(line, "a count is negative")
    try:
        check_size(vertices, arcs)
    except TooLargeError as error:
        raise document.error(line, str(error), TooLargeError) from None


def read_counts(document: Document, lines: Iterator[Line]) -> tuple[int, int, int]:
    line, text = next(lines, (1, ""))
    fields = SEPARATOR.split(text.rstrip(",;"))
    if len(fields) != 2:
        raise document.error(line, f"expected the numbers of vertices and arcs, not {text!r}")
    vertices, arcs = (whole_number(document, line, field, "a count") for field in fields)
    check_claim(document, line, vertices, arcs)
    return line, vertices, arcs


def take(document: Document, lines: Iterator[Line], count: int, what: str) -> Iterator[Line]:
    found = 0
    for found, entry in enumerate(islice(lines, count), 1):  # noqa: B007
        yield entry
    if found < count:
        last = document.line_at(len(document.text.rstrip()))
        raise document.error(last, f"the file is truncated: it has {found:,} of the {count:,} {what} that it announces")


def read_arc(document: Document, entry: Line, tails: list[str], heads: list[str], base: int) -> tuple[list[str], float]:
    line, text = entry
    fields = SEPARATOR.split(text)
    if len(fields) != 3:
        raise document.error(line, f"expected source, target and weight, not {text!r}")
    names = []
    for field, known in (fields[0], tails), (fields[1], heads):
        position = whole_number(document, line, field, "a vertex") - base
        if not 0 <= position < len(known):
            early = "; the file has fewer arcs than it announces" if field == "-1" else ""
            raise document.error(line, f"unknown vertex {field}{early}")
        names.append(known[position])
    if not re.fullmatch(r"[-+]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?", fields[2]):
        raise document.error(line, f"the weight must be a number, not {fields[2]!r}")
    return names, float(fields[2])
