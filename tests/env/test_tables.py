"""Tables as people mean them: direction, sides, headings, comments and flags."""

import warnings

import networkx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from samples import workbook
from stochmatch_baselines import ExactSolver, advise
from stochmatch_env import InputError, Instance, KidneyPool, Notice, load, load_pool, saidman_pool, save
from stochmatch_env.text.headings import read_heading

pytestmark = pytest.mark.filterwarnings("ignore::stochmatch_env.Notice")

ARCS = "a,b,0.9\nb,a,0.6\nb,c,0.8\n"
POOL = KidneyPool([(0, 1), (1, 0), (1, 2)], vertices="abc", p=[0.9, 0.6, 0.8])
TRIANGLE = "1,2,0.5\n2,3,0.5\n3,1,0.5\n"


def optimum(instance):
    return ExactSolver(instance).value()


def notes(path, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        load(path, **options)
    return "\n".join(str(each.message) for each in caught)


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("donor,recipient,p\n" + ARCS, {}),
        ("Donor pair,Patient ID,Success rate\n" + ARCS, {}),
        ("recipient,donor,p\nb,a,0.9\na,b,0.6\nc,b,0.8\n", {}),
        ("Pair (donor);Pair (recipient);Failure (%)\na;b;10\nb;a;40\nb;c;20\n", {}),
        ("from,to,p\n" + ARCS, {"as_": "pool"}),
        (ARCS, {"as_": "pool", "columns": "u,v,p"}),
        ("x\tb\t0.1\ta\ny\ta\t0.4\tb\nz\tc\t0.2\tb\n", {"as_": "pool", "columns": ["_", "v", "failure", "u"]}),
        ("giver,taker,odds\n" + ARCS, {"as_": "pool", "columns": "u,v,p"}),
        ("# A pool\n# donor recipient p\n" + ARCS.replace(",", "  \t"), {}),
        ("donor,recipient,p\n" + ARCS + "c,c,1\n", {"skip_loops": True}),
        (",a,b,c\na,0,0.9,0\nb,0.6,0,0.8\nc,0,0,0\n", {"as_": "pool"}),
        ("Pool\npair;c;a;b\na;;;90%\nb;0,8;0,6;\nc;;;\n", {"as_": "pool"}),
        (",a,b,c\na,X,0.9,-\nb,0.6,NA,0.8\nc,0,0,0\n", {"as_": "pool"}),
        ("a,b,c\n0,0.9,0\n0.6,0,0.8\n0,0,0\n", {"as_": "pool"}),
    ],
)
def test_every_way_of_listing_arcs_gives_the_same_swap(write, content, options):
    path = write("a.csv", content)
    swaps = load(path, **options)
    assert [swaps.edge_ids(0), swaps.num_edges, swaps.kidney] == [("a", "b"), 1, True]
    assert optimum(swaps) == pytest.approx(2 * 0.9 * 0.6)
    pool = load_pool(path, **{name: value for name, value in options.items() if name != "as_"})
    assert {(pool.ids[u], pool.ids[v], p) for (u, v), p in zip(pool.arcs, pool.p, strict=True)} == {
        ("a", "b", 0.9),
        ("b", "a", 0.6),
        ("b", "c", 0.8),
    }


@pytest.mark.parametrize("content", ["from,to\n1,2\n2,1\n2,3\n", "0,1,0\n1,0,1\n0,0,0\n"])
def test_a_failure_rate_prices_arcs_that_have_no_probabilities(write, content):
    as_ = None if content.startswith("from") else "pool"
    assert load(write("a.csv", content), failure_rate=0.3, as_=as_).p.tolist() == pytest.approx([0.49])


@pytest.mark.parametrize(
    "table", ["id,role\na,\nb,Pair\nn,NDD\n", "id,role\nn,altruist\n", "id,altruist\na,0\nb,no\nn,1\n"]
)
def test_altruists_and_scores(write, table):
    write("a.vertices.csv", table)
    path = write("a.csv", "donor,recipient,p,score\na,b,0.5,3\nb,a,0.5,5\nn,a,0.8,10\n")
    assert load_pool(path).counts()["altruists"] == 1
    assert sorted(load(path, scores=True, max_chain=1).w) == [8, 10]


