"""--columns by name, --skip-incomplete and --out-of; the scale of cPRA; and advice that can be followed."""

import json

import pytest

from samples import GEXF, GML, GRAPHML, MARKET, RECORDS
from stochmatch_env import InputError, Instance, KidneyPool, Notice, load, load_pool

pytestmark = pytest.mark.filterwarnings("ignore::stochmatch_env.Notice")

GUESTS = 'Dinner guest\nfrom,Guest,Host,"Odds, rough",Value\nYork,a,b,0.5,2\nHull,b,c,0.25,3\n'
PATH = Instance([(0, 1), (1, 2)], [0.5, 0.25], vertices="abc")


@pytest.mark.parametrize(
    ("columns", "p", "w"),
    [
        ("u=Guest,v=Host,p=Odds, rough", [0.5, 0.25], [2, 3]),
        ("p = odds,  ROUGH, V=host, u=guest", [0.5, 0.25], [2, 3]),
        (["u=Guest", "v=Host", "failure=Odds, rough", "_=Value"], [0.5, 0.75], [1, 1]),
        ({"u": "Guest", "v": "Host", "p": "Odds, rough"}, [0.5, 0.25], [2, 3]),
    ],
)
def test_columns_by_name(write, columns, p, w):
    assert load(write("a.csv", GUESTS), columns=columns) == PATH.replace(p=p, w=w)


def test_a_named_failure_wins_over_a_heading_of_success(write):
    assert load(write("a.txt", "u v p lost\na b 0.9 0.25\n"), columns="failure=lost").p.tolist() == [0.75]


def test_records_and_attributes_by_name(write):
    records = [{"guest": "a", "host": "b", "odds": 0.5}, {"odds": 0.25, "host": "c", "guest": "b", "tags": []}]
    assert load(write("a.json", json.dumps(records, indent=1)), columns="u=guest,v=host,p=odds") == PATH
    assert load(write("a.gml", GML.replace(" p ", " weight ")), columns="p=weight") == PATH


@pytest.mark.parametrize(
    ("content", "columns", "cause"),
    [
        (GUESTS, "u=Gest,v=Host", "line 2: .*'Gest' .did you mean 'Guest'"),
        (GUESTS, "p=Odds, rough", "name the two ends"),
        (GUESTS, "u=Guest,v=Guest", "'Guest' twice"),
        (GUESTS, "u,v,p=Value", "in order.*or each with a heading"),
        (GUESTS, "chance=Value", "unknown role"),
        ("u,v,x,x\na,b,1,1\n", "p=x", "2 columns are called 'x'"),
        (RECORDS, "u,v,p", "keys, not positions"),
        (MARKET, "p=x", "no headings"),
        (GML, "p=odds", "unknown attribute"),
    ],
)
def test_wrong_names_are_refused(write, content, columns, cause):
    with pytest.raises(InputError, match=cause):
        load(write("a.txt", content), columns=columns)


@pytest.mark.parametrize(
    "content",
    [
        *(
            f"u,v,p,w,note\na,b,0.5,1,\n{row},x\nb,c,0.25,1,NA\n"
            for row in ("a,c,,1", "a,c,1,NaN", ",c,1,1", "a,c,N/A,1")
        ),
        RECORDS.replace("},", '},\n{"u": "a", "v": "c", "p": null}, {"u": "a", "v": "c"},'),
        GML.replace("edge [", "edge [ source 1 target 3 ] edge [", 1),
    ],
)
def test_incomplete_rows_are_refused_or_skipped(write, content):
    path = write("a.txt", content)
    with pytest.raises(InputError, match="--skip-incomplete"):
        load(path)
    with pytest.warns(Notice, match="skipped . incomplete rows"):
        assert load(path, skip_incomplete=True) == PATH


def test_an_id_spelt_na_is_missing_only_when_skipping(write):
    path = write("a.csv", "donor,recipient,which donor\na,b,\nb,a,\nNA,b,\n")
    assert load_pool(path).ids == ("a", "b", "NA")
    assert load_pool(path, skip_incomplete=True).ids == ("a", "b")


@pytest.mark.parametrize(
    ("content", "out_of", "options"),
    [
        ("u,v,p\na,b,500\nb,c,250\n", 1000, {}),
        ("u,v,failure\na,b,5\nb,c,7.5\n", 10, {}),
        ("u,v,p\na,b,50\nb,c,25%\n", 100, {}),
        ("u,v,p (%)\na,b,50\nb,c,25\n", 100, {}),
        ('u,v,p\na,b,"5,000"\nb,c,2500\n', 10_000, {}),
        (",a,b,c\na,0,2,0\nb,0,0,1\nc,0,0,0\n", 4, {"as_": "graph"}),
        (GRAPHML.replace("0.5", "50").replace("0.25", "25"), 100, {}),
    ],
)
def test_chances_out_of_a_number(write, content, out_of, options):
    assert load(write("a.txt", content), out_of=out_of, **options) == PATH


