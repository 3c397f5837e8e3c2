"""The command as a whole: growth with the input, parallel sweeps, and start-up."""

import gzip
import os
import runpy
import tempfile
from pathlib import Path

import numpy as np

from stochmatch_baselines.formatting import duration
from stochmatch_env import KidneyPool, save
from stochmatch_env.games import SPECS
from stochmatch_env.suites import PROTOCOLS

from .timing import Rows, run_command

_FUNCTION = """
def by_expected(observation):
    gain = observation["p"] * observation["w"] * observation["action_mask"][:-1]
    return gain.argmax() if gain.any() else len(gain)
"""
_NETWORK = """
import torch

torch.manual_seed(0)
layers = torch.nn.ModuleList(torch.nn.Linear(*shape) for shape in [(2, 16), (16, 16), (16, 16), (16, 1)])


@torch.no_grad()
def batched(observations):
    p, w, legal = (torch.as_tensor(observations[name]) for name in ("p", "w", "action_mask"))
    ends = torch.as_tensor(observations["edges"]).long().clamp(min=0)
    edges, graphs = layers[0](torch.stack([p, w], -1)).relu(), torch.arange(len(p))[:, None]
    for layer in layers[1:-1]:
        vertices = torch.zeros(*observations["patience"].shape, 16)
        for end in 0, 1:
            vertices.scatter_add_(1, ends[..., end, None].expand(-1, -1, 16), edges * legal[:, :-1, None])
        edges = layer(edges + vertices[graphs, ends[..., 0]] + vertices[graphs, ends[..., 1]]).relu()
    scores = torch.nn.functional.pad(layers[-1](edges)[..., 0], (0, 1), value=-1e6)
    return scores.masked_fill(legal == 0, -1e9).argmax(1)


def single(observation):
    return batched({name: array[None] for name, array in observation.items()})[0]


batched.batched = True
"""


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


def reading() -> Rows:
    """`inspect` of a million arcs."""
    yield "File", "Time", "Memory"
    rng, pairs = np.random.default_rng(0), 20_000
    tails, steps = np.divmod(rng.choice(pairs * (pairs - 1), 10**6, replace=False), pairs - 1)
    arcs = np.column_stack([tails, (tails + steps + 1) % pairs])
    pool = KidneyPool(arcs, p=rng.random(len(arcs)).round(3), scores=rng.integers(1, 100, len(arcs)))
    with tempfile.TemporaryDirectory() as folder:
        table, packed, native = (Path(folder, name) for name in ("a.csv", "b.csv.gz", "a.json"))
        save(pool, table)
        save(pool, native)
        packed.write_bytes(gzip.compress(table.read_bytes().replace(b",", b";").replace(b".", b","), 1))
        cases = {"A table": table, "Packed, with semicolons and decimal commas": packed, "Our JSON": native}
        for label, path in cases.items():
            run = run_command("inspect", path, "--scores", "--json")
            assert run.rows[0]["arcs"] == len(arcs)
            yield label, f"{run.seconds:.1f} s", f"{run.megabytes:.0f} MB"


def fitting() -> Rows:
    """`fit` on the example's logs, which have three describing columns."""
    yield "Rows", "Workers", "Time", "Memory"
    write_desk = runpy.run_path(str(Path(__file__).parents[2] / "examples/desk_log.py"))["write_desk"]
    for offers, nurses in (3000, 60), (100_000, 2000):
        with tempfile.TemporaryDirectory() as name:
            write_desk(folder := Path(name), offers, nurses)
            sides = "--market", folder / "nurses.csv", "--market", folder / "shifts.csv"
            run = run_command("fit", folder / "log.csv", *sides, "--out", folder / "fitted.csv", "--json")
            assert run.rows[0]["beats_one_rate"]
            yield f"{offers:,}", f"{nurses:,}", f"{run.seconds:.1f} s", f"{run.megabytes:.0f} MB"


