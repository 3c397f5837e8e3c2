"""Play under wrong beliefs.

The *truth* of an instance is a copy with the edges' real chances. It decides the outcomes and the expected payoffs, and
nothing else: observations, legal actions and the query model's final matching follow from the instance itself.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ..errors import InputError, notify, option
from ..instances.base import BaseInstance
from ..instances.graph import Instance
from .model import Model


class TrueChance(NamedTuple):
    names: Sequence[Sequence[str]]  # The ids of an edge's two ends, in each way that they may be meant.
    p: float


def check_takes_truth(instance: BaseInstance, model: Model) -> Instance:
    if not isinstance(instance, Instance):
        raise InputError(f"{option('truth')} is for graphs, and not for sets or a pool's cycles, chains and arcs")
    if not model.spec.game._is_ours:
        raise InputError(f"the {model.name} model has rules of its own, which would ignore {option('truth')}")
    return instance


def true_chances(instance: Instance) -> Iterable[TrueChance]:
    return (TrueChance([instance.edge_ids(e)], p) for e, p in enumerate(instance.p.tolist()))


def with_true_chances(instance: Instance, chances: Iterable[TrueChance], name: str) -> Instance:
    """The instance's truth. Each of its edges needs a chance, and those of other edges are ignored."""
    edge_of = {frozenset(instance.edge_ids(e)): e for e in range(instance.num_edges)}
    p, others = np.full(instance.num_edges, np.nan), 0
    for names, chance in chances:
        edge = next((edge_of[ends] for ends in map(frozenset, names) if ends in edge_of), None)
        if edge is None:
            others += 1
        elif np.isnan(p[edge]) or p[edge] == chance:
            p[edge] = chance
        else:
            raise InputError(f"{name}: {_named(instance, edge)} has two different outcomes: keep one")
    if len(missing := np.flatnonzero(np.isnan(p))):
        cause = f"the truth lacks {len(missing):,} of the {len(p):,} edges, such as {_named(instance, missing[0])}"
        raise InputError(f"{name}: {cause}: it needs a chance for every edge, or else an outcome for every edge")
    if others:
        notify(f"{name}: ignored {others:,} of the truth's edges, which the market lacks")
    return instance.replace(p=p).renamed(name)


def _named(instance: Instance, edge: int) -> str:
    return " to ".join(map(repr, instance.edge_ids(edge)))
