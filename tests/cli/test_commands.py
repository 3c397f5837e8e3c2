import csv
import json
import re
import shutil
import subprocess
import sys
import threading

import pytest

from helpers import ROOT
from stochmatch_baselines import evaluate
from stochmatch_baselines.evaluation import cells
from stochmatch_cli.output import terminal
from stochmatch_env import Instance, generate, load, save

EDGES = "u,v,p\n007,=1+1,0.9\n=1+1,[bold]c\x1b[2J,1\n[bold]c\x1b[2J,d,0.9\n"


@pytest.mark.slow
def test_the_default_table_scores_policies_against_bounds_and_the_optimum(cli):
    rows = {row["policy"]: row for row in cli("evaluate", "--exact", "--json").rows}
    assert {"greedy", "lp-order", "agent", "optimal"} <= rows.keys()
    assert rows["optimal"]["share_of_optimum"] == pytest.approx(1)
    assert all(
        row["share_of_lp"] <= row["share_of_best"] <= row["share_of_optimum"] <= 1 + 1e-9 for row in rows.values()
    )
    assert all(
        word in cli("evaluate", "--episodes", 20).out
        for word in ("random", "/lp", "/best", "/optimum", "±95%", "decision")
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "policy"), [("rounds", "round-greedy"), ("online", "online-main"), ("query", "adaptive")]
)
def test_every_model_goes_through_every_command(cli, model, policy):
    cli("generate", "--model", model, "--out", "a.json", "--set", "vertices=8", "--set", "edges=10")
    rows = {row["policy"]: row for row in cli("evaluate", "a.json", "--model", model, "--episodes", 100, "--json").rows}
    assert 0 < rows[policy]["mean"] < cli("bound", "a.json", "--model", model, "--json").rows[0]["value"]
    assert cli("evaluate", "a.json", "--model", model, "--exact", "--json").rows
    assert policy in cli("evaluate", "a.json", "--model", model, "--policy", "lp-order", status=2).err
    assert "--with runs/agent" in cli("train", "a.json", "--model", model, "--steps", 1, "--width", 4, "--depth", 1).out
    assert "runs/agent" in cli("evaluate", "a.json", "--model", model, "--episodes", 5, "--with", "runs/agent").out


def test_results_follow_the_order_of_the_files(cli):
    cli("generate", "--out", "g.json", "--count", 2)
    for command in ("inspect",), ("bound", "--kind", "lp"), ("evaluate", "--policy", "greedy", "--bound", "none"):
        assert [row["instance"] for row in cli(*command, "g-1.json", "g-0.json", "--json").rows] == ["g-1", "g-0"]


def test_a_pool_from_generation_to_advice(cli, write):
    cli("generate", "saidman", "--set", "pairs=20", "--set", "altruists=2", "--out", "pool.json")
    counts = cli("inspect", "pool.json", "--json").rows[0]
    assert (counts["pairs"], counts["altruists"], counts["edges"]) == (20, 2, counts["two_cycles"])
    assert "--failure-rate" in cli("evaluate", "pool.json", status=2).err
    assert "--model query" in cli("bound", "pool.json", "--failure-rate", 0.3, "--max-cycle", 3, status=2).err
    cli("convert", "pool.json", "pool.csv", "--failure-rate", 0.3, "--patience", 2)
    graph = load("pool.json", failure_rate=0.3, patience=2)
    with pytest.warns(UserWarning, match="vertices"):
        assert load("pool.csv") == graph.replace(kidney=False)
    first = cli("advise", "pool.csv", "--json").rows[0]["probes"][0]
    history = write("h.csv", f"u,v,outcome\n{first['u']},{first['v']},success\n")
    assert "Earned so far: 2." in cli("advise", "pool.csv", "--history", history).out


def test_ids_stay_text_in_the_terminal_and_in_cells(cli, write, tmp_path):
    out = cli("advise", write("a.csv", EDGES)).out
    assert "007" in out
    assert "[bold]c\\x1b[2J" in out
    assert "\x1b" not in out
    assert "\x1b" not in cli("inspect", write("b.csv", EDGES + "d,\x1b[2J,7\n\x1b,\x1b,1"), status=2).err
    cli("convert", "a.csv", "c.csv")
    assert (tmp_path / "c.csv").read_text().splitlines()[1] == "007,'=1+1,0.9,1.0"
    save(generate("k4").renamed("=cmd()"), "k4.json")
    cli("evaluate", "k4.json", "--policy", "greedy", "--out", "r.csv")
    assert next(csv.DictReader((tmp_path / "r.csv").read_text().splitlines()))["instance"] == "'=cmd()"


