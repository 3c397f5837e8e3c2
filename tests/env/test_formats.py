"""Formats are known by their content, and each reads as its own tools write it."""

import bz2
import gzip
import io
import json
import lzma
import warnings
import zipfile

import networkx
import numpy as np
import pytest
import scipy.io
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st

import samples
from samples import DELORME, GML, GRAPHML, INPUT, MARKET, NDDS, NODE_LINK, kep, kep_xml, workbook
from stochmatch_env import UNLIMITED, InputError, Notice, TooLargeError, generate, load, load_pool
from stochmatch_env.files import FORMATS, LoadOptions, read_file

pytestmark = pytest.mark.filterwarnings("ignore::stochmatch_env.Notice")

SHEET = workbook({"Edges": [["u", "v", "p"], ["a", "b", 0.5], ["b", "c", 0.25]]})
PATHS = [GRAPHML, GML, NODE_LINK, samples.DICTIONARIES, MARKET, SHEET, "u v p\na b 0.5\nb c 0.25\n"]
PATHS += [samples.GEXF, samples.RECORDS, samples.RECORD_LINES]
POOLS = [samples.WMD, samples.LEGACY, INPUT + NDDS, DELORME, kep(1), kep(2), kep(3), kep(1, str), kep_xml()]
PACKINGS = {"": bytes, ".gz": gzip.compress, ".xz": lzma.compress, ".bz2": bz2.compress}


def as_bytes(content):
    return content.encode() if isinstance(content, str) else content


def edges_of(instance):
    return {(frozenset(instance.edge_ids(e)), instance.p[e], instance.w[e]) for e in range(instance.num_edges)}


@pytest.mark.parametrize("packing", PACKINGS)
@pytest.mark.parametrize("name", ["a.txt", "a.dat", "a"])
def test_every_format_is_known_by_its_content_packed_or_not(write, name, packing):
    def written(content):
        return write(name + packing, PACKINGS[packing](as_bytes(content)))

    for content in PATHS:
        path = load(written(content))
        assert (np.sort(path.edges).tolist(), path.p.tolist(), path.name) == ([[0, 1], [1, 2]], [0.5, 0.25], "a")
    for content in POOLS:
        pool = load_pool(written(content))
        assert pool.arcs.tolist() == [[0, 1], [1, 0], [1, 2], [3, 2]]
        assert pool.scores.tolist() == [1, 1, 0, 1]
        assert pool.counts() == {"pairs": 3, "altruists": 1, "arcs": 3, "two_cycles": 1, "three_cycles": 0}


def test_the_samples_cover_every_format_and_the_help_and_refusals_list_them(write, cli):
    contents = *PATHS, *POOLS, samples.JSON, samples.PAJEK
    sentences = [read_file(write("a", content), LoadOptions(probability=1)).how for content in contents]
    assert {sentence.partition(":")[0] for sentence in sentences} == {f"Read as {each.name}" for each in FORMATS}
    unknown = {"a.col": "p edge 2 1\ne 1 2\n", "a.json": '{"a": 1}', "a.svg": "<svg/>", "a.png": b"\x89PNG\0\xff\x81"}
    texts = [cli("inspect", write(name, content), status=2).err for name, content in unknown.items()]
    for text in *texts, " ".join(cli("inspect", "--help").out.replace("-\n", "-").split()).replace("- ", "-"):
        assert [each.name for each in FORMATS if each.name not in text] == []


def test_a_packed_file_finds_its_companion(write):
    write("a.ndds.gz", gzip.compress(NDDS.encode()))
    assert load_pool(write("a.input.gz", gzip.compress(INPUT.encode()))).counts()["altruists"] == 1
    with pytest.raises(InputError, match=r"give the \.input file"):
        load_pool(write("a.ndds", NDDS))


def write_node_link(graph, path):
    path.write_text(json.dumps(networkx.node_link_data(graph, edges="links")))


WRITERS = [networkx.write_graphml, networkx.write_gml, write_node_link, networkx.write_edgelist]


@pytest.mark.parametrize("writer", WRITERS)
def test_graphs_as_networkx_writes_them(tmp_path, writer):
    instance = generate("saidman", pairs=20, patience=2, seed=0).replace(w=np.pi)
    writer(instance.to_networkx(), tmp_path / "a")
    again = load(tmp_path / "a")
    assert edges_of(again) == edges_of(instance)
    assert instance.num_edges > 3
    assert writer is networkx.write_edgelist or (again.kidney and (again.patience == 2).all())


