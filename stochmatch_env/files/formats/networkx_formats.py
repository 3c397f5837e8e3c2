"""GML and edge lists with dictionaries, which networkx parses. It does not say on which line an item stood."""

import re
from collections.abc import Callable
from typing import Any

from ..building import networks
from ..building.builder import InstanceBuilder
from ..building.content import Content
from ..building.options import POOL

_GML_START = re.compile(r"""((#.*|Creator\s.*|Version\s.*)\n\s*)*graph\s*\[""")
_EDGE_LIST_START = re.compile(r"(#.*\n\s*)*[^\s{]+[ \t]+[^\s{]+[ \t]+\{.*\}[ \t]*(\n|$)")
# Text and comments, which stay as they are; or a number such as 1e-05, of which networkx would read only the 1.
_BARE_EXPONENT = re.compile(r'"[^"]*"|#.*|(?<![\w.])(?P<digits>[0-9]+)(?=[eE][-+]?[0-9]+\b)')


def is_gml(content: Content) -> bool:
    return bool(_GML_START.match(content.opening))


def is_edge_list(content: Content) -> bool:
    return not content.reading.roles and bool(_EDGE_LIST_START.match(content.opening))


def _parse(content: Content, name: str, parse: Callable[[], Any]) -> Any:
    try:
        return parse()
    except MemoryError:
        raise
    except Exception as error:  # networkx lets through whatever a wrong value raises.
        position = re.search(r" at \((\d+), \d+\)$", str(error))
        cause = "it is nested too deeply" if isinstance(error, RecursionError) else str(error)
        raise content.document.error(
            int(position[1]) if position else None, f"bad or truncated {name}: {cause}"
        ) from None


def _builder_of(content: Content, graph: Any, names: dict[Any, str], directed: bool) -> InstanceBuilder:
    nodes = [networks.Node(None, names[node], attributes) for node, attributes in graph.nodes(data=True)]
    edges = [
        networks.Edge(None, names[u], names[v], {str(key): value for key, value in attributes.items()}, directed)
        for u, v, attributes in graph.edges(data=True)
    ]
    return networks.builder_of(content, nodes, edges)


def read_gml(content: Content) -> InstanceBuilder:
    import networkx

    text = _BARE_EXPONENT.sub(lambda found: found[0] + (".0" if found["digits"] else ""), content.document.text)
    graph = _parse(content, "GML", lambda: networkx.parse_gml(text.split("\n"), label=None))
    names = {node: str(node) for node in graph}
    for key in "label", "name":
        labels = {node: str(attributes[key]) for node, attributes in graph.nodes(data=True) if key in attributes}
        if len(set(labels.values())) == len(graph):
            names = labels
            for attributes in graph.nodes.values():
                del attributes[key]
            break
    builder = _builder_of(content, graph, names, graph.is_directed())
    builder.kidney = graph.graph.get("kidney") == 1
    return builder


def read_edge_list(content: Content) -> InstanceBuilder:
    """The file does not say whether it is directed."""
    import networkx

    def parse() -> Any:
        lines = content.document.text.split("\n")
        rows = [line for line in lines if line.strip() and not re.match(r"\s*#(\s|$)", line)]
        if cut := next((row for row in rows if not row.rstrip().endswith("}")), None):
            raise ValueError(f"{cut!r} does not end in a dictionary")
        return networkx.parse_edgelist(rows, comments=None, create_using=networkx.MultiDiGraph)

    graph, reading = _parse(content, "edge list", parse), content.reading
    directed = reading.as_ == POOL or reading.expects_pool
    builder = _builder_of(content, graph, {node: node for node in graph}, directed)
    builder.may_be_pool = True
    return builder
