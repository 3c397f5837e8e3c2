"""How soon `advise` shows its list, and how much longer the estimate takes."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from stochmatch_env import UNLIMITED, Instance, generate, save

from .timing import Rows

_WORKERS, _JOBS, _OFFERS_EACH = 200, 60, 15
_COMMAND = sys.executable, "-m", "stochmatch_cli", "advise"


def _staffing(seats: int) -> Instance:
    """Each job has one value, chances are in tenths, and a worker leaves after two refusals."""
    rng = np.random.default_rng(0)
    jobs = np.concatenate([rng.choice(_JOBS, _OFFERS_EACH, replace=False) for _ in range(_WORKERS)])
    edges = np.column_stack([np.arange(_WORKERS).repeat(_OFFERS_EACH), _WORKERS + jobs])
    is_job, values = np.arange(_WORKERS + _JOBS) >= _WORKERS, 10 * rng.integers(4, 30, _JOBS)
    patience, capacity = np.where(is_job, UNLIMITED, 2), np.where(is_job, seats, 1)
    return Instance(edges, rng.integers(1, 9, len(edges)) / 10, values[jobs], patience, capacity=capacity)


def _times(*words: object) -> tuple[float, float]:
    """Until the first line of output, and from then until the end."""
    started = time.perf_counter()
    with subprocess.Popen([*_COMMAND, *map(str, words)], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        assert process.stdout is not None
        process.stdout.readline()
        listed = time.perf_counter()
        process.stdout.read()
    if process.returncode:
        raise RuntimeError(f"advise {words} ended with {process.returncode}")
    return listed - started, time.perf_counter() - listed


def measure() -> Rows:
    size = {"seed": 0, "vertices": 1000, "edges": _WORKERS * _OFFERS_EACH}
    rounds, online = ("--model", "rounds", "--round-size", 100), ("--model", "online", "--buyer", 999, "--step", 1)
    cases: dict[str, tuple[Instance, list[tuple[object, ...]]]] = {
        "Staffing, 3 seats a job": (_staffing(3), [(), rounds, (*rounds, "--probe-cost", 20)]),
        "Staffing, 1 seat a job": (_staffing(1), [(), rounds]),
        "`weighted`": (generate("weighted", **size), [(), ("--model", "rounds"), ("--model", "query")]),
        "`market`": (generate("market", **size), [online]),
    }
    yield "3,000 edges", "Flags", "The list", "Then the estimate"
    with tempfile.TemporaryDirectory() as folder:
        for name, (instance, settings) in cases.items():
            save(instance, path := Path(folder, "market.json"))
            for flags in settings:
                _times(path, *flags, "--episodes", 2)  # Compiles.
                listed, estimated = _times(path, *flags)
                yield name, " ".join(map(str, flags)), f"{listed:.1f} s", f"{estimated:.1f} s"
