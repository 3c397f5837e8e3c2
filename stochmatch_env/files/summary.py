"""Describing what a file holds."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..arrays import Array
from ..instances.checks import UNLIMITED
from ..instances.graph import Instance
from ..instances.pool import KidneyPool
from ..instances.sets import AnyInstance
from ..instances.vertex_attributes import LAST_STEP, declaration, stated_horizon
from .building.builder import InstanceBuilder
from .building.options import SETS, TWO_SIDED, LoadOptions
from .preparation import prepare
from .sides import Sides


def summarize(item: AnyInstance | KidneyPool, sides: Sides, options: LoadOptions) -> dict[str, Any]:
    """Sizes and ranges, after `load`'s options. A pool needs no failure rate for this."""
    priced = not isinstance(item, KidneyPool) or item.p is not None or options.has_failure_rates
    instance = prepare(item, sides, options if priced else replace(options, failure_rate=0))
    row: dict[str, Any] = {
        "vertices": instance.num_vertices,
        "edges": instance.num_edges,
    }
    row |= item.counts() if isinstance(item, KidneyPool) else {}
    if isinstance(item, KidneyPool) and item.cpra is not None:
        row["with_cpra"] = int(np.isfinite(item.cpra).sum())
    row["max_degree"] = int(instance.degree.max(initial=0))
    row["limited_patience"] = int((instance.patience != UNLIMITED).sum())
    for name, values in instance.vertex_attributes.items():
        row[f"with_{name}"] = int(np.count_nonzero(~declaration(name).is_default(values)))
    for name, values in ("p", instance.p if priced else instance.p[:0]), ("w", instance.w):
        row |= {f"min_{name}": float(values.min()), f"max_{name}": float(values.max())} if len(values) else {}
    if isinstance(instance, Instance):
        row["bipartite"] = instance.is_bipartite
        if instance.rates is not None:
            row |= {
                "buyer_types": int(np.isfinite(instance.rates).sum()),
                "horizon": _horizon(instance, instance.rates),
            }
    return row


def _horizon(instance: Instance, rates: Array) -> float:
    """As stated, even if the online model would refuse it."""
    return stated_horizon(rates, instance.vertex_attribute(LAST_STEP.name)) or float(np.nansum(rates))


def _count(number: int, one: str, several: str = "") -> str:
    return f"{number:,} {one if number == 1 else several or one + 's'}"


def how_read(format_name: str, builder: InstanceBuilder, item: AnyInstance | KidneyPool) -> str:
    if isinstance(item, KidneyPool):
        held = _pool_phrase(item)
    elif builder.kind == TWO_SIDED:
        sides = (
            f"{len(np.unique(ends)):,} of {side!r}" for ends, side in zip(item.edges.T, builder.sides, strict=True)
        )
        held = f"{_count(item.num_edges, 'edge')} between two sides, {' and '.join(sides)}"
    else:
        edges = _count(item.num_edges, "set" if builder.kind == SETS else "undirected edge")
        held = f"{edges} among {_count(item.num_vertices, 'vertex', 'vertices')}"
    chances = f", {builder.chances_from}" if builder.chances_from else ""
    return " ".join([f"Read as {format_name}: {held}{chances}.", *builder.details])


def _pool_phrase(pool: KidneyPool) -> str:
    altruists, unpaired = int(pool.altruist.sum()), int(pool.unpaired.sum())
    people = [_count(len(pool.ids) - altruists - unpaired, "pair")]
    if altruists:
        people.append(_count(altruists, "altruist"))
    if unpaired:
        people.append(_count(unpaired, "unpaired recipient"))
    u, v = pool.arcs.astype(np.int64).T
    swaps = int(np.isin(u * len(pool.ids) + v, v * len(pool.ids) + u).sum()) // 2
    arcs = _count(len(pool.arcs), "donor-to-recipient arc")
    return f"{arcs} among {' and '.join(people)}, giving {_count(swaps, 'possible swap')}"
