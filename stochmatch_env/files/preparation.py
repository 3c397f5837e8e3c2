"""Applies the options of `load` that do not concern reading, and says where they override the file or do nothing."""

from collections.abc import Mapping
from typing import Any, cast

import numpy as np

from ..errors import InputError, check_fraction, notify, option
from ..games import Model, as_model
from ..instances.checks import UNLIMITED
from ..instances.graph import Instance
from ..instances.people import Bands
from ..instances.pool import KidneyPool, every_arc, mention_chains
from ..instances.sets import AnyInstance, SetInstance
from ..instances.vertex_attributes import DROPOUT, PRIORITY
from .sides import BySide, Sides, with_sides


def prepare(
    item: AnyInstance | KidneyPool,
    *,
    sides: Sides = Sides(),  # noqa: B008
    patience: BySide | None = None,
    capacity: BySide | None = None,
    failure_rate: float | None = None,
    max_cycle: int = 2,
    max_chain: int = 0,
    scores: bool = False,
    failure_by_cpra: Bands | None = None,
    other_failure: float | None = None,
    dropout: float | None = None,
    priority_by_cpra: Bands | None = None,
    model: Model | str = "commit",
) -> AnyInstance:
    """Apply `load`'s options."""
    if capacity is not None and not isinstance(item, Instance):
        raise InputError(f"{option('capacity')} is for graphs, and not for kidney pools or sets")
    programme: dict[str, Any] = {"dropout": dropout, "priority_by_cpra": priority_by_cpra}
    for name, given in programme.items():
        if given is not None and not (isinstance(item, KidneyPool) and as_model(model).spec.from_pool):
            raise InputError(f"{option(name)} is for a kidney pool, with {option('model', 'screening')}")
    if isinstance(item, KidneyPool):
        if isinstance(patience, Mapping):
            raise InputError(f"a kidney pool has no sides, so {option('patience')} must be one number")
        pool = _with_programme(_with_failures(item, failure_rate, failure_by_cpra, other_failure), **programme)
        caps = {"max_cycle": max_cycle, "max_chain": max_chain, "scores": scores}
        instance = _from_pool(pool, as_model(model), failure_rate, patience, caps)
        _mention_pool_options(item, failure_rate, max_chain, scores)
        return instance
    if (failure_rate, max_cycle, max_chain, scores, failure_by_cpra, other_failure) != (None, 2, 0, False, None, None):
        cause = "failure rates, scores, and limits on cycles and chains are for a kidney pool, and this is none"
        raise InputError(f"{cause}: leave them out, or for a table of arcs give {option('as_', 'pool')}")
    return _with_limits(item, sides, patience, capacity)


def _with_limits(item: AnyInstance, sides: Sides, patience: BySide | None, capacity: BySide | None) -> AnyInstance:
    """In the online model, patience is the buyers' and capacity is the items'."""
    rates, everyone = getattr(item, "rates", None), np.ones(item.num_vertices, bool)
    changes: dict[str, Any] = {}
    for name, given, own, default, who in (
        ("patience", patience, item.patience, UNLIMITED, everyone if rates is None else ~np.isnan(rates)),
        ("capacity", capacity, item.capacity, 1, everyone if rates is None else np.isnan(rates)),
    ):
        if given is not None:
            changes[name] = with_sides(name, given, item, sides, own, who)
            if ((own != default) & (own != changes[name])).any():
                notify(f"{item.name}: {option(name)} overrides the vertices' own")
    if not changes:
        return item
    if isinstance(item, Instance):
        return item.replace(**changes)
    return SetInstance(
        item.edges, item.p, item.w, vertices=item.ids, name=item.name, **item.vertex_attributes | changes
    )


def _from_pool(
    pool: KidneyPool, model: Model, failure_rate: float | None, patience: int | None, caps: dict[str, Any]
) -> AnyInstance:
    if model.spec.from_pool is None:
        return pool.to_instance(failure_rate, patience=patience, **caps)
    if patience is not None:
        notify(f"{option('patience')} has no effect in the {model.name} model")
    return cast(AnyInstance, model.spec.from_pool(pool, failure_rate, **caps))


def _with_programme(pool: KidneyPool, dropout: float | None, priority_by_cpra: Bands | None) -> KidneyPool:
    for name, given, attribute in ("dropout", dropout, DROPOUT), ("priority_by_cpra", priority_by_cpra, PRIORITY):
        if given is not None and attribute.name in pool.vertex_attributes:
            notify(f"{pool.name}: {option(name)} overrides the vertices' own")
    dropout = None if dropout is None else check_fraction(option("dropout"), dropout)
    return pool.with_programme(dropout=dropout, priority_by_cpra=priority_by_cpra)


def _with_failures(
    pool: KidneyPool, failure_rate: float | None, bands: Bands | None, other: float | None
) -> KidneyPool:
    if bands is None:
        if other is not None:
            raise InputError(
                f"{option('other_failure')} is added to the rates of {option('failure_by_cpra')}: give that too"
            )
        return pool
    if failure_rate is not None:
        raise InputError(
            f"give {option('failure_rate')} or {option('failure_by_cpra')}, not both; "
            f"{option('other_failure')} adds to the second"
        )
    own = every_arc(pool).p
    if own is not None and (gaps := np.count_nonzero(np.isnan(own))):
        notify(f"{pool.name}: {option('failure_by_cpra')} gives the probabilities of the {gaps:,} arcs that have none")
    elif own is not None:
        notify(f"{pool.name}: {option('failure_by_cpra')} overrides the arcs' own probabilities")
    return pool.with_cpra_failures(bands, other or 0.0)


def _mention_pool_options(pool: KidneyPool, failure_rate: float | None, max_chain: int, scores: bool) -> None:
    if failure_rate is not None and pool.p is not None:
        notify(f"{pool.name}: {option('failure_rate')} overrides the arcs' own probabilities")
    mention_chains(pool.name, int(pool.altruist.sum()), max_chain)
    has_scores = bool((pool.scores != 1).any())
    if scores and not has_scores:
        notify(f"{pool.name}: {option('scores')} has no effect, since every arc scores 1")
    if has_scores and not scores:
        notify(f"{pool.name}: every transplant counts 1: give {option('scores')} to count the file's scores")
