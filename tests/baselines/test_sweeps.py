import os
import signal
import subprocess
import sys
from importlib.metadata import EntryPoint

import pytest

from helpers import ROOT
from stochmatch_baselines import policy_specs
from stochmatch_baselines.evaluation import workers
from stochmatch_baselines.evaluation.cells import Cell, CellStore
from stochmatch_baselines.evaluation.sweep import sweep
from stochmatch_baselines.policies import registry
from stochmatch_env import Model, Notice, generate, save

PLUGIN = """
import os, pathlib, signal
from stochmatch_baselines import make_policy

def fragile(instance, how, marker=""):
    if how == "raise":
        raise RuntimeError("a bug in a plug-in")
    if how == "always" or not os.path.exists(marker):
        if marker:
            pathlib.Path(marker).write_text(str(os.getpid()))
        os.kill(os.getpid(), signal.SIGKILL)
    return make_policy("greedy", instance)
"""
CELLS = [
    Cell(generate(seed=s), Model(), "policy", name, 50, seed)
    for s in range(2)
    for name in ("random", "lp-main", "agent")
    for seed in range(2)
]
CELLS += [Cell(generate(seed=0), Model(), "bound", "lp")]


@pytest.fixture
def plugin(tmp_path, monkeypatch):
    """A package whose policy can raise or kill its own process, visible to this process and its children."""
    (tmp_path / "fragile.py").write_text(PLUGIN)
    (info := tmp_path / "fragile-1.dist-info").mkdir()
    (info / "METADATA").write_text("Name: fragile\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[stochmatch.policies]\nfragile = fragile:fragile\n")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    policy_specs.cache_clear()
    yield lambda options: Cell(generate(seed=0), Model(), "policy", f"fragile:{options}", 50)
    policy_specs.cache_clear()


def figures(outcomes):
    return [
        outcome.result.returns.tolist() if hasattr(outcome.result, "returns") else outcome.result.value
        for outcome in outcomes
    ]


def test_workers_change_no_result_and_failures_stay_in_their_cells(plugin):
    *good, raised, died = sweep([*CELLS, plugin("how=raise"), plugin("how=always")], jobs=2)
    assert figures(good) == figures(sweep(CELLS))
    assert "a bug in a plug-in" in raised.error and "died" in died.error


def test_ray_survives_a_killed_worker(plugin, local_ray, tmp_path):
    marker = tmp_path / "killed"
    outcomes = sweep([*CELLS[:2], plugin(f"how=once,marker={marker}"), *CELLS[2:], plugin("how=raise")], ray=local_ray)
    assert local_ray.startswith("127.0.0.1:") and int(marker.read_text()) != os.getpid()
    assert outcomes.pop(2).result.mean > 0 and "a bug" in outcomes.pop().error
    assert figures(outcomes) == figures(sweep(CELLS))
    command = [
        sys.executable,
        "-m",
        "stochmatch_cli",
        "evaluate",
        "--policy",
        "greedy",
        "--bound",
        "none",
        "--ray",
        local_ray,
    ]
    assert "greedy" in subprocess.run(command, capture_output=True, text=True, check=True, timeout=120).stdout


def test_a_killed_sweep_resumes(plugin, cli, tmp_path):
    save(generate(seed=0), tmp_path / "a.json")
    words = [
        "evaluate",
        "a.json",
        "--policy",
        "greedy",
        "--policy",
        "fragile:how=once,marker=killed",
        "--bound",
        "lp",
        "--json",
    ]
    killed = subprocess.run([sys.executable, "-m", "stochmatch_cli", *words, "--store", "cells"], check=False)
    assert killed.returncode == -signal.SIGKILL
    (saved,) = (tmp_path / "cells").iterdir()
    stamp = saved.stat().st_mtime_ns
    resumed = cli(*words, "--store", "cells").rows
    assert saved.stat().st_mtime_ns == stamp and len(list((tmp_path / "cells").iterdir())) == 3
    assert [row["mean"] for row in resumed] == [row["mean"] for row in cli(*words).rows]
    assert "a bug" in cli("evaluate", "a.json", "--policy", "fragile:how=raise", "--policy", "greedy", status=1).err


def test_stored_cells_are_reused_only_if_whole_and_alike(tmp_path, monkeypatch):
    first = sweep(CELLS[:2], store=tmp_path)
    (tmp_path / f"{CELLS[0].key()}.json").write_text('{"format": "stochm')
    ran, run_cell = [], workers.run_cell
    monkeypatch.setattr(workers, "run_cell", lambda cell: ran.append(cell) or run_cell(cell))
    with pytest.warns(Notice, match="computed again"):
        again = sweep(CELLS[:3], store=tmp_path)
    assert ran == [CELLS[0], CELLS[2]] and figures(again[:2]) == figures(first)


def test_cells_of_format_1_keep_opening(tmp_path):
    (tmp_path / f"{CELLS[0].key()}.json").write_bytes((ROOT / "tests/stored/cell-1.json").read_bytes())
    assert CellStore(tmp_path).load(CELLS[0]).result.returns.tolist() == [1, 2]


def test_a_broken_plugin_is_mentioned_and_skipped(plugin, monkeypatch):
    monkeypatch.setattr(registry, "entry_points", lambda group: [EntryPoint("broken", "no_such_module:x", group)])
    with pytest.warns(Notice, match="broken"):
        assert "greedy" in [spec.name for spec in policy_specs()]
