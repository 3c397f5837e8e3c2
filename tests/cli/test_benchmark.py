"""`stochmatch benchmark` and what it writes."""

import csv
import json
import re
import shutil

import numpy as np
import pytest

from helpers import ROOT, part_of
from stochmatch_env.suites import PROTOCOLS

TINY = "benchmark", "--suite", "commit-tiny-v1"
HOSTILE = "<b>|$x_1$ & 5% \\bad{`--#\x1b[31m"
MINE = """
def by_weight(observation):
    return (observation["w"] * observation["action_mask"][:-1]).argmax()


def broken(observation):
    return observation["no such key"]
"""


@pytest.fixture
def short(monkeypatch):
    parts = {name: part_of(name, 2) for name in ("commit-tiny-v1", "rounds-v1")}
    monkeypatch.setattr("stochmatch_env.suite", parts.get)


def overall(rows):
    return {row["policy"]: row for row in rows if row["family"] == "all"}


def test_without_a_suite_it_lists_them(cli):
    assert [row["suite"] for row in cli("benchmark", "--json").rows] == list(PROTOCOLS)
    assert "query model, 3 rounds of 20" in cli("benchmark").out
    assert "--suite" in cli("benchmark", "--policy", "greedy", status=2).err
    assert "did you mean 'rounds-v1'" in cli("benchmark", "--suite", "rounds", status=2).err


@pytest.mark.slow
def test_a_users_function_is_scored_in_workers_under_its_name_as_typed(cli, short, write):
    write("own.py", MINE)
    words = "--policy", "own.py:by_weight", "--policy", "greedy-weight", "--jobs", 2, "--json"
    rows = cli(*TINY, *words).rows
    mine, exact = (overall(rows)[name] for name in ("own.py:by_weight", "greedy-weight"))
    assert mine["share"] == pytest.approx(exact["share"], abs=0.005)
    assert mine["suite"] == "commit-tiny-v1"
    assert len(rows) == 2 * 10


@pytest.mark.slow
def test_a_crash_shows_the_users_traceback_once(cli, short, write):
    write("own.py", MINE)
    done = cli(*TINY, "--policy", "own.py:broken", "--out", "t.pdf", "--out", "t.html", "--out", "t.tex", status=1)
    assert done.err.count('return observation["no such key"]') == 1
    assert "stochmatch_baselines" not in done.err


@pytest.mark.slow
def test_with_adds_to_the_default_table(cli, short):
    names = overall(cli(*TINY, "--with", "ranking", "--episodes", 2, "--json").rows)
    assert {"ranking", "agent", "lp-order", "optimal"} <= names.keys()


@pytest.mark.slow
def test_checkpoints_that_differ_only_in_their_seed_are_also_one_row(cli, short, tmp_path):
    for name, changes in {"a": {}, "b": {"seed": 1}, "copy": {}, "longer": {"seed": 2, "steps": 9}}.items():
        manifest = shutil.copytree(ROOT / "tests/stored/run-1", tmp_path / name) / "agent.json"
        stored = json.loads(manifest.read_text())
        manifest.write_text(json.dumps(stored | {"settings": stored["settings"] | changes}))
    words = [word for name in ("a", "b", "copy", "longer") for word in ("--policy", name)]
    rows = overall(cli("benchmark", "--suite", "rounds-v1", *words, "--episodes", 2, "--json").rows)
    assert {name: row["runs"] for name, row in rows.items()} == {
        "a": 1,
        "b": 1,
        "copy": 1,
        "longer": 1,
        "a (2 seeds)": 2,
    }


def test_runs_gives_any_policies_one_label(cli, short):
    out = cli(*TINY, "--runs", "mine=greedy", "--runs", "mine=sampling:samples=2", "--episodes", 2).out
    assert "The intervals of mine also cover its 2 training runs." in out
    assert "agent" not in out
    assert "LABEL=POLICY" in cli(*TINY, "--runs", "greedy", status=2).err
    assert "also a policy's name" in cli(*TINY, "--policy", "greedy", "--runs", "greedy=random", status=2).err


@pytest.mark.slow
@pytest.mark.parametrize("label", ["mine", "lr=0.1", "by=greedy, lr=1e-3"])
@pytest.mark.parametrize(
    "policy", ["greedy+greedy", "agent:checkpoint=seed=0", "seed=0", "./seed=0", "mine.py:by_weight", "mine:by_weight"]
)
def test_a_label_and_its_policy_may_both_hold_an_equals_sign(cli, short, write, tmp_path, label, policy):
    shutil.copytree(ROOT / "tests/stored/agent-1", tmp_path / "seed=0")
    write("mine.py", MINE)
    rows = overall(cli(*TINY, "--runs", f"{label}={policy}", "--policy", policy, "--episodes", 2, "--json").rows)
    assert rows.keys() == {label, policy}
    assert rows[label]["share"] == rows[policy]["share"]


