"""GraphML, read with expat so that errors have lines and no entity is ever expanded."""

from dataclasses import dataclass, field
from typing import Any
from xml.parsers import expat

from ..core import TooLargeError
from ..instances.attributes import ROLES, read_number
from ..instances.graph import Instance
from ..instances.headings import role_of
from .document import Document
from .draft import Draft
from .json_tree import MAX_DEPTH


@dataclass(slots=True)
class _Element:
    tag: str
    attributes: dict[str, str]
    line: int
    text: list[str] = field(default_factory=list)
    children: list["_Element"] = field(default_factory=list)

    def all(self, tag: str) -> list["_Element"]:
        return [child for child in self.children if child.tag == tag]


def _parse(document: Document) -> _Element:
    parser, stack = expat.ParserCreate(), [_Element("", {}, 0)]

    def start(tag: str, attributes: dict[str, str]) -> None:
        element = _Element(tag.rpartition(":")[2], attributes, parser.CurrentLineNumber)
        if len(stack) > MAX_DEPTH:
            raise document.error(element.line, f"nesting is above the limit of {MAX_DEPTH} levels", TooLargeError)
        if element.tag == "hyperedge" or (element.tag == "graph" and len(stack) > 2):
            raise document.error(element.line, "hyperedges and nested graphs are not supported")
        stack[-1].children.append(element)
        stack.append(element)

    def refuse_entity(*_: Any) -> None:
        raise document.error(parser.CurrentLineNumber, "entity declarations are not allowed")

    parser.StartElementHandler, parser.EndElementHandler = start, lambda _: stack.pop()
    parser.CharacterDataHandler, parser.EntityDeclHandler = lambda text: stack[-1].text.append(text), refuse_entity
    parser.SkippedEntityHandler = refuse_entity
    body = document.text.lstrip()  # An XML declaration must come first; the blank lines go after it.
    head, mark, rest = body.partition("?>") if body.startswith("<?xml") else ("", "", body)
    try:
        parser.Parse(head + mark + "\n" * (document.line_at(len(document.text) - len(body)) - 1) + rest, True)
    except expat.ExpatError as error:
        raise document.error(error.lineno, f"bad or truncated XML: {expat.ErrorString(error.code)}") from None
    return stack[0].children[0]


class _Keys:
    """The declared attributes of nodes or of edges."""

    def __init__(self, document: Document, root: _Element, tag: str) -> None:
        self.document, self.roles, self.defaults = document, dict[str, str | None](), dict[str, _Element]()
        ignored = set()
        for key in root.all("key"):
            if key.attributes.get("for", "all") in (tag, "all"):
                name = key.attributes.get("attr.name", key.attributes.get("id", ""))
                role = role_of(name) if role_of(name) in ROLES[tag] else None
                self.roles[key.attributes.get("id", "")] = role
                if role is None:
                    ignored.add(name)
                else:
                    self.defaults |= dict.fromkeys([role], key.all("default")[0]) if key.all("default") else {}
        document.ignore(f"the {tag} attributes", ignored)

    def values(self, element: _Element) -> dict[str, float]:
        found: dict[str, _Element] = {}
        for data in element.all("data"):
            key = data.attributes.get("key")
            if key not in self.roles:
                raise self.document.error(data.line, f"the key {key!r} is not declared for a {element.tag}")
            if (role := self.roles[key]) and found.setdefault(role, data) is not data:
                raise self.document.error(data.line, f"{role} is given twice")
        values = {}
        for role, data in (self.defaults | found).items():
            text = "".join(data.text).strip()
            try:
                values[role] = read_number(role, text)
            except ValueError as error:
                raise self.document.error(data.line, f"{role} {error}") from None
        return values


def read(document: Document) -> Instance:
    root, draft = _parse(document), Draft(document)
    if root.tag != "graphml" or len(root.all("graph")) != 1:
        raise document.error(root.line, "expected GraphML with exactly one graph")
    graph, node_keys, edge_keys = root.all("graph")[0], _Keys(document, root, "node"), _Keys(document, root, "edge")

    def required(element: _Element, name: str) -> str:
        if name not in element.attributes:
            raise document.error(element.line, f"the {element.tag} has no {name}")
        return element.attributes[name]

    for node in graph.all("node"):
        values = node_keys.values(node)
        draft.add_vertex(node.line, required(node, "id"), values.get("patience"), values.get("rate"))
    draft.closed, arcs = True, set[tuple[str, str]]()
    directed = str(graph.attributes.get("edgedefault") == "directed").lower()
    for edge in graph.all("edge"):
        u, v, values = required(edge, "source"), required(edge, "target"), edge_keys.values(edge)
        for role in "p", "w":
            if role not in values and (role == "p" or role in edge_keys.roles.values()):
                raise document.error(edge.line, f"the edge has no {role}")
        if edge.attributes.get("directed", directed) == "true":
            if (v, u) in arcs:
                raise document.error(edge.line, f"{u!r} and {v!r} have arcs both ways, but edges here are undirected")
            arcs.add((u, v))
        draft.add_edge(edge.line, [u, v], values["p"], values.get("w", 1.0))
    if arcs:
        document.mention("ignored the edges' directions")
    return draft.graph(_is_kidney(root, graph))


def _is_kidney(root: _Element, graph: _Element) -> bool:
    keys = {key.attributes.get("id") for key in root.all("key") if key.attributes.get("attr.name") == "kidney"}
    stated = ["".join(data.text) for data in graph.all("data") if data.attributes.get("key") in keys]
    return any(text.strip().lower() in ("true", "1") for text in stated)
