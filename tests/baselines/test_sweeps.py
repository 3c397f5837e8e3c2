import os
import shutil
import signal
import subprocess
import sys
import time
from importlib.metadata import EntryPoint
from unittest import mock

import pytest

import stochmatch_baselines
from helpers import ROOT
from stochmatch_agents.runtime import locations
from stochmatch_agents.training.network.checkpoints import save_network
from stochmatch_agents.training.network.graph_network import GraphNetwork
from stochmatch_baselines import PolicySpec, catalogue, policy_specs, register_method
from stochmatch_baselines.evaluation import baselines_for, cells, workers
from stochmatch_baselines.evaluation.cells import Cell, CellStore
from stochmatch_baselines.evaluation.sweep import sweep
from stochmatch_env import InputError, Model, Notice, generate, save
from stochmatch_env.compilation import digests

PLUGIN = """
import os, pathlib, signal, time
from stochmatch_baselines import make_policy

def fragile(instance, how, marker=""):
    if how == "raise":
        raise RuntimeError("a bug in a plug-in")
    if how == "mark":
        pathlib.Path(marker).touch()
    if how == "orphan":
        os.kill(os.getppid(), signal.SIGKILL)
        time.sleep(300)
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
    sys.modules.pop("fragile", None)


def figures(outcomes):
    return [
        outcome.result.returns.tolist() if hasattr(outcome.result, "returns") else outcome.result.value
        for outcome in outcomes
    ]


@pytest.mark.slow
def test_workers_change_no_result_and_failures_stay_in_their_cells(plugin):
    *good, raised, died = sweep([*CELLS, plugin("how=raise"), plugin("how=always")], jobs=2)
    assert figures(good) == figures(sweep(CELLS))
    assert "a bug in a plug-in" in raised.error
    assert "died" in died.error


def run_here(cells, monkeypatch, until=lambda: True):
    """The outcomes without `jobs`, and how many cells this process ran. Its first waits `until` something holds."""
    ran = []

    def evaluate(*arguments, **options):
        ran.append(arguments)
        deadline = time.monotonic() + 120
        while not until() and time.monotonic() < deadline:
            time.sleep(0.05)
        return stochmatch_baselines.evaluate(*arguments, **options)

    monkeypatch.setattr("joblib.cpu_count", lambda: 2)
    monkeypatch.setattr("stochmatch_baselines.evaluation.cells.evaluate", evaluate)
    return sweep(cells, jobs=None), len(ran)


@pytest.mark.slow
def test_unasked_workers_join_long_work_and_change_no_result(plugin, monkeypatch, tmp_path):
    marker = tmp_path / "started"
    work = [*CELLS[:4], plugin(f"how=mark,marker={marker}")]
    outcomes, ran = run_here(work, monkeypatch, until=marker.exists)
    assert ran < len(work)
    assert figures(outcomes) == figures(sweep(work))


@pytest.mark.slow
def test_the_cell_of_an_unasked_worker_that_dies_is_run_here(plugin, monkeypatch, tmp_path):
    marker = tmp_path / "killed"
    outcomes, ran = run_here([CELLS[0], plugin(f"how=once,marker={marker}")], monkeypatch, until=marker.exists)
    assert ran == 2
    assert outcomes[1].result.mean > 0


@pytest.mark.parametrize(("short_seconds", "registers"), [(3600, False), (0, True)])
@pytest.mark.usefixtures("clean_tables")
def test_no_worker_starts_unasked_for_short_work_or_for_methods_that_it_lacks(short_seconds, registers, monkeypatch):
    monkeypatch.setattr(workers, "_SHORT_SECONDS", short_seconds)
    monkeypatch.setattr("joblib.externals.loky.ProcessPoolExecutor.submit", submit := mock.Mock())
    if registers:
        register_method(PolicySpec("local", lambda instance: None))
    assert run_here(CELLS[:4], monkeypatch)[1] == 4
    submit.assert_not_called()


@pytest.mark.slow
def test_ray_survives_a_killed_worker(plugin, local_ray, tmp_path):
    marker = tmp_path / "killed"
    outcomes = sweep([*CELLS[:2], plugin(f"how=once,marker={marker}"), *CELLS[2:], plugin("how=raise")], ray=local_ray)
    assert local_ray.startswith("127.0.0.1:")
    assert int(marker.read_text()) != os.getpid()
    assert outcomes.pop(2).result.mean > 0
    assert "a bug" in outcomes.pop().error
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


@pytest.mark.slow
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
    assert saved.stat().st_mtime_ns == stamp
    assert len(list((tmp_path / "cells").iterdir())) == 3
    assert [row["mean"] for row in resumed] == [row["mean"] for row in cli(*words).rows]
    assert "a bug" in cli("evaluate", "a.json", "--policy", "fragile:how=raise", "--policy", "greedy", status=1).err


def test_stored_cells_are_reused_only_if_whole_and_alike(tmp_path, monkeypatch):
    first = sweep(CELLS[:2], store=tmp_path)
    (tmp_path / f"{CELLS[0].key()}.json").write_text('{"format": "stochm')
    ran, run_cell = [], workers.run_cell
    monkeypatch.setattr(workers, "run_cell", lambda cell: ran.append(cell) or run_cell(cell))
    with pytest.warns(Notice, match="computed again"):
        again = sweep(CELLS[:3], store=tmp_path)
    assert ran == [CELLS[0], CELLS[2]]
    assert figures(again[:2]) == figures(first)


def test_cells_of_format_1_keep_opening(tmp_path):
    (tmp_path / f"{CELLS[0].key()}.json").write_bytes((ROOT / "tests/stored/cell-1.json").read_bytes())
    assert CellStore(tmp_path).load(CELLS[0]).result.returns.tolist() == [1, 2]


def test_a_broken_plugin_is_mentioned_and_skipped(plugin, monkeypatch):
    monkeypatch.setattr(catalogue, "entry_points", lambda group: [EntryPoint("broken", "no_such_module:x", group)])
    with pytest.warns(Notice, match="broken"):
        assert "greedy" in [spec.name for spec in policy_specs()]


def test_a_name_that_a_plugin_claims_too_is_refused(plugin, monkeypatch):
    monkeypatch.setattr(catalogue, "entry_points", lambda group: [EntryPoint("lp-order", "builtins:print", group)])
    with pytest.warns(Notice, match="taken"), pytest.raises(InputError, match="rename or remove it"):
        catalogue.make_policy("lp-order", generate("k4"))
    assert catalogue.make_policy("greedy", generate("k4")).deterministic
    assert list(baselines_for(["lp-order", "greedy"], generate("k4"), Model())) == ["greedy"]  # The race goes on.


def test_a_cells_key_follows_the_weights_the_code_and_the_libraries(plugin, tmp_path, monkeypatch):
    shipped = shutil.copytree(ROOT / "tests/stored/agent-1", tmp_path / "pretrained/commit")
    monkeypatch.setattr(locations, "SHIPPED", shipped.parent)
    (data := tmp_path / "table.txt").write_text("1")
    names = "agent", "agent-search", "agent+greedy", str(shipped), f"fragile:marker={data}", "fragile", "greedy"

    def changed_by(change):
        before = [Cell(generate("k4"), Model(), "policy", name).key() for name in names]
        change()
        digests.source_digest.cache_clear(), cells._software.cache_clear()
        return [
            n for n, key in zip(names, before, strict=True) if Cell(generate("k4"), Model(), "policy", n).key() != key
        ]

    assert changed_by(lambda: None) == []
    assert changed_by(lambda: save_network(GraphNetwork(width=4, depth=1), shipped)) == list(names[:4])
    assert changed_by(lambda: data.write_text("2")) == [names[4]]
    assert changed_by(lambda: (tmp_path / "fragile.py").write_text(PLUGIN + "# Edited.")) == list(names[4:6])
    assert changed_by(lambda: monkeypatch.setattr(cells, "PACKAGES", ["fragile"])) == list(names)
    assert changed_by(lambda: monkeypatch.setattr(digests, "version", lambda name: "99")) == list(names)
    cells._software.cache_clear()


def test_a_checkpoint_that_changes_under_a_running_cell_is_not_stored(tmp_path, monkeypatch):
    checkpoint, run_cell = shutil.copytree(ROOT / "tests/stored/agent-1", tmp_path / "agent"), workers.run_cell
    monkeypatch.setattr(workers, "run_cell", lambda cell: (run_cell(cell), save_network(GraphNetwork(), checkpoint))[0])
    assert sweep([Cell(generate("k4"), Model(), "policy", str(checkpoint), 2)], store=tmp_path / "cells")[0].result
    assert not list(tmp_path.glob("cells/*"))


@pytest.mark.slow
def test_workers_end_with_a_killed_sweep(plugin, tmp_path):
    """They inherit its standard output, which therefore ends only when they do."""
    policy = "fragile:how=orphan"
    command = [sys.executable, "-m", "stochmatch_cli", "evaluate", "--policy", policy, "--jobs", "2", "--bound", "none"]
    assert subprocess.run(command, capture_output=True, timeout=120).returncode == -signal.SIGKILL


@pytest.mark.parametrize("error", [RuntimeError("Version mismatch:\n Ray: 2.50"), ConnectionError("Version mismatch")])
def test_a_cluster_that_cannot_be_used_gives_one_line(cli, monkeypatch, error):
    """Ray is replaced by a stand-in, so nothing connects."""
    stand_in = mock.Mock(**{"is_initialized.return_value": False, "init.side_effect": error})
    stand_in.exceptions.RayError, stand_in.__spec__ = ArithmeticError, "found"
    monkeypatch.setitem(sys.modules, "ray", stand_in)
    said = cli("evaluate", "--ray", "127.0.0.1:1", status=2).err
    assert "Version mismatch" in said
    assert len(said.splitlines()) == 1
    monkeypatch.setitem(sys.modules, "grpc", None)
    assert "ray[client]" in cli("evaluate", "--ray", "ray://127.0.0.1:1", status=2).err