@pytest.mark.parametrize("writer", [*WRITERS, networkx.write_gexf])
def test_directed_graphs_are_pools_when_asked(tmp_path, writer):
    graph = networkx.DiGraph([("a", "b", {"failure": 0.1}), ("b", "a", {"failure": 0.4}), ("b", "c", {"failure": 0.2})])
    writer(graph, tmp_path / "a")
    with pytest.raises(InputError, match="--as pool"):
        load(tmp_path / "a")
    assert load(tmp_path / "a", as_="pool").p.tolist() == pytest.approx([0.54])
    writer(networkx.DiGraph(graph.edges), tmp_path / "a")
    assert load(tmp_path / "a", failure_rate=0.5).p.tolist() == [0.25]


def test_a_directed_file_is_refused_until_its_kind_is_given_and_its_nodes_may_be_altruists(tmp_path):
    graph = networkx.DiGraph([("n", "a", {"p": 0.5}), ("a", "b", {"p": 0.5})])
    graph.nodes["n"]["altruist"] = True
    networkx.write_graphml(graph, tmp_path / "a")
    with pytest.raises(InputError, match=r"--as pool.*--as graph"):
        load(tmp_path / "a")
    assert load(tmp_path / "a", as_="graph").num_edges == 2
    assert load_pool(tmp_path / "a").altruist.tolist() == [True, False, False]


def test_an_undirected_edge_of_a_pool_is_an_arc_each_way(write):
    assert load(write("a.gml", GML), as_="pool").p.tolist() == [0.5**2, 0.25**2]


def test_links_go_by_id_where_they_can_and_else_by_position(write):
    for ids, ends in ((2, 0, 1), ("0", "1")), ((7, 8, 9), ("7", "8")):
        text = json.dumps({"nodes": [{"id": each} for each in ids], "links": [{"source": 0, "target": 1, "p": 1}]})
        assert load(write("a.json", text)).edge_ids(0) == ends


def test_graphml_with_gephis_weights_and_igraphs_gaps(write):
    keys = {"weight": "edge", "reward": "edge", "p": "edge", "patience": "node", "rate": "node"}
    text = "<graphml>" + "".join(f'<key id="{key}" for="{owner}" attr.name="{key}"/>' for key, owner in keys.items())
    text += """<graph><node id="n0"><data key="patience">Inf</data><data key="rate">NaN</data></node>
    <node id="n1"><data key="patience">2</data></node><edge source="n0" target="n1">
    <data key="weight">1.0</data><data key="reward">3.0</data><data key="p">5.0E-1</data></edge></graph></graphml>"""
    graph = load(write("a.graphml", text))
    assert (graph.w.tolist(), graph.patience.tolist(), graph.rates) == ([3], [UNLIMITED, 2], None)
    with pytest.raises(InputError, match="keep one"):
        load(write("a.graphml", text.replace(">1.0<", ">2.0<")))


@pytest.mark.parametrize("layout", [np.array, scipy.sparse.coo_array])
def test_matrices_as_scipy_writes_them(tmp_path, layout):
    def loaded(rows, **options):
        scipy.io.mmwrite(tmp_path / "a.mtx", layout(np.array(rows)))
        return load(tmp_path / "a.mtx", **options)

    wide = loaded([[0.5, 0, 0.25], [0, 0, 1]])
    assert {(*wide.edge_ids(e), wide.p[e]) for e in range(3)} == {
        ("row 1", "column 1", 0.5),
        ("row 1", "column 3", 0.25),
        ("row 2", "column 3", 1),
    }
    assert wide.num_vertices == 5
    assert loaded([[0, 0.9], [0.6, 0]], as_="pool").p.tolist() == [0.9 * 0.6]
    assert loaded([[0, 0.1], [0.4, 0]], as_="pool", columns="u,v,failure").p.tolist() == [0.9 * 0.6]
    assert loaded([[0, 3], [3, 0]], probability=0.5).w.tolist() == [3]
    assert loaded([[0, 0.5], [0.5, 0]], as_="two-sided").num_edges == 2


