"""Node-link JSON, as networkx and D3 write it. It is read from the parsed tree, so that errors have lines."""

from typing import Any

from ..building import networks
from ..building.builder import InstanceBuilder
from ..building.content import Content
from ..decoding.json_tree import JsonTree, Place

_ENDS = "source", "target"


def read(content: Content) -> InstanceBuilder:
    tree = content.tree
    root, section = tree.root, "links" if "links" in tree.root else "edges"
    nodes = list(tree.objects(tree.get(root, (), "nodes", "a list"), ("nodes",)))
    links = list(tree.objects(tree.get(root, (), section, "a list"), (section,)))
    tree.document.ignore("the fields", root.keys() - {"nodes", section, "directed", "multigraph", "graph"})
    key = "id" if any("id" in node for _, node in nodes) else "name"
    names = [_text(tree, node, place, key) if key in node else str(place[-1]) for place, node in nodes]
    if key == "name" and len(set(names)) < len(names):
        key, names = "", [str(position) for position in range(len(nodes))]

    ends = [[_text(tree, link, place, end) for end in _ENDS] for place, link in links]
    are_numbers = all(type(link[end]) is int and 0 <= link[end] < len(names) for _, link in links for end in _ENDS)
    if are_numbers and (key != "id" or not {name for pair in ends for name in pair} <= set(names)):
        if key == "id":
            _check_positions(tree, {name for pair in ends for name in pair}, set(names))
        ends = [[names[link[end]] for end in _ENDS] for _, link in links]
    directed = tree.get(root, (), "directed", "true or false", False)
    found_nodes = [
        networks.Node(place, name, _without(node, key)) for (place, node), name in zip(nodes, names, strict=True)
    ]
    edges = [
        networks.Edge(place, u, v, _without(link, *_ENDS), directed)
        for (place, link), (u, v) in zip(links, ends, strict=True)
    ]
    builder = networks.builder_of(content, found_nodes, edges, tree.line)
    builder.kidney = isinstance(root.get("graph"), dict) and root["graph"].get("kidney") is True
    return builder


def _check_positions(tree: JsonTree, ends: set[str], ids: set[str]) -> None:
    if ends & ids:
        cause = f"the end {min(ends & ids)} is a node's id, but the end {min(ends - ids)} can only be a position"
        raise tree.document.error(None, f"{cause}: write every link's ends as ids")
    tree.document.mention("none of the links' ends is an id, so they are read as positions among the nodes")


def _text(tree: JsonTree, item: dict[str, Any], place: Place, key: str) -> str:
    """networkx writes a tuple, such as a lattice's node, as a list."""
    return str(tuple(item[key]) if isinstance(item.get(key), list) else tree.get(item, place, key, "an id"))


def _without(item: dict[str, Any], *keys: str) -> dict[str, Any]:
    return {key: value for key, value in item.items() if key not in keys}
