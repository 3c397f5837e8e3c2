"""Ctrl-C ends calls that would otherwise run for minutes. `scripts/benchmark.py interrupts` measures how soon."""

import signal
import subprocess
import sys
import time

import pytest

from stochmatch_baselines.evaluation import cells
from stochmatch_env import generate

HANG = 60  # Seconds. Each call below needs many times that to finish.
SCRIPT = """
import os, signal, threading, time
import numpy as np
from stochmatch_baselines import bound, evaluate
from stochmatch_env import generate
from stochmatch_env.packing.matching import max_weight_matching
from stochmatch_env.packing.sets import max_weight_packing

def interrupted(call, small, large):
    call(small)  # Compiles.
    threading.Timer(1.5, os.kill, (os.getpid(), signal.SIGINT)).start()
    try:
        call(large)
    except KeyboardInterrupt:
        while threading.active_count() > 1:  # The work itself must end too.
            time.sleep(0.05)
        call(small)
        print("stopped")

signal.signal(signal.SIGINT, signal.default_int_handler)
interrupted({call}, generate(seed=0, {small}), generate(seed=0, {large}))
"""
CALLS = {
    "lp": ("lambda g: bound(g, 'lp')", "", "vertices=30_000, edges=600_000"),
    "packing": (
        "lambda g: max_weight_packing(g.edges, g.w)",
        "name='sets'",
        "name='sets', vertices=300, edges=1400, size=6",
    ),
    "matching": ("lambda g: max_weight_matching(g.edges, g.w)", "", "vertices=100_000, edges=300_000"),
    "sampling": (
        "lambda g: evaluate(g, f'sampling:samples={g.num_edges**2}', episodes=2)",
        "name='k4'",
        "name='patient', vertices=2000",
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", CALLS)
def test_a_long_call_ends_and_the_next_one_works(name):
    script = SCRIPT.format(**dict(zip(("call", "small", "large"), CALLS[name], strict=True)))
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=HANG)
    assert done.stdout == "stopped\n", done.stderr


def test_an_interrupted_exact_solver_gives_up_its_search_and_stays_right(monkeypatch):
    from stochmatch_baselines.models.commit.exact import solver

    instance, searches = generate(seed=0, vertices=14, edges=28), []

    def interrupt_at_once(call, cancel=None):
        if cancel is None or searches:
            return call()
        cancel()
        searches.append(call())
        raise KeyboardInterrupt

    expected = solver.ExactSolver(instance).value()
    monkeypatch.setattr(solver, "_QUICK_TABLE", 0)
    monkeypatch.setattr(solver, "interruptibly", interrupt_at_once)
    again = solver.ExactSolver(instance)
    with pytest.raises(KeyboardInterrupt):
        again.value()
    assert searches == [0]
    assert again.value() == pytest.approx(expected)


def test_an_interrupt_inside_compiled_code_is_not_a_crash_of_one_cell(monkeypatch, cli):
    def as_numba_reports_it(*_, **__):
        raise SystemError("returned a result with an exception set") from KeyboardInterrupt()

    monkeypatch.setattr(cells, "evaluate", as_numba_reports_it)
    assert not cli("evaluate", "--policy", "greedy", status=130).out


@pytest.fixture
def heeds_interrupts():
    """A shell's background job starts with them ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def test_an_interrupt_that_python_drops_is_repeated(monkeypatch, cli, heeds_interrupts):
    class Finalizer:
        def __del__(self):
            raise KeyboardInterrupt

    def lose_one(*_, **__):
        Finalizer()
        for _ in range(100 * HANG):
            time.sleep(0.01)

    monkeypatch.setattr(cells, "evaluate", lose_one)
    cli("evaluate", "--policy", "greedy", status=130)
