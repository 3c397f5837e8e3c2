"""Runs the examples, and the code and commands in the README and the docs."""

import os
import re
import runpy
import shlex
import subprocess
import sys
import tomllib

import pytest

from helpers import ENV_IDS, ROOT
from stochmatch_agents.training import settings
from stochmatch_baselines import policy_specs

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]


def figures(text, label):
    return [float(value) for value in re.findall(rf"^{label} (\S+)$", text, re.MULTILINE)]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["sb3_masked", "sb3_unmasked", "custom_generator", "torch_loop"])
def test_examples_run(name, capsys):
    runpy.run_path(str(ROOT / f"examples/{name}.py"))
    returns = figures(capsys.readouterr().out, "mean return")
    assert returns
    assert min(returns) > 0.5
    assert name != "torch_loop" or returns[1] > 1.15 * returns[0]


@pytest.mark.slow
def test_tianshou_learns_without_a_masked_action(capsys):
    runpy.run_path(str(ROOT / "examples/tianshou_dqn.py"))
    at_random, trained = figures(capsys.readouterr().out, "mean return")
    assert trained > 1.2 * at_random


@pytest.mark.slow
@pytest.mark.parametrize("model", ["commit", "rounds"])
def test_the_single_file_ppo_learns(model, capsys, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["masked_ppo.py", "--env-id", ENV_IDS[model]])
    runpy.run_path(str(ROOT / "examples/masked_ppo.py"), run_name="__main__")
    returns = figures(capsys.readouterr().out, "mean return")
    assert returns[-1] > 1.15 * returns[0]


@pytest.mark.slow
def test_rllib_trains_for_an_iteration(tmp_path):
    command, home = [sys.executable, ROOT / "examples/rllib_ppo.py"], os.environ | {"HOME": str(tmp_path)}
    done = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path, env=home, timeout=300)
    assert done.returncode == 0, done.stderr
    assert figures(done.stdout, "mean return")[0] > 0.5
    assert abs(figures(done.stdout, "policy loss")[0]) > 0


def test_a_policy_from_another_package_joins_the_table(cli, tmp_path, monkeypatch):
    entries = tomllib.loads((ROOT / "examples/plugin/pyproject.toml").read_text())["project"]["entry-points"]
    (info := tmp_path / "fewest_options-1.0.dist-info").mkdir()
    (info / "METADATA").write_text("Name: fewest-options\nVersion: 1.0\n")
    lines = [line for group, named in entries.items() for line in (f"[{group}]", *map(" = ".join, named.items()))]
    (info / "entry_points.txt").write_text("\n".join(lines))
    monkeypatch.syspath_prepend(tmp_path), monkeypatch.syspath_prepend(ROOT / "examples/plugin")
    policy_specs.cache_clear()
    try:
        rows = {row["policy"]: row["mean"] for row in cli("evaluate", "--episodes", 200, "--json").rows}
    finally:
        policy_specs.cache_clear()
    assert rows["fewest-options"] > rows["random"]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::stochmatch_env.Notice")
@pytest.mark.parametrize(
    "page", [page for page in PAGES if re.search("```(python|console)", page.read_text())], ids=lambda page: page.name
)
def test_the_docs_examples_run(page, cli, tmp_path, monkeypatch, clean_tables):
    """In order: `python` blocks, the `$ stochmatch` lines of `console` blocks, and blocks that name a file."""
    small = {"width": 4, "depth": 1, "graphs": 1, "steps": 1, "scratch_steps": 1, "validation": 1}
    monkeypatch.setitem(settings.PRESETS, "quick", small)
    names, ran = {}, 0
    for kind, file, body in re.findall(
        r'^```(\w+)(?: title="(\S+)")?\n(.*?)^```', page.read_text(), re.MULTILINE | re.DOTALL
    ):
        if file:
            (tmp_path / file).write_text(body)
        elif kind == "python":
            exec(body, names)
            ran += 1
        for line, shown in re.findall(r"^\$ stochmatch (.*)\n([^$]*)", body, re.MULTILINE) * (kind == "console"):
            assert " ".join(shown.split()) in " ".join(cli(*shlex.split(line, comments=True)).out.split())
            ran += 1
    assert ran


def test_links_lead_somewhere_and_every_flag_and_policy_is_documented(cli):
    for page in PAGES:
        for target in re.findall(r"\]\(([^)#:]+)(?:#[^)]*)?\)", page.read_text()):
            assert (page.parent / target).exists(), (page.name, target)
    manual = "".join(page.read_text() for page in PAGES)
    commands = re.findall(r"^  (\w+)  ", cli("--help").out, re.MULTILINE)
    flags = {flag for command in commands for flag in re.findall(r"--[a-z-]+[a-z]", cli(command, "--help").out)}
    assert len(commands) == 9
    assert [flag for flag in flags if flag not in manual] == []
    assert [spec.name for spec in policy_specs() if f"`{spec.name}`" not in manual] == []


def test_the_manuals_tables_follow_from_the_specs():
    manual = runpy.run_path(str(ROOT / "scripts/manual.py"))
    for path, row in zip(manual["TABLE_PAGES"], ("| `greedy` |", "| GML |"), strict=True):
        page = path.read_text()
        assert row in page
        assert manual["with_current_tables"](page.replace(row, "| stale |")) == page


@pytest.mark.slow
def test_reproduce_papers_matches_the_published_constants(tmp_path):
    command = [sys.executable, ROOT / "scripts/reproduce_papers.py", "--pairs", "12", "--pools", "2", "--jobs", "1"]
    out = subprocess.run(command, capture_output=True, text=True, check=True, cwd=tmp_path).stdout
    pairs = re.findall(r"\| (\d\.\d{3}) \| (\d\.\d{6}) \|", out)
    assert len(pairs) == 8
    assert all(abs(float(published) - float(ours)) < 1e-3 for published, ours in pairs)
    assert (tmp_path / "runs/blum-figure-1.png").stat().st_size
    assert "69.3" in out
