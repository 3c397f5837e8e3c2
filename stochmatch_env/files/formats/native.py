"""Our own JSON format, for graphs (`edges`), set systems (`sets`) and kidney pools (`arcs`)."""

import difflib
import json
import re
from collections.abc import Iterator
from typing import Any

from ...arrays import rows_of
from ...errors import InputError, option
from ...instances.base import BaseInstance
from ...instances.graph import Instance
from ...instances.pool import KidneyPool, every_arc, roles_of
from ...instances.sets import SetInstance
from ...instances.vertex_attributes import PATIENCE, stated_values
from ...text.headings import read_heading
from ..building.builder import InstanceBuilder
from ..building.content import Content
from ..building.options import GRAPH, POOL, SETS, attributes_of
from ..decoding.json_tree import Place

FORMAT = "stochmatch/1"
FORMAT_WITH_ATTRIBUTES = "stochmatch/2"  # So that a release that would ignore a `VertexAttribute` refuses the file.
SHAPES = {"edges": GRAPH, "sets": SETS, "arcs": POOL}
_LABEL_KEYS = {"blood_type": "blood_types", "donor_blood_type": "donor_blood_types", "which_recipient": "recipients"}
_PERSON_KEYS = {"cpra": "cpra"} | _LABEL_KEYS
_ARC_LABELS = "donor", "untyped"
_DESCRIPTIVE = {*_ARC_LABELS, *_PERSON_KEYS}  # Few uses need these, so one that is unreadable is only mentioned.
_ITEM_FIELDS = {
    "edges": {"u", "v", "p", "w"},
    "sets": {"members", "p", "w"},
    "arcs": {"u", "v", "p", "score", *_ARC_LABELS},
}


def read(content: Content) -> InstanceBuilder:
    tree = content.tree
    root, ignored = tree.root, set[str]()
    stated = tree.get(root, (), "format", "text")
    if stated not in (FORMAT, FORMAT_WITH_ATTRIBUTES):
        newer = re.fullmatch(r"stochmatch/([3-9]|[1-9]\d+)", stated)
        advice = "is newer than this release reads: upgrade stochmatch" if newer else f"is not {FORMAT!r}"
        raise tree.error(("format",), f"the format {stated!r} {advice}")
    shapes = [shape for shape in SHAPES if shape in root]
    if len(shapes) != 1:
        raise tree.error((), "the file must have exactly one of 'edges', 'sets' and 'arcs'")
    shape = shapes[0]
    builder = InstanceBuilder(content, SHAPES[shape], tree.line)

    def check_fields(item: dict[str, Any], place: Place, known: set[str]) -> None:
        for key in () if item.keys() <= known else sorted(item.keys() - known - ignored):
            absent, heading = known - item.keys() - _DESCRIPTIVE, read_heading(key)
            synonyms = absent & {heading.role} if heading.standard else set()
            for meant in [*difflib.get_close_matches(key.lower(), absent, 1, 0.8), *synonyms]:
                raise tree.error((*place, key), f"unknown field {key!r}: did you mean {meant!r}?")
            ignored.add(key)

    def label(item: dict[str, Any], key: str) -> str:
        value = item.get(key)
        if type(value) is float and value.is_integer():
            value = int(value)
        if type(value) in (str, int):
            return str(value)
        if value is not None:
            ignored.add(key)
        return ""

    check_fields(root, (), {"format", "name", "vertices", "kidney", shape})
    builder.name = tree.get(root, (), "name", "text", builder.name)
    attributes = [attribute.name for attribute in attributes_of(builder.kind)]
    vertex_fields = {"id", *attributes} | ({"role", *_PERSON_KEYS} if shape == "arcs" else set())
    for place, vertex in tree.objects(tree.get(root, (), "vertices", "a list", []), ("vertices",)):
        check_fields(vertex, place, vertex_fields)
        if stated == FORMAT_WITH_ATTRIBUTES and (undeclared := vertex.keys() - vertex_fields):
            cause = f"no model that is known here has the vertex attribute {min(undeclared)!r}"
            raise tree.error((*place, min(undeclared)), f"{cause}: choose its {option('model')}, or upgrade stochmatch")
        if (
            role := tree.get(vertex, place, "role", "text", "pair") if shape == "arcs" else "pair"
        ) not in builder.roles:
            raise tree.error(place, f"the role must be pair, altruist or unpaired, not {role!r}")
        name = str(tree.get(vertex, place, "id", "an id"))
        builder.add_vertex(
            place, name, {key: tree.get(vertex, place, key, "a number", None) for key in attributes}, role
        )
        if shape == "arcs":
            labels = {field: label(vertex, key) for key, field in _LABEL_KEYS.items()}
            builder.describe(name, vertex.get("cpra"), **labels)
    builder.closed = "vertices" in root
    for place, item in tree.objects(tree.get(root, (), shape, "a list"), (shape,)):
        check_fields(item, place, _ITEM_FIELDS[shape])
        if shape == "sets":
            members = enumerate(tree.get(item, place, "members", "a list"))
            names = [str(tree.expect(member, (*place, "members", i), "an id")) for i, member in members]
        else:
            names = [str(tree.get(item, place, "u", "an id")), str(tree.get(item, place, "v", "an id"))]
        p = tree.get(item, place, "p", "a number", None)
        w = tree.get(item, place, "score" if shape == "arcs" else "w", "a number", 1.0)
        builder.add_edge(place, names, p, w, *(label(item, key) for key in _ARC_LABELS if shape == "arcs"))
    tree.document.ignore("the fields", ignored)
    builder.kidney = shape == "edges" and tree.get(root, (), "kidney", "true or false", False)
    return builder


