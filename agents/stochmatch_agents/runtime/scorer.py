"""What the players need of a network."""

from collections.abc import Callable
from itertools import pairwise
from typing import Protocol

import numpy as np

from stochmatch_env import Observation
from stochmatch_env.arrays import Array


class Scorer(Protocol):
    """Observations in, edge scores and values out."""

    model: str
    edge_work: float  # What an edge costs in a pass, in the units of `evaluation.budget`.

    @property
    def turnover(self) -> bool:
        """Whether it is a network for turnover, so that a matching on its scores chooses a whole round."""

    def score(self, batch: Observation) -> tuple[Array, Array]:
        """For each row of a stacked batch: a score for each action, and the value of the state."""


def in_passes(
    score: Callable[[Observation], tuple[Array, Array]], batch: Observation, edges: int
) -> tuple[Array, Array]:
    """Score a batch a few rows at a time, which have about so many legal edges."""
    passes = np.count_nonzero(batch["action_mask"], axis=1).cumsum() // edges
    bounds = [0, *np.flatnonzero(np.diff(passes)) + 1, len(passes)]
    parts = [score({name: array[start:stop] for name, array in batch.items()}) for start, stop in pairwise(bounds)]
    logits, values = map(np.concatenate, zip(*parts, strict=True))
    return logits, values
