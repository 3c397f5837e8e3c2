"""The exact solver beside memoised Python, and at the edge of its reach."""

import tempfile
from functools import cache
from pathlib import Path

import numpy as np

from stochmatch_baselines import bound
from stochmatch_env import Instance, generate, save

from .timing import Rows, run_command, timed


def memoised_python(instance: Instance) -> float:
    """The textbook recursion over the live edges and the patience of their vertices, capped at the degree."""
    ends, p, w = instance.edges.tolist(), instance.p.tolist(), instance.w.tolist()
    at = [sum(1 << e for e, pair in enumerate(ends) if v in pair) for v in range(instance.num_vertices)]

    def after(live: int, patience: list[int]) -> float:
        return value(live, tuple([min(t, (live & edges).bit_count()) for t, edges in zip(patience, at, strict=True)]))

    @cache
    def value(live: int, patience: tuple[int, ...]) -> float:
        best = 0.0
        for e, (u, v) in enumerate(ends):
            if live >> e & 1:
                left, rest = list(patience), live & ~(1 << e)
                for end in u, v:
                    left[end] -= 1
                    rest &= ~at[end] if left[end] == 0 else -1
                best = max(best, p[e] * (w[e] + after(live & ~at[u] & ~at[v], left)) + (1 - p[e]) * after(rest, left))
        return best

    return after((1 << len(ends)) - 1, instance.patience.tolist())


def measure() -> Rows:
    bound(generate(seed=0, vertices=12, edges=24), "optimum")
    yield "Graphs (vertices/edges)", "Median", "Slowest", "Note"
    for vertices, edges in (10, 20), (12, 24), (16, 32):
        graphs = [generate(seed=seed, vertices=vertices, edges=edges) for seed in range(9)]
        seconds, values = np.transpose([timed(lambda g=graph: bound(g, "optimum").value) for graph in graphs])
        note = ""
        if edges == 24:
            slow, same = np.transpose([timed(memoised_python, graph) for graph in graphs])
            np.testing.assert_allclose(values, same, rtol=1e-12)
            note = f"{slow.sum() / seconds.sum():.0f} times as fast as memoised Python (median {np.median(slow):.1f} s)"
        yield f"9 of {vertices}/{edges}", f"{np.median(seconds):.3f} s", f"{seconds.max():.3f} s", note
    with tempfile.TemporaryDirectory() as folder:
        runs = []
        for seed in range(9):
            save(generate(seed=seed, vertices=20, edges=40), path := Path(folder, "graph.json"))
            runs.append(run_command("bound", path, "--kind", "optimum"))
    seconds = np.array([run.seconds for run in runs])
    note = f"{(seconds < 60).sum()} within a minute; at most {max(run.megabytes for run in runs):.0f} MB"
    yield "9 of 20/40, whole command", f"{np.median(seconds):.1f} s", f"{seconds.max():.1f} s", note
