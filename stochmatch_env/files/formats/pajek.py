"""Pajek's .net. networkx's parser is not used, since it misreads a file that has both *Arcs and *Edges."""

import re

from ..building import networks
from ..building.builder import InstanceBuilder
from ..building.content import Content
from ..decoding.document import Document
from .arcs import check_claim, lines_of, whole_number

_START = re.compile(r"(%.*\n\s*)*(\*network\b.*\n\s*(%.*\n\s*)*)?\*vertices\s", re.IGNORECASE)
_FIELD = re.compile(r'"([^"]*)"|(\S+)')
_SECTIONS = "*network", "*vertices", "*edges", "*arcs", "*edgeslist", "*arcslist"


def recognises(content: Content) -> bool:
    return bool(_START.match(content.opening))


def read(content: Content) -> InstanceBuilder:
    document, section = content.document, ""
    labels, edges, drawn = dict[str, str](), list[networks.Edge](), False
    for line, text in lines_of(document):
        if not text or text.startswith("%"):
            continue
        first, *rest = [quoted or bare for quoted, bare in _FIELD.findall(text)]
        if text.startswith("*"):
            section = first.lower()
            if section not in _SECTIONS or (section == "*vertices" and labels):
                advice = "export one network, with its *Edges or *Arcs"
                raise document.error(line, f"this Pajek section {first} is not read: {advice}")
            if section == "*vertices":
                labels = _unlabelled(document, line, rest)
        elif section == "*vertices" and first in labels:
            labels[first] = rest[0] if rest else ""
        elif section in ("", "*network", "*vertices") or not (rest or section.endswith("list")):
            raise document.error(line, f"expected a Pajek vertex within the number announced, or an edge, not {text!r}")
        elif section.endswith("list"):
            edges += [networks.Edge(line, first, end, {}, section == "*arcslist") for end in rest]
        else:
            weight = {"weight": rest[1]} if len(rest) > 1 and not rest[1].isalpha() else {}
            drawn |= len(rest) > 1 + len(weight)
            edges.append(networks.Edge(line, first, rest[0], weight, section == "*arcs"))
    if not labels:
        raise document.error(1, "expected Pajek's *Vertices, with their number")
    if drawn:
        document.mention("ignored what follows the edges' weights")
    if any(edge.attributes for edge in edges):
        edges = [edge._replace(attributes={"weight": "1"} | edge.attributes) for edge in edges]
    nodes = [networks.Node(None, number, {}) for number in labels]
    return networks.builder_of(content, *networks.by_labels(document, nodes, edges, list(labels.values())))


def _unlabelled(document: Document, line: int, counts: list[str]) -> dict[str, str]:
    """A second count is that of a two-sided network's first side. The numbers run on through both sides."""
    count = whole_number(document, line, counts[0] if counts else "", "the number of vertices")
    check_claim(document, line, count, 0)
    return dict.fromkeys(map(str, range(1, count + 1)), "")
