"""What a result does not depend on is no reason to refuse a file or a graph."""

import json

import networkx
import pytest

from samples import GRAPHML
from stochmatch_env import InputError, Instance, Notice, load, load_pool

pytestmark = pytest.mark.filterwarnings("ignore::stochmatch_env.Notice")

EDGE = Instance([(0, 1)], 0.5, vertices="ab")


@pytest.mark.parametrize(
    "spare", ["failure rate,rejected", "Score (A),Score (B)", "which donor,Which donor", "P(no answer),donor"]
)
def test_spare_columns(write, spare):
    assert load(write("a.csv", f"u,v,Probability,{spare}\na,b,0.5,x,y\n")) == EDGE


@pytest.mark.parametrize("name", ["a.csv", "a.txt", "a.gml", "a.net"])
@pytest.mark.parametrize(
    "title",
    [
        "graph [draft]",
        "Nr_Pairs = 2",
        "%%MatrixMarket export",
        "# NUMBER ALTERNATIVES: 2",
        "March pool {draft}",
        "2024,3\n1,March",
        "*Vertices of March",
        "Donor, recipient, failure",
    ],
)
def test_a_title_that_looks_like_something_else(write, name, title):
    assert load(write(name, f"{title}\nu,v,p\na,b,0.5\n")) == EDGE


@pytest.mark.parametrize("header", ["name,pair id", "Name (patient),note", "Pair ID,note"])
def test_a_vertex_tables_ids(write, header):
    table = write("v.csv", f"{header},patience\na,1,2\nb,2,2\n")
    assert load(write("a.csv", "u,v,p\na,b,0.5\n"), vertices=table) == EDGE.replace(patience=2)


def test_a_graphml_label_given_twice(write):
    text = GRAPHML.replace("<graph ", '<key id="label"/><graph ')
    text = text.replace('<node id="a"/>', '<node id="a"><data key="label">x</data><data key="label">y</data></node>')
    assert load(write("a.graphml", text)).p.tolist() == [0.5, 0.25]
    with pytest.raises(InputError, match="p is given twice"):
        load(write("a.graphml", text.replace("</edge>", '<data key="k">1</data></edge>')))


@pytest.mark.parametrize("value", ["NA", "unknown", ">95", -1, 999, True, [0.5], {"class I": 3}])
def test_an_unknown_cpra_or_blood_type(write, value):
    kep = {"data": {"d": {"matches": [{"recipient": "a", "score": 1}]}}, "recipients": {"a": {"pra": value}}}
    vertices = [{"id": "a", "cpra": value, "blood_type": value}, {"id": "d"}]
    own = {"format": "stochmatch/1", "vertices": vertices, "arcs": [{"u": "d", "v": "a", "donor": value}]}
    for content in kep, own:
        pool = load_pool(write("a.json", json.dumps(content)))
        assert (pool.arcs.tolist(), pool.cpra) == ([[1, 0]], None)


def test_our_json_with_a_users_own_fields(write):
    vertices = [{"id": "a", "PRA": 5, "bloodtype": "O"}, {"id": "b"}]
    arcs = [{"u": "a", "v": "b", "donors": 2, "match rate": "low"}]
    path = write("a.json", json.dumps({"format": "stochmatch/1", "vertices": vertices, "arcs": arcs}))
    with pytest.warns(Notice, match="'PRA', 'bloodtype', 'donors', 'match rate'"):
        assert load_pool(path).arcs.tolist() == [[0, 1]]


def test_preflibs_table_with_two_columns_of_pra(write):
    write("a.dat", "Pair,PRA,vPRA,Altruist\n1,0,0,0\n2,0,0,1\n")
    assert load_pool(write("a.wmd", "2,1\n1,Pair 1\n2,Pair 2\n1,0,1\n")).altruist.tolist() == [False, True]


@pytest.mark.parametrize(
    ("of_edge", "of_node"),
    [
        *(({"value": value}, {}) for value in ("high", -3, None, [1, 2], float("nan"))),
        ({"value": 2, "profit": 3}, {}),
        *(({}, {name: value}) for name in ("t", "arrivals") for value in ("noon", -1, [1, 2])),
        ({}, {"t": 0.5}),
    ],
)
def test_networkx_attributes_that_serve_another_purpose(of_edge, of_node):
    graph = networkx.Graph([("a", "b", {"p": 0.5} | of_edge)])
    graph.nodes["a"].update(of_node)
    with pytest.warns(Notice, match="ignored the"):
        assert Instance.from_networkx(graph) == EDGE


def test_an_attribute_is_read_on_every_edge_or_on_none():
    graph = networkx.Graph([(0, 1, {"p": 1, "value": 3}), (1, 2, {"p": 1, "value": "high"})])
    assert Instance.from_networkx(graph).w.tolist() == [1, 1]


def test_our_own_names_win_and_are_checked():
    attributes = {"p": 0.5, "P": "x", "failure": "x", "rejected": "x", "w": 2, "W": "x", "weight": "x"}
    assert Instance.from_networkx(networkx.Graph([("a", "b", attributes)])) == EDGE.replace(w=2)
    with pytest.raises(InputError, match="edge 0: w must be a number"):
        Instance.from_networkx(networkx.Graph([("a", "b", {"p": 0.5, "weight": "high"})]))