@pytest.mark.parametrize(
    ("content", "options", "first"),
    [
        ("worker,task,p\n" + TRIANGLE, {}, "worker 1"),
        ("User ID,Item ID,p\n" + TRIANGLE.replace("1,2,", "1.0,2.0,"), {}, "user 1"),
        ("left,right,p\n" + TRIANGLE, {"as_": "two-sided"}, "left 1"),
        (TRIANGLE, {"as_": "two-sided", "columns": "u,v,p"}, "left 1"),
        (",1,2,3\n1,,0.5,\n2,,,0.5\n3,0.5,,\n", {"as_": "two-sided"}, "row 1"),
        ("Worker \\ Task,1,2,3\n1,,0.5,\n2,,,0.5\n3,0.5,,\n", {"as_": "two-sided"}, "row 1"),
        ("worker,task,p\nAnn,1,0.5\nBo,2,0.5\nCy,3,0.5\n", {}, "Ann"),
    ],
)
def test_two_sides_have_separate_ids(write, content, options, first):
    market = load(write("a.csv", content), **options)
    assert (market.ids[0], market.num_vertices, optimum(market)) == (first, 6, 1.5)


def test_vertex_tables_and_histories_find_their_side(write):
    path = write("a.csv", "worker,task,p\n1,1,0.5\n1,2,0.5\n")
    for table in "id,side,patience\n1,worker,1\n1,Task,2\n2,task,3\n", "id,patience\nworker 1,1\ntask 1,2\n2,3\n":
        market = load(path, vertices=write("v.csv", table))
        assert (market.ids, market.patience.tolist()) == (("worker 1", "task 1", "task 2"), [1, 2, 3])
    with pytest.raises(InputError, match=r"v\.csv, line 2: .*`side`"):
        load(path, vertices=write("v.csv", "id,patience\n1,1\n2,1\n"))
    (probe,) = advise(load(path), write("h.csv", "worker,task,outcome\n1.0,1,failure\n")).probes
    assert (probe.u, probe.v) == ("worker 1", "task 2")


FAILURES = (
    "Probability (failure)|P(fail)|failure probability|Prob. of rejection|p_reject|failureRate|Risk of failure|"
    "P(no match)|1-p|chance [not accepted]|P(positive crossmatch)|Failure|probability (declined)|"
    "Probability (no-show)|Estimated risk of rejection|failure rate"
)
SUCCESSES = "p|P(success)|Probability of success|acceptance rate|p (0-1)|match probability|P(accept)|success rate"


@pytest.mark.parametrize(
    ("heading", "p"),
    [
        *((name, 0.75) for name in FAILURES.split("|")),
        *((name, 0.25) for name in SUCCESSES.split("|")),
    ],
)
def test_headings_say_whether_a_chance_is_of_failure(write, heading, p):
    path = write("a.csv", f"u,v,{heading}\na,b,0.25\n")
    assert load(path).p.tolist() == [p]
    assert not notes(path)
    assert Instance.from_networkx(networkx.Graph([("a", "b", {heading: 0.25})])).p.tolist() == [p]


@pytest.mark.parametrize(
    ("heading", "p"),
    [
        ("Probability (not calibrated)", 0.25),
        ("p (adjusted for dropout)", 0.25),
        ("Failure rate (not calibrated)", 0.75),
        ("Probability (failure; non-adjusted)", 0.75),
    ],
)
def test_a_remark_in_brackets_does_not_reverse_a_chance(write, heading, p):
    with pytest.warns(Notice, match="is read as the chance of"):
        assert load(write("a.csv", f"u,v,{heading}\na,b,0.25\n")).p.tolist() == [p]


