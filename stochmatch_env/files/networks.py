"""Nodes and edges with named attributes, as graph files hold them."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from ..instances.attributes import read_number
from ..instances.headings import read_heading, role_of
from ..instances.numerals import is_missing
from .columns import Names, assign_names, contradictions, find_roles, positions_of
from .content import Content
from .document import Document
from .draft import Draft
from .reading import GRAPH, POOL
from .vertex_table import role_named
from .xml_tree import Element

_READ_ROLES = {"edge": ("p", "failure", "w", "score"), "node": ("patience", "rate", "role", "altruist", "cpra")}
_ONE = 1, "1", "1.0"
_UNLIMITED = "inf", "+inf", "infinity"


class Node(NamedTuple):
    place: Any
    name: str
    attributes: dict[str, Any]


class Edge(NamedTuple):
    place: Any
    u: str
    v: str
    attributes: dict[str, Any]
    directed: bool


class Declared:
    """The attributes that an XML file declares for its nodes, or for its edges."""

    def __init__(self, content: Content) -> None:
        self.document, self.names, self.defaults = content.document, dict[str | None, str](), dict[str, str]()
        self._named = [name for _, name in content.reading.names]

    def add(self, key: str, name: str, declaration: Element) -> None:
        self.names[key] = name
        for default in declaration.all("default"):
            self.defaults[name] = default.value

    def values(self, tag: str, given: Iterable[tuple[int, str | None, str]]) -> dict[str, str]:
        """By name, from each value's line, key and text."""
        found: dict[str, str] = {}
        for line, key, value in given:
            if key not in self.names:
                raise self.document.error(line, f"the key {key!r} is not declared for a {tag}")
            name = self.names[key]
            if found.setdefault(name, value) != value and self._may_be_read(tag, name):
                raise self.document.error(line, f"{name} is given twice")
        return self.defaults | found

    def _may_be_read(self, tag: str, name: str) -> bool:
        return role_of(name) in _READ_ROLES[tag] or bool(positions_of(name, self._named))


def by_labels(
    document: Document, nodes: Sequence[Node], edges: Sequence[Edge], labels: Sequence[str]
) -> tuple[Sequence[Node], Sequence[Edge]]:
    """Call the nodes by their labels instead of their ids, if each has one of its own."""
    names = {node.name: label for node, label in zip(nodes, labels, strict=True)}
    if not all(labels) or len({*names.values()}) < len(nodes):
        return nodes, edges
    for edge in edges:
        if unknown := {edge.u, edge.v} - names.keys():
            raise document.error(edge.place, f"unknown vertex {min(unknown)!r}")
    renamed = [edge._replace(u=names[edge.u], v=names[edge.v]) for edge in edges]
    return [node._replace(name=names[node.name]) for node in nodes], renamed


def draft_of(
    content: Content,
    nodes: Sequence[Node],
    edges: Sequence[Edge],
    locate: Callable[[Any], int | None] = lambda line: line,
) -> Draft:
    reading, is_directed = content.reading, any(edge.directed for edge in edges)
    if reading.roles or {"u", "v"} & dict(reading.names).keys():
        content.document.mention("--columns has no effect here, except to name an attribute, as in p=NAME")
    named = [(role, name) for role, name in reading.names if role not in ("u", "v")]
    has_chances = bool({"p", "failure"} & {*map(role_of, _names(edges)), *dict(named)})
    is_pool = reading.as_ == POOL or (is_directed and not has_chances and reading.expects_pool)
    draft = Draft(content, POOL if is_pool and reading.as_ != GRAPH else GRAPH, locate)
    draft.is_directed = draft.may_be_pool = is_directed
    _add_nodes(draft, nodes)
    draft.closed = True
    _add_edges(draft, edges, named)
    return draft


def _names(items: Sequence[Node | Edge]) -> list[str]:
    return list(dict.fromkeys(name for item in items for name in item.attributes))


