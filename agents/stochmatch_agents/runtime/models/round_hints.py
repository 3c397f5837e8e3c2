"""Hints that the rounds and query models share. None of them depends on the size of the graph as such."""

from typing import Any

import numpy as np

from stochmatch_env import Observation
from stochmatch_env.arrays import Array

_LEAD_SCALE = 6


def round_hints(batch: Observation, gain: Array) -> tuple[list[Any], list[Any]]:
    """Inputs for each edge and for the state: the rounds left, and how scarce a round's size makes room in them."""
    legal, left, size = batch["action_mask"][:, :-1] > 0, batch["rounds_left"], batch["round_size"]
    is_limited = size < (batch["edges"][..., 0] >= 0).sum(1, keepdims=True)
    room_now = (size - batch["selected"].sum(1, keepdims=True)).clip(1)
    rooms = room_now, room_now + size * (left - 1).clip(0)
    better = np.zeros(gain.shape, np.float32)  # How many legal edges would earn more.
    leads = np.zeros((2, *gain.shape), np.float32)  # How far an edge is above the best that each room would leave out.
    for row in np.flatnonzero(is_limited):
        falling = np.append(np.sort(gain[row, legal[row]])[::-1], 0)
        better[row] = (-falling).searchsorted(-gain[row])
        for lead, room in zip(leads, rooms, strict=True):
            left_out = falling[min(int(room[row, 0]), len(falling) - 1)]
            lead[row] = np.tanh(_LEAD_SCALE * (gain[row] - left_out) / (gain[row] + left_out).clip(1e-30))
    wanting = np.where(is_limited, legal.sum(1, keepdims=True), 0)
    of_edges = [legal, batch["selected"], *(better / (better + room) for room in rooms), *leads]
    of_state = [left == 1, left == 2, 2 / (1 + left), is_limited / room_now]
    return of_edges, of_state + [wanting / (wanting + room) for room in rooms]