@pytest.mark.slow
def test_result_files_hold_versions_seeds_and_settings(cli, tmp_path):
    words = "evaluate", "--policy", "random", "--seed", 4, "--seed", 5, "--patience", 2, "--json"
    rows = cli(*words, "--out", "r.json").rows
    saved = json.loads((tmp_path / "r.json").read_text())
    assert saved["format"] == "stochmatch-results/1"
    assert saved["results"] == rows
    assert "numba" in saved["versions"]
    assert (saved["settings"]["seeds"], saved["settings"]["patience"]) == ([4, 5], 2)
    assert rows[0]["mean"] != rows[1]["mean"]
    cli(*words, "--out", "r.csv")
    table = list(csv.DictReader((tmp_path / "r.csv").read_text().splitlines()))
    assert [float(row["mean"]) for row in table] == [row["mean"] for row in rows]
    assert json.loads(table[0]["settings"]) == saved["settings"]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("bound bad.csv", "bad.csv, line 2: p is 7"),
        ("bound missing.json", "missing.json: cannot be read"),
        ("bound ok.json --kind lpp", "did you mean 'lp'"),
        ("bound ok.json --model online", "ok.json: the online model needs"),
        ("evaluate ok.json --rounds 3", "--model rounds"),
        ("evaluate ok.json --policy lp-clocks", "bipartite"),
        ("evaluate ok.json --policy random --exact", "--exact"),
        ("evaluate ok.json --policy ./nowhere", "not a stochmatch checkpoint"),
        ("evaluate ok.json --out ok.json", "also an input"),
        ("evaluate ok.json --out r.txt", ".csv or .json"),
        ("evaluate ok.json --report ok.json/r.html", "cannot be written"),
        ("evaluate --set vertices", "key=value"),
        ("generate --set vertices=ten", "whole number"),
        ("generate saidman --failure-rate 2", "between 0 and 1"),
        ("evaluate --set seed=x", "seed must be"),
        ("evaluate --set name=x", "unknown option"),
        ("evaluate --policy agent:instance=1", "unknown option"),
        ("generate --seed 1 --set seed=2", "not both"),
        ("train --set seed=3", "--seed"),
        ("train --set model=x", "model is not"),
        ("train --device abacus", "not available"),
    ],
)
def test_bad_input_gives_status_2_and_one_message(cli, write, words, cause):
    write("bad.csv", "u,v,p\na,b,7\n"), save(generate("k4"), "ok.json")
    result = cli(*words.split(), status=2)
    assert cause in result.err
    assert len(result.err.splitlines()) == 1
    assert not result.out


def test_an_empty_graph_gets_a_table_and_a_report(cli):
    save(Instance([], 0.5), "empty.json")
    assert {row["mean"] for row in cli("evaluate", "empty.json", "--json", "--report", "r.html").rows} == {0}


def test_policies_name_their_sources_and_guarantees(cli):
    rows = {row["policy"]: row for row in cli("policies", "--model", "commit", "--json").rows}
    assert "0.573" in rows["sampling"]["guarantee"]
    assert "Costello" in rows["sampling"]["source"]
    assert "adaptive" not in rows
    assert "0.245" in cli("policies").out


@pytest.mark.slow
def test_help_and_the_environment_import_nothing_heavy():
    for code, absent in (
        ("import stochmatch_cli", "numpy"),
        ("import stochmatch_env, stochmatch_baselines as b; b.policy_specs()", "torch matplotlib ray"),
        ("from stochmatch_baselines import ExactSolver", "stochmatch_baselines.models.commit.exact.search"),
    ):
        loaded = subprocess.run(
            [sys.executable, "-c", f"{code}; import sys; print(*sys.modules)"],
            capture_output=True,
            text=True,
            check=True,
        )
        assert not set(absent.split()) & set(loaded.stdout.split())


def test_set_seed_chooses_the_generated_graph(cli):
    cli("generate", "heavy", "--set", "seed=3", "--out", "a.json")
    assert load("a.json") == generate("heavy", seed=3)
    words = "--policy", "greedy", "--bound", "none", "--seed", 5, "--json"
    generated, from_file = (
        cli("evaluate", *w, *words).rows[0] for w in (["--generator", "heavy", "--set", "seed=3"], ["a.json"])
    )
    assert generated["mean"] == from_file["mean"]