@pytest.mark.parametrize(
    "heading",
    [
        "Probability (no answer)",
        "p (dropout model)",
        "Probability (churn)",
        "P(not rejected)",
        "1 - P(fail)",
        "Failure (1-p)",
        "Match probability (no match)",
        "Probability (success/failure)",
    ],
)
def test_a_chance_that_could_be_either_is_refused_until_it_is_named(write, heading):
    path = write("a.csv", f"u,v,{heading}\na,b,0.25\n")
    with pytest.raises(InputError, match=r"success or of failure.*--columns p=NAME"):
        load(path)
    assert load(path, columns=f"p={heading}").p.tolist() == [0.25]
    assert load(path, columns=f"failure={heading}").p.tolist() == [0.75]


@pytest.mark.parametrize(
    ("corner", "arc"),
    [
        *(
            (corner, ("a", "b"))
            for corner in ("", "Donor \\ Recipient", "from/to", "Donor → Recipient", "Patient (columns)")
        ),
        *((corner, ("b", "a")) for corner in ("Recipient \\ Donor", "to/from", "Patients", "Donor → / Recipient ↓")),
        ("columns: donors / rows: recipients", ("b", "a")),
        ("columns: recipients / rows: donors", ("a", "b")),
    ],
)
def test_a_matrix_runs_as_its_corner_says(write, corner, arc):
    pool = load_pool(write("a.csv", f"{corner},a,b\na,0,0.9\nb,0,0\n"))
    assert [(pool.ids[u], pool.ids[v]) for u, v in pool.arcs] == [arc]


def test_an_altruist_has_only_a_column_where_the_rows_are_recipients(write):
    write("a.vertices.csv", "id,role\nn,altruist\n")
    pool = load_pool(write("a.csv", "Recipient \\ Donor,a,b,n\na,0,0,0.5\nb,0.9,0,0\n"))
    assert {(pool.ids[u], pool.ids[v]) for u, v in pool.arcs} == {("n", "a"), ("a", "b")}


def test_konects_two_sides_have_separate_ids(write):
    market = load(write("out.a", "% bip unweighted\n% 2 2 2\n1 2\n2 1\n"), columns="u,v", probability=0.5)
    assert [market.edge_ids(0), market.edge_ids(1)] == [("left 1", "right 2"), ("left 2", "right 1")]


@pytest.mark.parametrize(
    "content",
    [
        "u,v,p,,\na,b,0.5,mean,0.75\nb,c,1,,\n",
        "u,v,p\na,b,0.5\nb,c,1,,mean,0.75\n,,,,count,2\n",
        "u,v,p,,Total\na,b,0.5,,\nb,c,1,,\n,,,,1.5\n",
    ],
)
def test_sums_beside_a_table_are_left_alone(write, content):
    assert load(write("a.csv", content)).p.tolist() == [0.5, 1]


@pytest.mark.parametrize("content", ["u,v,p,\na,b,0,9\n", "u,v,p,w,note,more\na,b,0,9,1,5,,x\n", "u,v,p\n1,a,b,0.5\n"])
def test_cells_that_a_stray_comma_pushed_along_are_refused(write, content):
    with pytest.raises(InputError, match="line 2: the row has more cells"):
        load(write("a.csv", content))


@pytest.mark.parametrize(
    ("content", "flags", "sentence"),
    [
        ("To,From,Value,p\na,b,2,1\n", [], "The ends are 'From' and 'To'. The weights are from 'Value'."),
        ("Patient,Donor,p\na,b,1\nb,a,1\n", [], "Each arc runs from 'Donor' to 'Patient'."),
        ("a,b,5\n", ["--columns", "v,u,p", "--out-of", 10], "column 3, out of 10. The ends are column 2 and column 1."),
        (",a,b\na,0,0.5\nb,0,0\n", ["--as", "pool"], "from a row's donor to a column's recipient."),
        ("Patient,a,b\na,0,0.5\nb,0,0\n", ["--as", "pool"], "from a column's donor to a row's recipient."),
    ],
)
def test_the_command_says_which_columns_it_read_and_which_way(cli, write, content, flags, sentence):
    assert sentence in cli("inspect", write("a.csv", content), *flags).out


@pytest.mark.parametrize("heading", ["Probability of rain", "risk", "no", "success"])
def test_a_heading_that_does_not_say_is_no_probability(heading):
    assert read_heading(heading).role not in ("p", "failure")


