"""The commit model's bounds, which hold here too: rounds only restrict a policy."""

from collections.abc import Callable
from functools import partial

import numpy as np

from stochmatch_env import Instance, Model

from ..commit.bounds.best import best_bound
from ..commit.bounds.blossom import blossom_bound
from ..commit.bounds.star import star_bound
from .lp import lp_bound


def _relaxed(commit_bound: Callable[[Instance, Model], float], instance: Instance, model: Model) -> float:
    """A vertex has at most one probe a round."""
    capped = instance.replace(patience=np.minimum(instance.patience, model.rounds))
    return min(commit_bound(capped, Model()), lp_bound(instance, model))


blossom, star, best = (partial(_relaxed, each) for each in (blossom_bound, star_bound, best_bound))