def tables() -> Rows:
    """The default table with its certificate. STOCHMATCH_POOL may name a kidney pool to use for a generated one."""
    yield "`evaluate`", "Time", "Memory", "Leader's interval", "Left to gain"
    with tempfile.TemporaryDirectory() as folder:
        pool = os.environ.get("STOCHMATCH_POOL") or f"{folder}/pool.json"
        run_command("generate", "saidman", "--set", "pairs=256", "--out", f"{folder}/pool.json")
        size = "--set vertices=50 --set edges=150"
        cases = {
            f"150 edges, {model}": f"{size} --model {model}".split() for model in SPECS if not SPECS[model].from_pool
        }
        cases["150 edges, unlimited patience"] = f"{size} --generator patient".split()
        for flags in "--failure-rate 0.3 --patience 3", "--failure-rate 0.7":
            cases[f"Pool, `{flags}`"] = [pool, *flags.split()]
        for label, words in cases.items():
            run = run_command("evaluate", *words, "--json")
            (row,) = (row for row in run.rows if "headroom" in row)
            interval = f"±{row['ci_high'] / row['mean'] - 1:.2%} (`{row['policy']}`)"
            yield label, f"{run.seconds:.0f} s", f"{run.megabytes:.0f} MB", interval, f"{row['headroom']:.1%}"


def suites() -> Rows:
    """A user's plain function on each suite, on one core."""
    yield "Suite", "Time", "Memory"
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder, "mine.py")).write_text(_FUNCTION)
        words = "benchmark", "--policy", f"{file}:by_expected", "--json", "--jobs", 1, "--suite"
        run = run_command(*words, "commit-tiny-v1", NUMBA_CACHE_DIR=folder)
        yield "`commit-tiny-v1`, compiling first", f"{run.seconds:.0f} s", f"{run.megabytes:.0f} MB"
        for name in PROTOCOLS:
            run = run_command(*words, name)
            yield f"`{name}`", f"{run.seconds:.0f} s", f"{run.megabytes:.0f} MB"


def networks() -> Rows:
    """A user's small torch network, asked for one observation at a time and for a batch."""
    yield "Suite", "One at a time", "For a decision", "Batched", "For a decision"
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder, "mine.py")).write_text(_NETWORK)
        for name in "commit-tiny-v1", "commit-medium-v1", "commit-large-v1", "rounds-v1":
            words = "benchmark", "--json", "--suite", name, "--policy"
            run_command(*words, f"{file}:batched", "--episodes", 2)  # Compiles.
            cells = [f"`{name}`"]
            for policy in "single", "batched":
                run = run_command(*words, f"{file}:{policy}")
                cells += [f"{run.seconds:.1f} s", duration(run.rows[0]["seconds_per_decision"])]
            yield cells


def sweeps() -> Rows:
    yield "`--jobs`", "Time", "Same results"
    with tempfile.TemporaryDirectory() as folder:
        run_command(
            "generate", "--set", "vertices=50", "--set", "edges=150", "--count", 8, "--out", Path(folder, "g.json")
        )
        words = (
            "evaluate",
            *sorted(Path(folder).iterdir()),
            "--episodes",
            10,
            "--bound",
            "best",
            "--seed",
            0,
            "--seed",
            1,
            "--json",
        )
        runs = [run_command(*words, "--jobs", jobs) for jobs in (1, 2)]
    for jobs, run in enumerate(runs, 1):
        same = [row["mean"] for row in run.rows] == [row["mean"] for row in runs[0].rows]
        yield str(jobs), f"{run.seconds:.1f} s", "yes" if same else "NO"


def startup() -> Rows:
    yield "Command", "Time", "Functions compiled"
    yield "`stochmatch --help`", f"{min(run_command('--help').seconds for _ in range(5)):.2f} s", "0"
    for flags in "", " --set vertices=50 --set edges=150 --policy agent --episodes 2 --bound none":
        with tempfile.TemporaryDirectory() as cache:
            for turn in "first", "second":
                run = run_command("evaluate", *flags.split(), NUMBA_CACHE_DIR=cache, NUMBA_DEBUG_CACHE="1")
                label = "The agent alone on 150 edges" if flags else "`stochmatch evaluate`"
                yield f"{label}, {turn} run", f"{run.seconds:.1f} s", str(run.output.count("data saved"))