@pytest.mark.parametrize(
    ("content", "ids"),
    [
        ("a,b,1\n# a,c,1\n## a,d,1\n#note\n", "a b"),
        ("#1,#2,1\n# #1,#3,1\n", "#1 #2"),
        ("# 1,# 2,1\n", "# 1 # 2"),
        ("1,2.0,1\n2,3.00,1\n1.0,3,1\n", "1 2 3"),
        ("1.0,2.0,1\n1.1,1.10,1\n007,7,1\n", "1.0 2.0 1.1 1.10 007 7"),
        ("% a,b,1\n", "% a b"),
    ],
)
def test_comments_and_ids(write, content, ids):
    assert " ".join(load(write("a.csv", "u,v,p\n" + content)).ids) == ids


@pytest.mark.parametrize(
    ("content", "columns", "edges"),
    [
        ("u,v\nv,w\n", "u,v", 2),
        ("source,target\na,b\n", "u,v", 1),
        ("who,whom\n1,2\n", "u,v", 1),
        ("ann,bo\nbo,cy\n", "u,v", 2),
        ("% sym unweighted\n% 2 3 3\n1 2\n2 3\n", "u,v", 2),
        ("Title,,\na,b,5e-1\nb,c,50%\n", "u,v,p", 2),
        ("a;b;0,5\nb;c;0,5\n", "u,v,p", 2),
    ],
)
def test_the_first_row_is_data_unless_plainly_a_header(write, content, columns, edges):
    assert load(write("a.txt", content), columns=columns, probability=0.5).p.tolist() == [0.5] * edges


@pytest.mark.parametrize(
    ("content", "options", "note"),
    [
        ("u,v,Probability (failure; 2024)\na,b,1\n", {}, "is read as the chance of failure"),
        (",a,b\na,0,0.5\nb,0,0\n", {"as_": "pool"}, "rows are read as donors"),
        ("u,v,p\na,b,1,,sum,1\n", {}, "right of the table, the first on line 2"),
        ("u,v,p,Value (GBP)\na,b,1,1\n", {}, "is read as the weight"),
        ("u,v,p,score\na,b,1,5\n", {}, "ignored the columns: 'score'"),
        ("u,v,p\na,b,1\n# a,c,1\n", {}, "comments out, the first on line 3"),
        (",a,b\na,0,1\nb,1,0\nn,1,1\n", {"as_": "pool", "probability": 1}, "no column, such as 'n'"),
        ("u,v,p\n1,2.0,1\n2,3,1\n", {}, "'2.0' and '2'"),
        ("donor,recipient,p\n" + ARCS, {"failure_rate": 0.3}, r"failure_rate \(--failure-rate\) overrides"),
        ("donor,recipient,p\n" + ARCS, {"max_chain": 2}, r"max_chain \(--max-chain\) has no effect"),
        ("donor,recipient,p\n" + ARCS, {"scores": True}, r"scores \(--scores\) has no effect"),
        ("donor,recipient,p,score\na,b,1,2\nb,a,1,2\n", {}, r"give scores \(--scores\)"),
        ("donor,recipient,p\na,b,1\n", {"as_": "graph"}, r"as_='graph' \(--as graph\) overrides"),
        ("u,v,p\na,b,1\n", {"probability": 0.3}, r"probability \(--probability\) has no effect"),
        ("u,v,p\na,b,1\n", {"skip_loops": True}, r"skip_loops \(--skip-loops\) has no effect"),
        ("u,v,p\na,b,1\na,a,1\n", {"skip_loops": True}, "1 self-loops, the first on line 3"),
        ("u,v,P(fail)\na,b,1\n", {"columns": "u,v,p"}, "against its heading"),
        ("a,b,1,7\n", {"columns": "u,v,p"}, "ignored the cells after"),
    ],
)
def test_a_note_says_what_was_done(write, content, options, note):
    with pytest.warns(Notice, match=note):
        load(write("a.csv", content), **options)


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("source,target,p\na,b,1\nb,c,1\n", {}),
        ("from,to,p\na,b,1\n", {"as_": "graph"}),
        ("left,right,p\na,b,1\n", {}),
        ("from,to,p\na,x,1\nb,x,1\n", {}),
        ("donor,recipient,p\n" + ARCS, {}),
        ("worker,task,p,score\n1,1,1,2\n", {}),
    ],
)
def test_a_plain_table_has_no_note(write, content, options):
    assert not notes(write("a.csv", content), **options)


