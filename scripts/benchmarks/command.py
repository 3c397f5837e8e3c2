"""The command as a whole: growth with the input, parallel sweeps, and start-up."""

import tempfile
from pathlib import Path

from .timing import Rows, run_command


def growth() -> Rows:
    yield "Vertices/edges", "`evaluate FILE --policy greedy`", "Memory", "With `--bound none`", "Memory"
    with tempfile.TemporaryDirectory() as folder:
        for vertices in 10_000, 100_000:
            path = Path(folder, "pool.json")
            run_command("generate", "--set", f"vertices={vertices}", "--set", f"edges={10 * vertices}", "--out", path)
            runs = [run_command("evaluate", path, "--policy", "greedy", *more) for more in ((), ("--bound", "none"))]
            yield (
                f"{vertices:,}/{10 * vertices:,}",
                *(c for r in runs for c in (f"{r.seconds:.1f} s", f"{r.megabytes:.0f} MB")),
            )


def sweeps() -> Rows:
    yield "`--jobs`", "Time", "Same results"
    with tempfile.TemporaryDirectory() as folder:
        run_command(
            "generate", "--set", "vertices=50", "--set", "edges=150", "--count", 8, "--out", Path(folder, "g.json")
        )
        words = "evaluate", *sorted(Path(folder).iterdir()), "--episodes", 10, "--seed", 0, "--seed", 1, "--json"
        runs = [run_command(*words, "--jobs", jobs) for jobs in (1, 2)]
    for jobs, run in enumerate(runs, 1):
        same = [row["mean"] for row in run.rows] == [row["mean"] for row in runs[0].rows]
        yield str(jobs), f"{run.seconds:.1f} s", "yes" if same else "NO"


def startup() -> Rows:
    yield "Command", "Time", "Functions compiled"
    yield "`stochmatch --help`", f"{min(run_command('--help').seconds for _ in range(5)):.2f} s", "0"
    with tempfile.TemporaryDirectory() as cache:
        for turn in "first", "second":
            run = run_command("evaluate", NUMBA_CACHE_DIR=cache, NUMBA_DEBUG_CACHE="1")
            yield f"`stochmatch evaluate`, {turn} run", f"{run.seconds:.1f} s", str(run.output.count("data saved"))
