"""A cost for each probe, whatever its outcome.

A probe earns p·w − cost on average, which is p times the *net weight* w − cost/p. So in expectation, play with a cost
is play without one under the net weights. Observations show those, and policies and bounds are given them. An edge
whose net weight is not positive is never worth a probe, and so is never legal.
"""

import dataclasses
from functools import lru_cache
from numbers import Real
from typing import Any

import numpy as np

from ..arrays import frozen
from ..compilation import jittable
from ..errors import InputError, option
from ..instances.base import MAX_WEIGHT, BaseInstance
from .model import Model
from .settings import Setting, Settings

_ROUNDING = 1e-12  # Of the cost. A probe that breaks even is not worth making.


def _check_cost(value: Any) -> None:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) <= MAX_WEIGHT:
        raise InputError(f"{option('probe_cost')} must be a number from 0 to {MAX_WEIGHT:g}, not {value!r}")


PROBE_COST = Setting("probe_cost", 0.0, _check_cost)


def probe_cost(model: Settings) -> float:
    """0 in a model that has no such setting."""
    has_cost = isinstance(model, Model) and model.own and PROBE_COST in model.spec.settings
    return float(model.probe_cost) if has_cost else 0.0


@jittable
def is_worthwhile(p: Any, w: Any, cost: float) -> Any:
    """Of one edge or of many. Without a cost, even an edge that cannot pay may be probed."""
    return (p * w > cost * (1 + _ROUNDING)) | (cost == 0)


def without_cost(instance: BaseInstance, model: Model) -> tuple[BaseInstance, Model]:
    """The instance under its net weights, which are 0 where they would be less, and the model with free probes."""
    if (cost := probe_cost(model)) == 0:
        return instance, model
    return _with_net_weights(instance, instance.name, cost), free_of_cost(model)


def free_of_cost(model: Model) -> Model:
    return dataclasses.replace(model, own=tuple(item for item in model.own if item[0] != PROBE_COST.name))


@lru_cache(maxsize=4)
def _with_net_weights(instance: BaseInstance, name: str, cost: float) -> BaseInstance:
    """Equality ignores the name, so it is a key of its own."""
    kept, net = is_worthwhile(instance.p, instance.w, cost), np.zeros(instance.num_edges)
    net[kept] = instance.w[kept] - cost / instance.p[kept]
    return instance._with(w=frozen(net, float))
