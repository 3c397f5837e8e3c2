"""Lagrangian splitting: cover the graph with pieces, share each edge's weight among them, solve each alone.

Whatever a policy does on a piece's edges is, with the other coins fixed, a policy for that piece. So the
pieces' optima add up to an upper bound for any shares at all, and descent only tightens it.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from stochmatch_env.arrays import Array
from stochmatch_env.compilation import jit

_MOMENTUM = 0.8


class Subproblems(Protocol):
    """A family of pieces, with one slot for each edge of each piece."""

    slots: Array  # The edge in each slot.

    def solve(self, shares: Array, reach: Array) -> float:
        """The pieces' total value when a success in slot s pays shares[s]. Writes the probe probabilities."""


class Split(NamedTuple):
    value: float
    shares: Array
    reach: Array


def descend(families: Sequence[Subproblems], w: Array, shares: Array, steps: Array) -> Iterator[Split]:
    """Subgradient descent with momentum. Every split is a valid bound; its arrays change at the next one."""
    slots = np.concatenate([family.slots for family in families])
    cuts = np.cumsum([len(family.slots) for family in families])[:-1]
    shares, reach, velocity = shares.copy(), np.zeros(len(slots)), np.zeros(len(slots))
    parts = list(zip(families, np.split(shares, cuts), np.split(reach, cuts), strict=True))
    count = np.bincount(slots, minlength=len(w)).clip(1)
    for step in steps:
        yield Split(sum(family.solve(own, out) for family, own, out in parts), shares, reach)
        _move(slots, count, w, reach, step, velocity, shares)


def tightest(splits: Iterator[Split]) -> Split:
    """The least bound, with its shares and a running average of the probe probabilities."""
    value, shares, reach = np.inf, np.zeros(0), np.zeros(1)
    for index, split in enumerate(splits):
        reach = reach + (split.reach - reach) * min(1, 6 / (index + 1))
        if split.value < value:
            value, shares = split.value, split.shares.copy()
    return Split(value, shares, reach)


@jit
def _move(slots: Array, count: Array, w: Array, reach: Array, step: float, velocity: Array, shares: Array) -> None:
    """Shift weight towards the pieces that probe an edge least, keeping each edge's total."""
    mean = np.zeros(len(w))
    for s in range(len(slots)):
        mean[slots[s]] += reach[s] / count[slots[s]]
    for s in range(len(slots)):
        velocity[s] = _MOMENTUM * velocity[s] + (1 - _MOMENTUM) * (reach[s] - mean[slots[s]])
        shares[s] -= step * w[slots[s]] * velocity[s]
