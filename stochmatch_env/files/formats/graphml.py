"""GraphML."""

from ..building import networks
from ..building.builder import InstanceBuilder
from ..building.content import Content
from ..decoding.xml_tree import Element


def _declared(content: Content, tag: str) -> networks.Declared:
    declared = networks.Declared(content)
    for key in content.xml.all("key"):
        if key.attributes.get("for", "all") in (tag, "all"):
            own = key.attributes.get("id", "")
            declared.add(own, key.attributes.get("attr.name", own), key)
    return declared


def _values(declared: networks.Declared, element: Element) -> dict[str, str]:
    given = [(data.line, data.attributes.get("key"), data.value) for data in element.all("data")]
    return declared.values(element.tag, given)


def read(content: Content) -> InstanceBuilder:
    document, root = content.document, content.xml
    if root.tag != "graphml" or len(root.all("graph")) != 1:
        raise document.error(root.line, "expected GraphML with exactly one graph")
    graph, node_keys, edge_keys = root.all("graph")[0], _declared(content, "node"), _declared(content, "edge")
    nodes = [
        networks.Node(node.line, node.required(document, "id"), _values(node_keys, node)) for node in graph.all("node")
    ]
    usual, edges = str(graph.attributes.get("edgedefault") == "directed").lower(), []
    for edge in graph.all("edge"):
        u, v = edge.required(document, "source"), edge.required(document, "target")
        directed = edge.attributes.get("directed", usual) == "true"
        edges.append(networks.Edge(edge.line, u, v, _values(edge_keys, edge), directed))
    builder = networks.builder_of(content, nodes, edges)
    builder.kidney = _is_kidney(root, graph)
    return builder


def _is_kidney(root: Element, graph: Element) -> bool:
    keys = {key.attributes.get("id") for key in root.all("key") if key.attributes.get("attr.name") == "kidney"}
    return any(data.value.lower() in ("true", "1") for data in graph.all("data") if data.attributes.get("key") in keys)