def test_a_graph_listed_both_ways_does_not_look_directed(write):
    assert "--as pool" not in notes(write("a.csv", "u,v,p\na,b,1\nb,a,1\n"))


def test_notes_on_altruists_and_patience(write, tmp_path):
    save(saidman_pool(6, 2, seed=0), tmp_path / "pool.json")
    assert "2 altruists are left out" in notes(tmp_path / "pool.json", failure_rate=0.3)
    assert not notes(tmp_path / "pool.json", failure_rate=0.3, max_chain=1)
    save(Instance([(0, 1)], 0.5, 1, 2), tmp_path / "graph.json")
    assert "patience (--patience) overrides" in notes(tmp_path / "graph.json", patience=1)
    assert "(--as pool) has no effect" in notes(tmp_path / "graph.json", as_="pool")
    assert "columns (--columns) has no effect" in notes(tmp_path / "graph.json", columns="u,v")


@pytest.mark.parametrize(
    ("name", "content", "options", "advice"),
    [
        ("a.csv", "u,v,p\n" + ARCS, {}, "line 3: .*--as pool"),
        ("a.csv", "u,v,p\n1,1,1\n", {}, "line 2: .*--skip-loops.*--as two-sided"),
        ("a.csv", "u,v,w\na,b,1\n", {}, "--columns.*--probability.*--failure-rate"),
        ("a.csv", "donor,patient\na,b\nb,a\n", {}, "--failure-rate"),
        ("a.csv", ARCS, {}, "--columns"),
        ("a.csv", ",a,b\na,0,1\nb,1,0\n", {}, "--matrix.*--as pool"),
        ("a.csv", "1,2,1\n2,1,1\n2,3,1\n", {"as_": "pool"}, "--columns"),
        ("a.csv", TRIANGLE, {"as_": "two-sided"}, "--columns"),
        ("a.csv", "user1,7,0.5\nuser2,8,0.5\n", {"as_": "two-sided"}, "--columns"),
        ("a.txt", "a b 0.5\n", {}, "GraphML.*--columns"),
        ("a.txt", "Edges from here to there\na b\n", {"probability": 1}, "--columns"),
        ("a.csv", "u,v,fail\na,b,1.5\n", {}, "line 2: the chance of failure is 1.5"),
        ("a.csv", "a,b,NA\nb,c,1\n", {"columns": "u,v,p"}, "line 1: p must be a number"),
        ("a.csv", ARCS, {"columns": "u,v,w,p"}, "no row has the 4 cells"),
        ("a.csv", ARCS, {"columns": "u,p"}, "needs u and v"),
        ("a.csv", ARCS, {"columns": "u,v,v"}, "twice"),
        ("a.csv", ARCS, {"columns": "u,v,prob"}, "choose from"),
        ("a.csv", ARCS, {"as_": "twosided"}, "did you mean 'two-sided'"),
        ("a.csv", ARCS, {"probability": 2}, "between 0 and 1"),
    ],
)
def test_a_refusal_names_the_way_forward(write, name, content, options, advice):
    with pytest.raises(InputError, match=advice):
        load(write(name, content), **options)


