"""`stochmatch inspect`."""

from pathlib import Path

from ..flags import Files, Shared, with_shared_flags
from ..output.terminal import Row, print_json, print_table


@with_shared_flags
def run(shared: Shared, files: Files) -> None:
    """Count what each file holds."""
    shared.chosen_model()
    rows = [_describe(path, shared) for path in files]
    if shared.json:
        print_json(rows)
        return
    for row in rows:
        facts = [
            (name.replace("_", " "), f"{value:g}" if isinstance(value, float) else value) for name, value in row.items()
        ]
        print_table(("fact", "value"), facts[2:], title=f"{row['instance']} ({row['file']})")


def _describe(path: Path, shared: Shared) -> Row:
    import numpy as np

    from stochmatch_env import UNLIMITED, Instance, KidneyPool
    from stochmatch_env.files.formats import prepare, read

    item, options = read(path, shared.vertices, shared.encoding), shared.instance_options()
    priced = not isinstance(item, KidneyPool) or item.p is not None or shared.failure_rate is not None
    if not priced:
        options["failure_rate"] = 0
    instance = prepare(item, **options)
    row: Row = {
        "instance": item.name,
        "file": str(path),
        "vertices": instance.num_vertices,
        "edges": instance.num_edges,
    }
    row |= item.counts() if isinstance(item, KidneyPool) else {}
    row["max_degree"] = int(instance.degree.max(initial=0))
    row["limited_patience"] = int((instance.patience != UNLIMITED).sum())
    for name, values in ("p", instance.p if priced else instance.p[:0]), ("w", instance.w):
        row |= {f"min_{name}": float(values.min()), f"max_{name}": float(values.max())} if len(values) else {}
    if isinstance(instance, Instance):
        row["bipartite"] = instance.is_bipartite
        if instance.rates is not None:
            row |= {"buyer_types": int(np.isfinite(instance.rates).sum()), "horizon": float(np.nansum(instance.rates))}
    return row
