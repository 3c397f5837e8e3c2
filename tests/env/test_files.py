import os

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from helpers import ROOT, graphs
from samples import CSV, GRAPHML, INPUT, JSON, LEGACY, WMD, kep
from stochmatch_env import (
    UNLIMITED,
    InputError,
    Instance,
    Notice,
    TooLargeError,
    generate,
    load,
    load_pool,
    saidman_pool,
    save,
)
from stochmatch_env.files import LoadOptions, read_file

pytestmark = pytest.mark.filterwarnings("ignore::stochmatch_env.Notice")

EXPECTED = Instance([(0, 1), (1, 2)], [0.9, 1], [1.5, 1200], vertices=["Zoë", "007", "Bo"])


def read_item(path):
    return read_file(path, LoadOptions()).item


@pytest.mark.parametrize(
    "content",
    [
        CSV,
        CSV.replace("\n", "\r\n").encode("utf-8-sig"),
        CSV.replace("\n", "\r"),
        CSV.replace(",", "\t").encode("utf-16"),
        ("\ufeff" + CSV).encode("utf-16-be"),
        CSV.replace(",", ";").replace(".", ",").replace("1200", "1.200").encode("cp1252"),
        CSV.replace("1200", '"1,200"'),
        CSV.replace("0.9,1.5", '"0,9","1,5"'),
        "Pool, March\n\n" + CSV + ",,,\n\n",
        "sep=;\n" + CSV.replace(",", " ; "),
        CSV.replace("0.9", "90 %").replace("Bo,1,", "Bo,100%,"),
        CSV + "Zoë,007,0.9,1.5\n",
        'Note,WEIGHT,Probability (%),Source,Target\n"two\nlines",1.5,90,Zoë,007\n,1200,100,007,Bo',
    ],
)
def test_ordinary_tables_read_like_clean_ones(write, content):
    assert load(write("edges.csv", content)) == EXPECTED