@pytest.mark.parametrize(
    ("words", "victim"),
    [
        ("evaluate --policy greedy --bound none --out", "mine.json"),
        ("evaluate --policy greedy --bound none --out", "mine.vertices.csv"),
        ("evaluate --policy greedy --bound none --report", "page.html"),
        ("generate --out", "results.json"),
        ("generate --out", "sheet.csv"),
        ("convert mine.json", "results.csv"),
    ],
)
def test_a_command_replaces_only_files_of_the_kind_that_it_writes(cli, write, tmp_path, words, victim):
    save(generate("k4"), "mine.json"), save(generate("k4"), "mine.csv")
    write("page.html", "<p>Notes"), write("sheet.csv", "Source,Target,Probability\na,b,0.5\n")
    for name in "results.json", "results.csv":
        cli("evaluate", "--policy", "greedy", "--bound", "none", "--out", name)
    before = (tmp_path / victim).read_bytes()
    assert "choose another name" in cli(*words.split(), victim, status=2).err
    assert (tmp_path / victim).read_bytes() == before
    write(victim, "")
    cli(*words.split(), victim), cli(*words.split(), victim)
    assert (tmp_path / victim).stat().st_size


@pytest.mark.slow
@pytest.mark.parametrize(
    "words",
    [
        "--model rounds --rounds 2 --set p=0.2..0.4 --steps 4000 --width 4 --depth 1 --seed 7",
        "pool.json --failure-rate 0.3 --patience 1 --stage imitation --graphs 64 --init start",
    ],
)
def test_resume_needs_no_flag_again(cli, monkeypatch, tmp_path, words):
    from stochmatch_agents.training import settings, stages

    def save_and_stop(*arguments):
        save_state(*arguments)
        raise KeyboardInterrupt

    save_state = stages.save_state
    monkeypatch.setitem(settings.PRESETS["quick"], "validation", 1)
    cli("generate", "saidman", "--set", "pairs=12", "--out", "pool.json")
    shutil.copytree(ROOT / "tests/stored/agent-1", "start")
    with monkeypatch.context() as patch:
        patch.setattr(stages, "save_state", save_and_stop)
        assert "--resume" in cli("train", *words.split(), status=130).err
    shutil.rmtree("start")
    assert "seed was" in cli("train", "--resume", "--seed", 1, status=2).err
    assert cli("train", "--resume", "--json").rows[-1]["iteration"] == 2


@pytest.mark.slow
def test_evaluate_advise_and_the_reports_lead_end_with_the_certificate(cli, tmp_path):
    cli("generate", "--set", "vertices=22", "--set", "edges=44", "--out", "a.json")
    pattern = r"With 95% confidence, no policy earns more than \d\.\d+% above agent\."
    out = cli(
        "evaluate", "a.json", "--policy", "greedy", "--policy", "agent", "--report", "r.html", "--out", "r.json"
    ).out
    assert re.fullmatch(pattern, out.strip().splitlines()[-1])
    assert re.search(r"/hindsight.*0\.9\d\d±\.00\d", out, re.DOTALL)
    assert re.search(f'class="finding">[^<]*{pattern}</p>', (tmp_path / "r.html").read_text())
    greedy, agent = json.loads((tmp_path / "r.json").read_text())["results"]
    assert 0 < agent["headroom"] < 0.05
    assert greedy["episodes"] != agent["episodes"]
    assert greedy["share_of_best_half_width"] > 0
    assert re.fullmatch(pattern, cli("advise", "a.json").out.strip().splitlines()[-1])


def test_piped_progress_names_what_is_running(cli, monkeypatch):
    said = threading.Event()

    def wait_until_named(*arguments, **options):
        assert said.wait(60)
        return evaluate(*arguments, **options)

    monkeypatch.setattr(terminal, "QUIET_SECONDS", 0.01)
    monkeypatch.setattr(terminal, "say", lambda line: line == "0/1 k4: greedy" and said.set())
    monkeypatch.setattr(cells, "evaluate", wait_until_named)
    cli("evaluate", "--generator", "k4", "--policy", "greedy", "--bound", "none")
