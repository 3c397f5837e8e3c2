"""Runs the examples, and the script that reproduces the papers."""

import os
import re
import runpy
import subprocess
import sys
import tomllib

import pytest

from helpers import ENV_IDS, ROOT
from stochmatch_baselines import policy_specs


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
def test_reproduce_papers_matches_the_published_constants(tmp_path):
    command = [sys.executable, ROOT / "scripts/reproduce_papers.py", "--pairs", "12", "--pools", "2", "--jobs", "1"]
    out = subprocess.run(command, capture_output=True, text=True, check=True, cwd=tmp_path).stdout
    pairs = re.findall(r"\| (\d\.\d{3}) \| (\d\.\d{6}) \|", out)
    assert len(pairs) == 8
    assert all(abs(float(published) - float(ours)) < 1e-3 for published, ours in pairs)
    assert (tmp_path / "runs/blum-figure-1.png").stat().st_size
    assert "69.3" in out