@pytest.mark.slow
def test_every_format_has_the_same_figures_and_keeps_a_name_as_text(cli, short, tmp_path):
    files = {suffix: tmp_path / f"t.{suffix}" for suffix in ("md", "tex", "csv", "json", "pdf", "html")}
    words = [*TINY, "--runs", f"{HOSTILE}=greedy", "--policy", "lp-order", "--versus", HOSTILE]
    words += [word for path in files.values() for word in ("--out", path)]
    for _ in range(2):  # It may replace its own files.
        out = cli(*words).out
    stored = json.loads(files["json"].read_text())
    row, texts = overall(stored["results"])[HOSTILE], {key: path.read_text("latin-1") for key, path in files.items()}
    assert stored["format"] == "stochmatch-benchmark/1"
    assert len(stored["settings"]["fingerprint"]) == 64
    for text in out, texts["md"], texts["tex"], texts["html"]:
        assert f"{row['ci_low']:.4f} to {row['ci_high']:.4f}" in text
        assert "\x1b" not in text
    assert "\x1b" not in texts["csv"]
    assert float(list(csv.DictReader(texts["csv"].splitlines()))[1]["share"]) == row["share"]
    assert "<b>" not in texts["md"] + texts["html"] + texts["tex"]
    assert {line.count("|") for line in texts["md"].splitlines() if line.startswith("|")} == {7, 11}
    assert r"\textless{}b\textgreater{}\textbar{}\$x\_1\$ \& 5\% \textbackslash{}bad\{`-{}-\#" in texts["tex"]
    assert max(len(re.findall(r"(?<!\\)&", line)) for line in texts["tex"].splitlines()) == 5
    assert texts["pdf"].startswith("%PDF")
    assert "/Type3" not in texts["pdf"]
    assert "lp-order earns" in texts["html"]
    assert "ahead of &lt;b&gt;" in texts["html"]


def test_the_pages_bars_end_where_its_tables_intervals_do(cli, short, tmp_path):
    rows = cli(*TINY, "--policy", "agent", "--policy", "greedy", "--out", "t.html", "--json").rows
    charts = re.findall(r'<div class="chart".*?</svg></div><table', (tmp_path / "t.html").read_text())
    families = list(dict.fromkeys(row["family"] for row in rows))
    assert len(charts) == len(families)
    for family, chart in zip(families, charts, strict=True):
        ends = np.ravel([[row["ci_low"], row["ci_high"]] for row in rows if row["family"] == family])
        bars = np.array(re.findall(r'"interval" x1="([\d.]+)%" y1="50%" x2="([\d.]+)', chart), float)[1:].ravel()
        optimum = float(re.search(r'class="bound" x1="([\d.]+)', chart)[1])
        assert bars.max() <= optimum
        assert (optimum - bars) / (optimum - bars.min()) == pytest.approx((1 - ends) / (1 - ends.min()), abs=1e-3)


def test_the_figure_reads_no_name_as_mathematics(cli, short, tmp_path):
    cli(*TINY, "--runs", r"$\nosuch$=greedy", "--out", "t.pdf")
    assert (tmp_path / "t.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize(
    ("name", "cause"), [("paper.tex", "does not hold"), ("paper.pdf", "does not hold"), ("paper.doc", "must end in")]
)
def test_it_replaces_no_file_of_the_users(cli, write, name, cause):
    paper = write(name, "%PDF or other words")
    assert cause in cli(*TINY, "--out", paper, status=2).err
    assert paper.read_text() == "%PDF or other words"


def test_a_suites_name_generates_fresh_instances_where_they_can_be_stored(cli):
    assert json.loads(cli("generate", "kidney-v1", "--set", "family=unlikely").out)["name"] == "unlikely"
    assert "generate saidman" in cli("generate", "screening-v1", status=2).err


def test_the_luckiest_run_of_a_method_neither_leads_nor_is_the_finding(cli, short, tmp_path):
    words = ["--policy", "optimal", "--policy", "greedy", "--runs", "mine=optimal", "--runs", "mine=greedy"]
    rows = overall(cli(*TINY, *words, "--json", "--out", "board.html").rows)
    assert list(rows) == ["mine", "optimal", "greedy"]
    assert rows["optimal"]["difference"] > 0
    page = (tmp_path / "board.html").read_text()
    assert f"mine earns {rows['mine']['share']:.0%}&nbsp;±" in page
    assert "ahead of" not in page
    assert "come last: optimal, greedy." in page


@pytest.mark.slow
def test_several_suites_give_one_table_with_the_shares_that_each_gives_alone(cli, short, tmp_path):
    both = *TINY, "--suite", "rounds-v1", "--episodes", 2, "--policy", "random", "--policy", "round-greedy"
    endings = "md", "tex", "html", "pdf", "json"
    shown = cli(*both, "--versus", "round-greedy", *(f"--out=t.{ending}" for ending in endings)).out
    alone = [
        overall(cli("benchmark", "--suite", name, "--episodes", 2, "--policy", "random", "--json").rows)["random"]
        for name in ("commit-tiny-v1", "rounds-v1")
    ]
    assert re.search(r"policy +commit-tiny-v1 +rounds-v1\n", shown)
    assert re.search(r"random +{:.3f}±\S+ +{:.3f}±".format(*(row["share"] for row in alone)), shown)
    assert re.search(r"`round-greedy` \|  \| 0\.9", (tmp_path / "t.md").read_text())
    assert all("rounds-v1" in (tmp_path / f"t.{ending}").read_text() for ending in ("tex", "html"))
    rows = json.loads((tmp_path / "t.json").read_text())["results"]
    assert {(row["suite"], row["versus"]) for row in rows} == {
        ("commit-tiny-v1", "random"),
        ("rounds-v1", "round-greedy"),
    }


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--policy lp-order", "none of the policies plays rounds-v1"),
        ("--policy random --policy best-list", "best-list plays none of the suites"),
        ("--policy random --versus greedy", "unknown policy to compare with"),
    ],
)
def test_among_several_suites_nothing_that_was_asked_for_is_dropped(cli, short, words, cause):
    assert cause in cli(*TINY, "--suite", "rounds-v1", *words.split(), status=2).err


@pytest.mark.parametrize("words", ["record --suite a --suite=b", "advise a.csv --history b.csv --history c.csv"])
def test_a_second_name_or_file_is_refused_where_it_would_be_dropped(cli, words):
    assert "would drop the others" in cli(*words.split(), status=2).err