def test_a_workbook_with_percentages_and_a_sheet_of_vertices(write):
    arcs = [
        ["Pool"],
        [],
        ["Donor", "Recipient", "Failure (%)"],
        [1, 2, (0.1, "0%")],
        [2.0, 1, 40],
        [(7, "000"), 1, "20"],
    ]
    sheets = {"Notes": [["March"]], "Arcs": arcs, "Vertices": [["id", "role"], [1], [2], ["007", "altruist"]]}
    pool = load_pool(write("a.xlsx", workbook(sheets)))
    assert pool == KidneyPool([(0, 1), (1, 0), (2, 0)], vertices=["1", "2", "007"], altruists=[2], p=[0.9, 0.6, 0.8])
    with pytest.raises(InputError, match="sheet 'Arcs', line 7: failure is empty"):
        load_pool(write("a.xlsx", workbook(sheets | {"Arcs": [*arcs, [1, 2]]})))
    with pytest.raises(InputError, match=r"cell A7 .*#N/A"):
        load_pool(write("a.xlsx", workbook(sheets | {"Arcs": [*arcs, ["#N/A", 2, 1]]})))


@given(
    st.lists(st.text("a2.0#%,;\"'=é\t ", min_size=1, max_size=4), min_size=5, max_size=5, unique=True)
    | st.just(["2", "2.0", "2.00", "#2", "donor"]),
    st.integers(0, 100),
    st.booleans(),
    st.sampled_from(["csv", "tsv"]),
)
def test_a_pool_survives_a_table_or_is_refused(tmp_path, ids, seed, priced, suffix):
    arcs = saidman_pool(4, 1, seed=seed).arcs
    pool = KidneyPool(arcs, vertices=ids, altruists=[4], scores=seed / 7, p=1 / 3 if priced and len(arcs) else None)
    try:
        save(pool, tmp_path / f"a.{suffix}")
    except InputError:
        assert any(name != name.strip() or name == "#" or name[:2] in ("# ", "##", "#\t") for name in ids)
    else:
        assert load_pool(tmp_path / f"a.{suffix}") == pool


def test_no_table_that_we_write_holds_a_terminal_escape(cli, tmp_path):
    warnings.simplefilter("always")
    save(Instance([(0, 1)], 0.5, vertices=["\x1b[2Ja", "\x9b1m\u202eb"], name="\x1b]0;x\x07"), "a.json")
    assert "spelt out" in cli("convert", "a.json", "a.csv").err
    cli("evaluate", "a.json", "--policy", "greedy", "--out", "results.csv")
    for name in "a.csv", "a.vertices.csv", "results.csv":
        assert (tmp_path / name).read_text().replace("\n", "").isprintable()
    assert load("a.csv").ids == (r"\x1b[2Ja", r"\x9b1m\u202eb")
    with pytest.raises(InputError, match="would not survive"):
        save(Instance([(0, 1)], 0.5, vertices=["\x1b", r"\x1b"]), "b.csv")


def test_the_command_says_how_it_read_and_converts_a_pool(cli, write):
    warnings.simplefilter("always")
    write("a.csv", "from,to,p\n" + ARCS)
    sentence = "3 donor-to-recipient arcs among 3 pairs, giving 1 possible swap, with chances of success from 'p'."
    assert sentence in cli("inspect", "a.csv", "--as", "pool").out
    for _ in range(2):
        cli("convert", "a.csv", "b.csv", "--as", "pool")
    assert load_pool("b.csv") == POOL
    cli("convert", "b.csv", "c.json", "--failure-rate", 0.5)
    assert load("c.json").p.tolist() == [0.25]
    write("w.csv", "worker,task\n1,1\n2,1\n")
    (row,) = cli("inspect", "w.csv", "--probability", 0.5, "--json").rows
    assert "2 edges between two sides, 2 of 'worker' and 1 of 'task'" in row["reading"]
    assert "--skip-loops has no effect" in cli("generate", "k4", "--skip-loops").err


@pytest.mark.parametrize(
    ("main", "text", "other"),
    [
        ("e.dat", "u,v,p\na,b,0.5\n", "e.vertices.dat"),
        ("e", "u,v,p\na,b,0.5\n", "e.vertices"),
        ("e.wmd", "2,1\n1,Pair 1\n2,Pair 2\n0,1,1\n", "e.dat"),
    ],
)
def test_a_companion_without_a_header_is_blamed_itself(write, main, text, other):
    write(other, "a,1\nb,2\n")
    with pytest.raises(InputError, match=f"{other}, line 1: there is no header"):
        load(write(main, text))