@pytest.mark.parametrize(
    ("cells", "out_of", "cause"),
    [
        (("9", "900"), None, "line 2: p is 9, .*--out-of 1000"),
        (("9", "900"), 100, r"line 3: p is 900, outside \[0, 100\]$"),
        (("9", "90%"), 10, "line 3: .*percent"),
        (("9", "9"), 0, "at least 1"),
        (("9", "9"), "10", "at least 1"),
    ],
)
def test_a_wrong_scale_is_refused(write, cells, out_of, cause):
    with pytest.raises(InputError, match=cause):
        load(write("a.csv", "u,v,p\na,b,{}\nb,c,{}\n".format(*cells)), out_of=out_of)


@pytest.mark.parametrize(
    ("content", "options", "note"),
    [
        ("u,v,p\na,b,0.5\n", {"out_of": 100}, "no chance is above 1"),
        ("u,v\na,b\n", {"out_of": 100, "probability": 1}, r"out_of \(--out-of\) has no effect"),
        ("u,v,p\na,b,0.5\n", {"skip_incomplete": True}, r"skip_incomplete \(--skip-incomplete\) has no effect"),
        (GEXF, {"columns": "u,v,p"}, r"columns \(--columns\) has no effect"),
    ],
)
def test_an_option_that_looks_mistaken_has_a_note(write, content, options, note):
    with pytest.warns(Notice, match=note):
        load(write("a.txt", content), **options)


def test_the_flags_reach_every_command(cli, write):
    path = write("a.csv", "giver,taker,odds\na,b,5\nb,a,8\nb,c,NA\n")
    flags = "--columns", "u=giver,v=taker,p=odds", "--out-of", 10, "--skip-incomplete", "--as", "pool"
    cli("convert", path, "b.json", *flags)
    assert load_pool("b.json") == KidneyPool([(0, 1), (1, 0)], vertices="ab", p=[0.5, 0.8])
    assert cli("bound", path, "--kind", "optimum", "--json", *flags).rows[0]["value"] == pytest.approx(2 * 0.5 * 0.8)


@pytest.mark.parametrize(
    ("content", "options", "flag"),
    [
        ("u,v\na,b\n", {}, "--columns"),
        ("u,v\na,b\n", {"as_": "graph"}, "--failure-rate"),
        (",a,b\na,0,5\nb,5,0\n", {"as_": "graph"}, "--columns"),
        ("a,b,c\n1,2\n", {"as_": "pool"}, "--as"),
        ("u,v,p\na,b,\n", {}, "--skip-incomplete"),
        ("u,v,p\na,b,5\nb,c,-1\n", {}, "--out-of"),
        ("u,v,p\na,b,150%\n", {}, "--out-of"),
        (GML.replace("graph [", "graph [ directed 1").replace("target 3", "target 1"), {}, "--as graph"),
        (
            '{"data": {"d": {"matches": [{"recipient": 0, "score": 1}]}}, "recipients": {"0": {}, "1": {"pra": 0}}}',
            {},
            "cpra",
        ),
    ],
)
def test_a_flag_that_cannot_help_is_not_advised(write, content, options, flag):
    with pytest.raises(InputError) as refusal:
        load(write("a.csv", content), **options)
    assert flag not in str(refusal.value).rpartition("a.csv")[2]


def pool_with_cpra(write, cells):
    write("a.vertices.csv", "id,cPRA\n" + "".join(f"{name},{cell}\n" for name, cell in zip("abc", cells, strict=True)))
    return load_pool(write("a.csv", "donor,recipient\na,b\nb,c\n"))


def test_cpras_mostly_above_1_are_percentages(write):
    with pytest.warns(Notice, match=r"percentages, so 0\.5 is 0\.5%"):
        assert pool_with_cpra(write, ("30", "0.5", "90")).cpra.tolist() == [0.3, 0.005, 0.9]


@pytest.mark.parametrize("first", ["0.9", "30%"])
def test_one_cpra_above_1_among_fractions_is_refused(write, first):
    with pytest.raises(InputError, match=r"vertices\.csv, line 4: the cPRA 1\.85"):
        pool_with_cpra(write, (first, "0.95", "1.85"))


@pytest.mark.parametrize("cell", ["999", "-1", "150%", "pending"])
def test_an_impossible_cpra_is_unknown_and_leaves_the_others_alone(write, cell):
    with pytest.warns(Notice, match="count as unknown"):
        cpra = pool_with_cpra(write, ("0.3", "0.9", cell)).cpra
    assert cpra.tolist() == pytest.approx([0.3, 0.9, float("nan")], nan_ok=True)


@pytest.mark.parametrize("schema", [2, 3])
@pytest.mark.parametrize("percentages", [(2, 0.5), (85, 0.5)])
def test_keps_later_schemas_give_cpra_in_percent(write, schema, percentages):
    recipients = [{"id": name, "cPRA": value} for name, value in zip("ab", percentages, strict=True)]
    path = write("a.json", json.dumps({"schema": schema, "donors": [], "recipients": recipients}))
    assert load_pool(path).cpra.tolist() == [value / 100 for value in percentages]
