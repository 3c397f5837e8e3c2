"""GEXF, Gephi's own format. It is read from the parsed tree, so that errors have lines."""

from ..building import networks
from ..building.builder import InstanceBuilder
from ..building.content import Content
from ..decoding.xml_tree import Element


def _listed(parent: Element, tag: str) -> list[Element]:
    """GEXF keeps each `node` in a `nodes`, and so on."""
    return [child for group in parent.all(f"{tag}s") for child in group.all(tag)]


def _declared(content: Content, graph: Element, tag: str) -> networks.Declared:
    declared = networks.Declared(content)
    for group in graph.all("attributes"):
        for attribute in group.all("attribute") if group.attributes.get("class") == tag else ():
            key = attribute.required(content.document, "id")
            declared.add(key, attribute.attributes.get("title", key), attribute)
    return declared


def _values(declared: networks.Declared, element: Element) -> dict[str, str]:
    given = [
        (each.line, each.attributes.get("for"), each.attributes.get("value", ""))
        for each in _listed(element, "attvalue")
    ]
    return declared.values(element.tag, given)


def read(content: Content) -> InstanceBuilder:
    document, root = content.document, content.xml
    if root.tag != "gexf" or len(root.all("graph")) != 1:
        raise document.error(root.line, "expected GEXF with exactly one graph")
    graph = root.all("graph")[0]
    of_nodes, of_edges = _declared(content, graph, "node"), _declared(content, graph, "edge")
    if graph.attributes.get("mode") == "dynamic":
        document.mention("ignored the times of this dynamic graph")
    nodes, labels = [], []
    for node in _listed(graph, "node"):
        if node.all("nodes"):
            raise document.error(node.line, "nested graphs are not supported")
        nodes.append(networks.Node(node.line, node.required(document, "id"), _values(of_nodes, node)))
        labels.append(node.attributes.get("label", ""))
    listed, edges = _listed(graph, "edge"), []
    has_weights = any("weight" in edge.attributes for edge in listed)  # Gephi leaves out a weight of 1.
    for edge in listed:
        u, v = edge.required(document, "source"), edge.required(document, "target")
        weight = {"weight": edge.attributes.get("weight", "1")} if has_weights else {}
        directed = edge.attributes.get("type", graph.attributes.get("defaultedgetype")) == "directed"
        edges.append(networks.Edge(edge.line, u, v, weight | _values(of_edges, edge), directed))
    return networks.builder_of(content, *networks.by_labels(document, nodes, edges, labels))
