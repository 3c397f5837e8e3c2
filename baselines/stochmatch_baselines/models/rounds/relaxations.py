"""The commit model's bounds, which hold here too: rounds only restrict a policy."""

from collections.abc import Callable
from functools import partial

import numpy as np

from stochmatch_env import Instance, Model

from ...methods.bound import Bound, SampleRequest
from ..commit.bounds.best import best_bound
from ..commit.bounds.blossom import blossom_bound
from ..commit.bounds.star import star_bound
from ..commit.hindsight.bound import hindsight_bound
from .lp import lp_bound


def _capped(instance: Instance, model: Model) -> Instance:
    """A vertex has at most one probe a round."""
    return instance.replace(patience=np.minimum(instance.patience, model.rounds))


def _relaxed(commit_bound: Callable[[Instance, Model], float], instance: Instance, model: Model) -> float:
    return min(commit_bound(_capped(instance, model), Model()), lp_bound(instance, model))


blossom, star = partial(_relaxed, blossom_bound), partial(_relaxed, star_bound)


def best(instance: Instance, model: Model) -> float:
    from .schedules import schedule_bound

    return min(_relaxed(best_bound, instance, model), schedule_bound(instance, model))


def hindsight(instance: Instance, model: Model, request: SampleRequest) -> Bound:
    return hindsight_bound(_capped(instance, model), Model(), request)
