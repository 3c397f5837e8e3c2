"""The best plan of a kidney pool, advice on it, and a report. The pools of the UK programme need kep_solver."""

import tempfile
from pathlib import Path

import numpy as np

from stochmatch_env import KidneyPool, saidman_pool, save
from stochmatch_env.models.screening import PlanSolver
from studies.uk_pools import uk_pool

from .timing import Rows, run_command, timed

_FLAGS = "--model", "screening", "--max-cycle", 3, "--max-chain", 4, "--json"
_RULES = "--recourse internal --dropout 0.1"
_RESOLVES, _OTHER_FAILURE = 20, 0.1


def _advised(path: Path, flags: str) -> tuple[str, ...]:
    run = run_command("advise", path, *_FLAGS, *flags.split())
    gap = 1 - run.rows[0]["plan_value"] / run.rows[0]["plan_bound"]
    return f"`{flags}`", f"{run.seconds:.1f} s", f"{run.megabytes:.0f} MB", f"{gap:.4%}"


def _after_results(whole: KidneyPool) -> tuple[str, ...]:
    """Each time the arcs of the first plan get fresh results."""
    pool = whole.to_screening(max_cycle=3, max_chain=4)
    solver, rng, runs = PlanSolver(pool), np.random.default_rng(0), []
    tested = np.setdiff1d(solver.plan(pool.p).exchanges, -1)
    for _ in range(_RESOLVES):
        p = pool.p.copy()
        p[tested] = rng.random(len(tested)) < p[tested]
        runs.append(timed(solver.plan, p))
    slowest, widest = max(seconds for seconds, _ in runs), max(plan.gap for _, plan in runs)
    return f"The plan alone after results: the worst of {_RESOLVES}", f"{slowest:.2f} s", "", f"{widest:.4%}"


def _reported(path: Path) -> tuple[str, ...]:
    pool = saidman_pool(64, 3, seed=0).with_cpra_failures(other=_OTHER_FAILURE)
    save(pool, path)
    flags = *_FLAGS, "--rounds", 2, "--round-size", 10, "--report", path.with_suffix(".html")
    run_command("evaluate", path, *flags, "--episodes", 2)  # Compiles.
    run = run_command("evaluate", path, *flags)
    cells = "`evaluate --report`, with 2 rounds of 10", f"{run.seconds:.1f} s", f"{run.megabytes:.0f} MB", ""
    return "Saidman, 64 + 3", f"{len(pool.arcs):,}", *cells


def measure() -> Rows:
    yield "Pairs + altruists", "Arcs", "`advise`", "Time", "Memory", "Proven gap"
    programme = uk_pool(300, 15, 0)
    larger = {
        "UK, 1,000 + 50": uk_pool(1000, 50, 0),
        "Saidman, 256 + 25": saidman_pool(256, 25, seed=0).with_cpra_failures(other=_OTHER_FAILURE),
        "Saidman, 1,000 + 50": saidman_pool(1000, 50, seed=0).with_cpra_failures(other=_OTHER_FAILURE),
    }
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "pool.json")
        save(programme, path)
        _advised(path, f"--round-size 1 --episodes 2 {_RULES}")  # Compiles.
        yield "UK, 300 + 15", f"{len(programme.arcs):,}", *_after_results(programme)
        for flags in "--rounds 0", f"--rounds 0 {_RULES}", "--round-size 50", f"--round-size 50 {_RULES}":
            yield "UK, 300 + 15", f"{len(programme.arcs):,}", *_advised(path, flags)
        yield _reported(path)
        for label, pool in larger.items():
            save(pool, path)
            for flags in f"--rounds 0 {_RULES}", "--rounds 0":
                yield label, f"{len(pool.arcs):,}", *_advised(path, flags)