def to_json(item: BaseInstance | KidneyPool) -> str:
    """One vertex or edge on each line."""
    head: dict[str, Any] = {"format": FORMAT_WITH_ATTRIBUTES if item.vertex_attributes else FORMAT, "name": item.name}
    if isinstance(item, KidneyPool):
        lists = {"vertices": people_of(item), "arcs": _arcs(item)}
    elif isinstance(item, Instance | SetInstance):
        head |= {"kidney": True} if item.kidney else {}
        lists = {"vertices": _vertices(item), "edges" if isinstance(item, Instance) else "sets": _edges(item)}
    else:
        raise InputError("the caps on cycles and chains are not stored: save the kidney pool, and set them on loading")
    encode = json.JSONEncoder(ensure_ascii=False).encode
    blocks = [f'"{key}": [\n  ' + ",\n  ".join(map(encode, rows)) + "\n ]" for key, rows in lists.items()]
    return ",\n ".join([encode(head)[:-1], *blocks]) + "}\n"


def _stated_at(stated: dict[str, list[float | None]], v: int) -> dict[str, Any]:
    return {name: values[v] for name, values in stated.items() if values[v] is not None}


def _vertices(instance: BaseInstance) -> Iterator[dict[str, Any]]:
    stated = stated_values(instance)
    for v, name in enumerate(instance.ids):
        yield {"id": name, PATIENCE.name: None} | _stated_at(stated, v)


def _edges(instance: BaseInstance) -> Iterator[dict[str, Any]]:
    for row, p, w in rows_of(instance.edges, instance.p, instance.w):
        names = [instance.ids[v] for v in row if v >= 0]
        yield ({"u": names[0], "v": names[1]} if isinstance(instance, Instance) else {"members": names}) | {
            "p": p,
            "w": w,
        }


def people_of(pool: KidneyPool) -> Iterator[dict[str, Any]]:
    """Each vertex's fields, without those that are not known."""
    stated = stated_values(pool)
    lists = {key: values for key, field in _PERSON_KEYS.items() if (values := getattr(pool, field)) is not None}
    for v, (name, role) in enumerate(zip(pool.ids, roles_of(pool), strict=True)):
        facts = {key: values[v] for key, values in lists.items() if values[v] != "" and values[v] == values[v]}
        yield {"id": name, "role": role} | facts | _stated_at(stated, v)


def _arcs(pool: KidneyPool) -> Iterator[dict[str, Any]]:
    arcs, scores, p = every_arc(pool)
    for arc, ((u, v), score) in enumerate(rows_of(arcs, scores)):
        fields = {"u": pool.ids[u], "v": pool.ids[v], "score": score} | ({} if p is None else {"p": p[arc]})
        labels = zip(_ARC_LABELS, (pool.donors, pool.untyped), strict=True)
        yield fields | {key: values[arc] for key, values in labels if values and values[arc]}