def test_a_matrix_without_its_sizes_needs_columns_and_one_with_them_keeps_them(write):
    start, options = "%MatrixMarket matrix coordinate pattern general\n", {"as_": "two-sided", "probability": 0.5}
    for sizes in "% 3 2\n", "2 2 3\n":
        assert load(write("a.mtx", start + sizes + "1 1\n1 2\n2 1\n"), columns="u,v", **options).num_edges == 3
    with pytest.raises(InputError, match="--columns"):
        load(write("a.mtx", start + "1 1\n1 2\n2 1\n"), **options)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (MARKET.replace("0.25", "0,25"), "line 5: .*decimal points"),
        (MARKET.replace("3 3 2", "3 3 3"), "truncated"),
        (MARKET.replace("3 3 2", "3 3 99999999999"), "limit"),
        (MARKET.replace("3 2 0.25", "3 3 0.25"), "line 5: self-loop"),
        (MARKET.replace("3 2 0.25", "3 2.5 0.25"), "line 5: .*whole numbers"),
        (MARKET.replace("0.25", "0.2.5"), "line 5: .*a value"),
        (MARKET.replace(" 0.25", ""), "line 5: .*a value"),
        ("%%MatrixMarket matrix array real symmetric\n2 2\n0\n0.5\n", "2 lines of entries.*announce 3"),
        (samples.GEXF.replace('target="3"', 'target="c"'), "line 5: unknown vertex 'c'"),
        (samples.GEXF.replace('label="c"/>', "><nodes/></node>"), "line 3: nested"),
        (samples.PAJEK.replace("2 3 0.25", "2 4 0.25"), "line 9: unknown vertex '4'"),
        (samples.PAJEK.replace("*Edges", "*Matrix"), "line 7: .*Matrix is not read"),
        (samples.RECORDS.replace("0.25", "[]"), "line 2: p must be a number"),
        (samples.RECORDS[:-1] + ",\n3]", "line 3: .*must be an object"),
        (samples.RECORD_LINES + '\n{"u": "c", "p": 1}', "line 4: v is empty"),
        ("schema: 1\ndonors:\n  '1': {}\n", "YAML.*JSON"),
        (b"PAR1\x15\x00PAR1", "Parquet.*CSV"),
        (DELORME.replace("3,1,1,0,0", "3,0,1,0,0"), "Nr_NDD is 1"),
        (DELORME.replace("(3,2)", "(3,4)"), "line 11: unknown vertex 4"),
        (DELORME + "(2,0),1,1\n", "line 12: .*more arcs"),
        (DELORME[:-10], "truncated"),
        (GML[:-3], "line .: bad or truncated GML"),
        ("graph [" + "a [" * 5000, "nested too deeply"),
        (NODE_LINK.replace('"target": 2', '"target": 3'), "line 2: unknown vertex"),
        (NODE_LINK.replace("0.25", "[]"), "line 3: p must be a number"),
        (samples.DICTIONARIES[:-4], "does not end"),
        (kep(1, lambda _: "high"), "score must be a number"),
        (kep_xml().replace("<score>1</score>", "", 1), "line 3: the match needs one score"),
        (gzip.compress(GML.encode())[:-9], "damaged or truncated"),
        (SHEET[:-30], "damaged or truncated"),
        (b"\xd0\xcf\x11\xe0 and so on", "save it as .xlsx"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 40 else "",
)
def test_wrong_files_give_their_cause(write, content, cause):
    with pytest.raises(InputError, match=cause):
        load(write("a.txt", content), failure_rate=0)


@pytest.mark.parametrize(("name", "content"), [("a.yaml", "- [a, b]\n"), ("a.json", '{"a": 1}'), ("a.xml", "<a/>")])
def test_columns_are_not_advised_for_what_is_no_table(write, name, content):
    with pytest.raises(InputError, match="export") as refusal:
        load(write(name, content))
    assert "--columns" not in str(refusal.value)


def test_gexf_as_networkx_writes_it(tmp_path):
    instance = generate("saidman", pairs=20, patience=2, seed=0).replace(w=np.pi, kidney=False)
    networkx.write_gexf(instance.to_networkx(), tmp_path / "a")
    again = load(tmp_path / "a")
    assert edges_of(again) == edges_of(instance)
    assert set(again.patience) == {2}


def test_a_weight_that_gexf_leaves_out_is_1(write):
    assert load(write("a.gexf", samples.GEXF.replace('target="2"', 'target="2" weight="4"'))).w.tolist() == [4, 1]


def test_pajek_as_networkx_writes_it(tmp_path):
    graph = networkx.Graph([("Ann Lee", "Bo", {"weight": 0.25}), ("Bo", "Cy", {"weight": 0.5})])
    networkx.write_pajek(graph, tmp_path / "a")
    expected = {(frozenset((u, v)), p, 1) for u, v, p in graph.edges(data="weight")}
    assert edges_of(load(tmp_path / "a", columns="p=weight")) == expected


@pytest.mark.parametrize("links", ["*Arcs\n1 2\n1 3\n*Edges\n2 3\n", "*Edgeslist\n2 3\n*Arcslist\n1 2 3\n"])
def test_pajeks_arcs_go_one_way_and_its_edges_both(write, links):
    pool = load_pool(write("a.net", "*Vertices 3\n" + links))
    assert sorted(pool.arcs.tolist()) == [[0, 1], [0, 2], [1, 2], [2, 1]]


