"""Time and memory of the bounds, and the proven accuracy of `star`."""

import tempfile
from pathlib import Path

from stochmatch_baselines.models.commit.bounds.star import Stars, polish, star_split
from stochmatch_env import generate, save

from .timing import Rows, run_command


def measure() -> Rows:
    yield "Graph", "Bound", "Whole command", "Memory", "Note"
    with tempfile.TemporaryDirectory() as folder:
        for family, vertices in ("weighted", 1000), ("unweighted", 1000), ("weighted", 10_000):
            instance = generate(family, seed=0, vertices=vertices, edges=3 * vertices)
            save(instance, path := Path(folder, "graph.json"))
            for kind in ("lp", "star", "best", "hindsight")[: 4 if vertices == 1000 else 3]:
                run, note = run_command("bound", path, "--kind", kind, "--json"), ""
                if kind == "star" and vertices == 1000:
                    stars = Stars(instance)
                    feasible = polish(instance, stars, star_split(instance, stars), 5e-4)[1]
                    note = f"within {run.rows[0]['value'] / feasible - 1:.3%} of a feasible solution"
                yield (
                    f"{family} {vertices:,}/{3 * vertices:,}",
                    f"`{kind}`",
                    f"{run.seconds:.1f} s",
                    f"{run.megabytes:.0f} MB",
                    note,
                )
