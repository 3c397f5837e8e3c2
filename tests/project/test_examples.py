"""Runs the examples, and the script that reproduces the papers."""

import os
import re
import runpy
import subprocess
import sys
import tomllib

import pytest

from helpers import ENV_IDS, ROOT, part_of
from stochmatch_baselines import evaluate, policy_specs, run_benchmark
from stochmatch_env import generate, suite

SEARCH = f"{ROOT}/examples/tree_search.py:TreeSearch"
TRAINED = f"{ROOT}/examples/masked_ppo.py:Trained:weights=runs/ppo.safetensors"


def figures(text, label):
    return [float(value) for value in re.findall(rf"^{label} (\S+)$", text, re.MULTILINE)]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["sb3_masked", "sb3_unmasked", "custom_generator", "torch_loop", "torchrl_ppo"])
def test_examples_run(name, capsys):
    runpy.run_path(str(ROOT / f"examples/{name}.py"))
    returns = figures(capsys.readouterr().out, "mean return")
    assert returns
    assert min(returns) > 0.5
    assert not name.startswith("torch") or returns[-1] > 1.15 * returns[0]


@pytest.mark.slow
def test_tianshou_learns_without_a_masked_action(capsys):
    runpy.run_path(str(ROOT / "examples/tianshou_dqn.py"))
    at_random, trained = figures(capsys.readouterr().out, "mean return")
    assert trained > 1.2 * at_random


@pytest.fixture
def example(capsys, monkeypatch, tmp_path):
    """Runs one as a script, from an empty folder, and returns what it prints."""

    def run(name, *words):
        monkeypatch.chdir(tmp_path), monkeypatch.setattr(sys, "argv", [name, *map(str, words)])
        runpy.run_path(str(ROOT / "examples" / name), run_name="__main__")
        return capsys.readouterr().out

    return run


@pytest.mark.slow
@pytest.mark.parametrize("model", ["commit", "rounds"])
def test_the_single_file_ppo_learns(model, example):
    returns = figures(example("masked_ppo.py", "--env-id", ENV_IDS[model]), "mean return")
    assert returns[-1] > 1.15 * returns[0]
    trained, chance = (evaluate(generate(seed=0), name, model=model, episodes=200) for name in (TRAINED, "random"))
    assert trained.mean > 1.15 * chance.mean


@pytest.mark.slow
@pytest.mark.parametrize("name", ["online-v2", "query-v1", "screening-v2"])
def test_the_single_file_ppo_saves_a_network_for_the_benchmark_in_every_model(name, example):
    example("masked_ppo.py", "--env-id", suite(name).env_id, "--num-envs", 4, "--total-steps", 64)
    board = run_benchmark(part_of(name, 1), [TRAINED], episodes=2)
    assert not board.errors
    assert board.shares[TRAINED].mean() > 0.1


@pytest.mark.slow
def test_the_tree_search_avoids_the_trap_that_greedy_falls_into():
    searched = evaluate(generate("path"), f"{SEARCH}:simulations=30", episodes=20, reward="expected")
    assert searched.mean == pytest.approx(1.81, abs=0.09)  # Greedy earns 1.


@pytest.mark.slow
@pytest.mark.parametrize("name", ["commit-tiny-v1", "rounds-v1"])
def test_the_tree_search_is_scored_on_a_suite(name):
    one = f"{SEARCH}:simulations=1"  # It tries only the greedy action.
    shares = run_benchmark(part_of(name, 2), [one, "random"], jobs=1).shares
    assert shares["random"].mean() + 0.1 < shares[one].mean() < 1.02


@pytest.mark.slow
def test_a_clone_of_the_optimal_policy_beats_greedy(cli, example, monkeypatch, tmp_path):
    monkeypatch.setenv("MINARI_DATASETS_PATH", str(tmp_path))
    monkeypatch.setattr("stochmatch_env.suite", lambda name: part_of(name, 4))
    cli("record", "--suite", "commit-tiny-v1", "--policy", "optimal", "--episodes", 200, "--dataset", "tiny-v0")
    shares = dict(line.split()[:2] for line in example("cloning.py", "tiny-v0", "--steps", 120).splitlines())
    assert float(shares["clone"]) > float(shares["greedy-expected"]) + 0.01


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