@pytest.mark.parametrize("number", ["1e-05", "1E-5", "+25e-2", "2.5e-1", ".5e-1", "1e0"])
def test_gml_exponents(write, number):
    graph = load(write("a.gml", GML.replace("p 0.5", f"p {number} weight 3e+06").replace("0.25", "0.25 weight 2")))
    assert (graph.p[0], graph.w[0]) == (float(number), 3_000_000)


def test_a_gml_label_that_looks_like_a_number_is_kept(write):
    assert load(write("a.gml", GML.replace('"a"', '"room 1e5"'))).ids[0] == "room 1e5"


def test_a_matrix_that_claims_integers_keeps_its_fractions(write):
    path = write("a.mtx", "%%MatrixMarket matrix coordinate integer general\n2 3 3\n1 1 2.7\n2 2 0.5\n2 3 1e2\n")
    with pytest.warns(Notice, match="not every entry is whole"):
        assert load(path, probability=1).w.tolist() == [2.7, 0.5, 100]


@pytest.mark.parametrize("sizes", ["0 0", "0 3", "3 0"])
def test_an_empty_array_has_no_edges(write, sizes):
    assert load(write("a.mtx", f"%%MatrixMarket matrix array real general\n{sizes}\n")).num_edges == 0


def test_matrix_market_runs_from_rows_to_columns_unless_reversed(write):
    path = write("a.mtx", "%%MatrixMarket matrix coordinate real general\n2 2 1\n1 2 0.5\n")
    assert load_pool(path).arcs.tolist() == [[0, 1]]
    assert load_pool(path, columns="v,u,p").arcs.tolist() == [[1, 0]]


def test_the_limit_on_size_applies_after_unpacking(write, monkeypatch):
    monkeypatch.setattr("stochmatch_env.files.decoding.unpacking.MAX_BYTES", 10_000)
    for pack in gzip.compress, lzma.compress, bz2.compress, lambda data: SHEET:
        with pytest.raises(TooLargeError, match="once unpacked"):
            load(write("a.csv", pack(samples.CSV.encode() + b"\n" * 10_000)))


TABLES = [
    samples.CSV,
    "donor,patient,P(fail),score\na,b,0.1,2\nb,a,40%,3\n",
    ",a,b\na,0,0.9\nb,0.6,0\n",
    "1 2 1\n2 1 1\n",
]
READINGS = [{}, {}, {"as_": "pool"}, {"as_": "two-sided", "probability": 1}, {"columns": "u,v,p", "skip_loops": True}]
READINGS += [{"columns": "p=weight"}, {"columns": "u=v,v=u", "skip_incomplete": True, "out_of": 10}]
PIECES = [
    b"",
    *b'" , ; [ ] { } ( ) < > - # % . 0 9 e null true 1e999 [] {} "x" \\ud800 99999999999999999999 \n'.split(b" "),
    b" ",
    b"\xff",
    b"\0",
]


def damaged(data, rng):
    data = bytearray(data)
    for _ in range(rng.integers(1, 4)):
        at = rng.integers(len(data) + 1)
        data[at : at + rng.choice([0, 1, 1, 3, 12])] = PIECES[rng.integers(len(PIECES))]
    return bytes(data)


def with_a_damaged_sheet(rng):
    out, source = io.BytesIO(), zipfile.ZipFile(io.BytesIO(SHEET))
    with zipfile.ZipFile(out, "w") as archive:
        for name in source.namelist():
            archive.writestr(name, damaged(source.read(name), rng) if "sheet1" in name else source.read(name))
    return out.getvalue()


@pytest.mark.slow
@settings(max_examples=4000)
@given(st.integers(0, 2**32))
def test_damaged_files_load_or_are_refused_but_never_crash(write, seed):
    rng = np.random.default_rng(seed)
    whole = [
        *PATHS,
        *POOLS,
        *TABLES,
        samples.JSON,
        samples.PAJEK,
        *(pack(GML.encode()) for pack in PACKINGS.values()),
        None,
    ]
    content = whole[rng.integers(len(whole))]
    name = rng.choice(["a.txt", "a.txt", *(f"a{suffix}" for each in FORMATS for suffix in each.suffixes)])
    path = write(name, with_a_damaged_sheet(rng) if content is None else damaged(as_bytes(content), rng))
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        try:
            item = read_file(path, LoadOptions(**READINGS[rng.integers(len(READINGS))])).item
        except InputError as error:
            assert str(error).startswith(str(path))
        else:
            assert item.p is None or ((item.p >= 0) & (item.p <= 1)).all()
