"""Counting what a file holds."""

from typing import Any

import numpy as np

from ..instances.checks import UNLIMITED
from ..instances.graph import Instance
from ..instances.pool import KidneyPool
from ..instances.sets import AnyInstance
from .formats import prepare


def summarize(item: AnyInstance | KidneyPool, **options: Any) -> dict[str, Any]:
    """Sizes and ranges, after `load`'s options. A pool needs no failure rate for this."""
    priced = not isinstance(item, KidneyPool) or item.p is not None or options.get("failure_rate") is not None
    if not priced:
        options["failure_rate"] = 0
    instance = prepare(item, **options)
    row: dict[str, Any] = {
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