@pytest.mark.parametrize(
    ("name", "content", "line", "cause"),
    [
        ("a.csv", CSV.replace("0.9", "1.9"), 2, "p is 1.9"),
        ("a.csv", CSV.replace("1200", "nan"), 3, "must be a number"),
        ("a.csv", CSV.replace("1200", "-1"), 3, "w is -1"),
        ("a.csv", CSV.replace("1200", ""), 3, "w is empty"),
        ("a.csv", CSV.replace("Zoë", ""), 2, "u is empty"),
        ("a.csv", CSV + "\nBo,Bo,1,1", 5, "self-loop"),
        ("a.csv", CSV + "Bo,007,0.5,1", 4, "already on line 3"),
        ("a.csv", CSV + "Zoe\u0308,Bo,1,1", 4, "look alike"),
        ("a.csv", CSV.encode() + b"Bo,C\xe9,1,1", 4, "partly UTF-8"),
        ("a.csv", CSV + "Bo,Cy", 4, "truncated"),
        ("a.csv", CSV.replace("0.9", "0,9"), 2, "more cells"),
        ("a.csv", CSV.replace("Zoë", '"Zoë'), 2, "not closed"),
        ("a.csv", "u;v;p;w\na;b;1;1.234\n", 2, "thousands"),
        ("a.csv", "u,v,prob,chance\na,b,1,1\n", 1, "keep one"),
        ("a.csv", "a,b,0.5\n", 1, "header"),
        ("a.csv", "u,v,p\n", 1, "no edges"),
        ("a.csv", "", 1, "empty"),
        ("a.json", JSON.replace("0.25", "NaN"), 5, "NaN"),
        ("a.json", JSON.replace("0.25", "true"), 5, "edges.1..p must be a number"),
        ("a.json", JSON.replace('"v": 7', '"v": 8'), 5, "unknown vertex '8'"),
        ("a.json", JSON.replace('"w"', '"weight"'), 5, "did you mean 'w'"),
        ("a.json", JSON.replace('"w"', '"p"'), 5, "twice"),
        ("a.json", JSON.replace(": 2", ": -2"), 2, "patience"),
        ("a.json", JSON.replace('{"id": "b"}', '{"id": "a"}'), 3, "already on line 2"),
        ("a.json", JSON.replace("/1", "/3"), 1, "newer"),
        ("a.json", JSON[:-8], 5, "truncated"),
        ("a.json", "\n" + "[" * 100_000, 2, "nesting"),
        ("a.json", kep(3).replace('"schema": 3', '"schema": 4'), 2, "newer"),
        ("a.graphml", GRAPHML.replace("0.25", "2"), 4, "p is 2"),
        ("a.graphml", GRAPHML.replace('target="c"', 'target="d"'), 4, "unknown vertex"),
        ("a.graphml", GRAPHML[:-12], 5, "truncated"),
        ("a.graphml", '<!DOCTYPE g [<!ENTITY a "aaaa">]>' + GRAPHML, 1, "entity"),
        ("a.graphml", "<a>" * 1000, 1, "nesting"),
        ("a.wmd", WMD[:-8], 10, "truncated"),
        ("a.wmd", WMD + "3,1,1\n", 12, "more arcs"),
        ("a.wmd", WMD.replace("1,2,1.0", "0,2,1.0"), 7, "unknown vertex 0"),
        ("a.wmd", WMD.replace("1,4,0.0", "1,4,1"), 10, "altruist"),
        ("a.wmd", WMD.replace("S: 4", "S: 99999999999"), 1, "limit"),
        ("a.wmd", LEGACY.replace("4,4", "4000000,4"), 6, "name of vertex 5"),
        ("a.input", "99999999999 1\n", 1, "limit"),
        ("a.input", INPUT.replace("3 3", "3 4"), 5, "fewer arcs"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else None,
)
def test_wrong_files_give_file_line_and_cause(write, name, content, line, cause):
    with pytest.raises(InputError, match=rf"{name}, line {line}: .*{cause}"):
        read_item(write(name, content))


@pytest.mark.parametrize(
    ("name", "content", "mention"),
    [
        ("a.csv", "u,v,p,wieght\na,b,1,2\n", "wieght"),
        ("a.json", JSON.replace('"w"', '"colour"'), "colour"),
        ("a.input", INPUT.replace("-1 -1 -1", "0 0.5\n1 0.5"), "line 5"),
    ],
    ids=range(3),
)
def test_what_is_ignored_is_mentioned(write, name, content, mention):
    with pytest.warns(Notice, match=mention):
        read_item(write(name, content))


def test_a_vertex_table_gives_patience_and_rates(write):
    edges, table = write("e.csv", CSV), write("v.csv", "ID;Patience;Rate\n007;2;1,5\nZoë;;\nBo;inf;\n")
    instance = load(edges, vertices=table)
    assert (instance.ids, instance.patience.tolist()) == (("007", "Zoë", "Bo"), [2, UNLIMITED, UNLIMITED])
    assert instance.rates[0] == 1.5
    assert load(edges, vertices=table, patience=1).patience.tolist() == [
        1,
        UNLIMITED,
        UNLIMITED,
    ]
    with pytest.raises(InputError, match=r"e\.csv, line 3: unknown vertex 'Bo'"):
        load(edges, vertices=write("v.csv", "id\nZoë\n007\n"))
    with pytest.raises(InputError, match=r"v\.csv, line 2: patience"):
        load(edges, vertices=write("v.csv", "id,patience\nZoë,1.5\n007,1\nBo,1\n"))


def test_other_code_pages_by_option(write):
    assert load(write("a.csv", "u,v,p\nЮля,b,1".encode("cp1251")), encoding="cp1251").ids[0] == "Юля"


NAMES = "Ann", "Zoë", "José", "Müller", "007", "Ñu", "O’Neil", "€5", "½", "Þór"  # noqa: RUF001


@given(
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252"]),
    st.lists(st.sampled_from([*NAMES, "Юля", "李明", "✅", "Łódź"]), min_size=2, max_size=2, unique=True),
)
@settings(max_examples=400)
def test_a_short_table_keeps_its_names_in_every_documented_encoding(write, encoding, names):
    assume(encoding != "cp1252" or {*names} <= {*NAMES})
    assert list(load(write("a.csv", "u,v,p\n{},{},1\n".format(*names).encode(encoding))).ids) == names


def test_a_byte_order_mark_outranks_the_option_and_only_the_option_reads_utf_16_without_one(write):
    assert load(write("a.csv", CSV.encode("utf-8-sig")), encoding="cp1251") == EXPECTED
    with pytest.raises(InputError, match="--encoding"):
        load(write("a.csv", CSV.encode("utf-16-le")))
    assert load(write("a.csv", CSV.encode("utf-16-le")), encoding="utf-16-le") == EXPECTED


def test_a_recipient_without_a_donor_is_no_pair(write):
    with pytest.warns(Notice, match="without a donor"):
        pool = load_pool(write("a.json", '{"data": {"d": {"matches": [{"recipient": 0, "score": 1}]}}}'))
    assert pool.counts()["pairs"] == 0
    assert pool.to_instance(0, max_chain=1).w.tolist() == [1]


@given(
    graphs(),
    st.lists(
        st.text("a7,;\"'=+é\t ", min_size=1, max_size=4).map(lambda s: s.strip() or "x"),
        min_size=6,
        max_size=6,
        unique=True,
    ),
    st.sampled_from(["json", "csv", "tsv"]),
)
def test_saving_and_loading_changes_nothing(tmp_path, instance, ids, suffix):
    instance = instance.replace(vertices=ids[: instance.num_vertices])
    save(instance, tmp_path / f"a.{suffix}")
    assert load(tmp_path / f"a.{suffix}") == instance


@pytest.mark.parametrize(
    "item",
    [generate("market", seed=0), generate("sets", seed=0), generate("saidman", seed=0), saidman_pool(9, 2, seed=0)],
)
def test_every_kind_survives_json(tmp_path, item):
    save(item, tmp_path / "a.json")
    assert read_item(tmp_path / "a.json") == item


def test_files_of_format_1_keep_opening():
    graph, sets, pool = (read_item(ROOT / f"tests/stored/{name}-1.json") for name in ("graph", "sets", "pool"))
    assert graph == Instance([(0, 1)], 0.5, 2, [3, None], vertices=["007", "b"], rates=[1, None], kidney=True)
    assert sets.edges.tolist() == [[0, 1, 2], [2, 0, -1]]
    assert sets.p.tolist() == [0.5, 0.25]
    assert (pool.altruist.tolist(), pool.unpaired.tolist(), pool.p.tolist()) == ([1, 0, 0], [0, 0, 1], [0.5, 0.25])


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def fail(_):
        raise OSError(28, "No space left on device")

    save(EXPECTED, tmp_path / "a.json")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(InputError, match="No space"):
        save(generate(seed=0), tmp_path / "a.json")
    assert load(tmp_path / "a.json") == EXPECTED
    assert len(list(tmp_path.iterdir())) == 1


def test_huge_and_missing_files_are_refused(write, tmp_path):
    os.truncate(write("a.csv", CSV), 2**31)
    with pytest.raises(TooLargeError, match="limit"):
        load(tmp_path / "a.csv")
    with pytest.raises(InputError, match="cannot be read"):
        load(tmp_path / "b.csv")