def _attributes(
    draft: Draft, items: Sequence[Node | Edge], what: str, roles: Sequence[str], named: Names = ()
) -> dict[str, str]:
    """The attribute that has each role. Gephi gives every edge a weight, which is 1 unless the user set it."""
    everything, document = _names(items), draft.document
    try:
        names, known = assign_names(everything, named, "attribute")
        weights = [i for i, name in enumerate(names) if role_of(name) == "w" and i not in known.values()]
        for i in weights if len(weights) > 1 else ():
            if names[i].lower() == "weight" and all(item.attributes.get(names[i], 1) in _ONE for item in items):
                names[i] = ""
        positions = find_roles(names, roles, known, document.mention, "attribute")
    except ValueError as error:
        raise (draft.error(items[0].place, str(error)) if items else document.error(None, str(error))) from None
    for remark in contradictions({role: names[i] for role, i in known.items()}):
        document.mention(remark)
    chosen = {role: names[i] for role, i in positions.items()}
    document.ignore(f"the {what} attributes", {*everything} - {*chosen.values()})
    return chosen


def _number(draft: Draft, item: Node | Edge, name: str) -> float:
    try:
        return read_number(name, item.attributes[name])
    except ValueError as error:
        raise draft.error(item.place, f"{role_of(name) or name} {error}") from None


def _add_nodes(draft: Draft, nodes: Sequence[Node]) -> None:
    chosen = _attributes(
        draft, nodes, "node", ("role", "altruist", "cpra") if draft.kind == POOL else ("patience", "rate")
    )
    for node in nodes:
        words = {role: str(node.attributes.get(name)).strip().lower() for role, name in chosen.items()}
        given = {role: word for role, word in words.items() if not is_missing(word)}
        has_limit = given.get("patience", _UNLIMITED[0]) not in _UNLIMITED
        patience = _number(draft, node, chosen["patience"]) if has_limit else None
        rate = _number(draft, node, chosen["rate"]) if "rate" in given else None
        try:
            role = role_named(given.get("role", given.get("altruist", "")))
        except ValueError as error:
            raise draft.error(node.place, str(error)) from None
        draft.add_vertex(node.place, node.name, patience, rate, role)
        if "cpra" in given:
            draft.describe(node.name, node.attributes[chosen["cpra"]], read_heading(chosen["cpra"]).percent)


def _complete(draft: Draft, edges: Sequence[Edge], names: Sequence[str]) -> list[Edge]:
    complete, gaps = [], []
    for edge in edges:
        if missing := [name for name in names if is_missing(str(edge.attributes.get(name)).strip())]:
            gaps.append((edge.place, f"the edge has no {missing[0]}"))
        else:
            complete.append(edge)
    for place, cause in gaps:
        draft.leave_out(place, cause, bool(complete))
    return complete


def _add_edges(draft: Draft, edges: Sequence[Edge], named: Names) -> None:
    chosen = _attributes(draft, edges, "edge", ("p", "failure", "w", *["score"] * (draft.kind == POOL)), named)
    chance, weight = chosen.get("p", chosen.get("failure")), chosen.get("w", chosen.get("score"))
    if chance:
        draft.take_chances("p" if "p" in chosen else "failure", repr(chance))
    elif _names(edges):
        draft.chances_advice = "name their attribute with --columns p=NAME"
    if weight:
        draft.take_weights(repr(weight))
    arcs: dict[tuple[str, str], tuple[float | None, float]] = {}
    for edge in _complete(draft, edges, [name for name in (chance, weight) if name]):
        p, w = _number(draft, edge, chance) if chance else None, _number(draft, edge, weight) if weight else 1.0
        draft.add_edge(edge.place, [edge.u, edge.v], p, w)
        if draft.kind == POOL and not edge.directed:
            draft.add_edge(edge.place, [edge.v, edge.u], p, w)
        elif draft.kind == GRAPH and edge.directed and draft.reading.as_ != GRAPH:
            if edge.u != edge.v and (edge.v, edge.u) in arcs:
                merge = ", or --as graph to merge them" * (arcs[edge.v, edge.u] == (p, w))
                advice = f"give --as pool for a kidney pool{merge}"
                raise draft.error(edge.place, f"{edge.u!r} and {edge.v!r} have arcs both ways: {advice}")
            arcs[edge.u, edge.v] = p, w
    if draft.kind == POOL and not all(edge.directed for edge in edges):
        draft.document.mention("each undirected edge is read as an arc each way")
