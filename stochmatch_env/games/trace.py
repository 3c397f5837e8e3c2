"""A record of all that happened in some episodes."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Array, group
from ..compilation import jit_leaf
from .chance import Chance

FLIP, PICK, MOVE = range(3)


class Trace(NamedTuple):
    """Episode i is events[start[i]:start[i + 1]], in order. An event is one of:

    - (FLIP, coin, 1 if it came up, else 0);
    - (PICK, turn, the index drawn);
    - (MOVE, action, 0), which follows the flips and picks that it caused.
    """

    start: Array
    events: Array

    @classmethod
    def of(cls, episodes: Sequence[Sequence[Sequence[int]]]) -> "Trace":
        events = np.array([event for episode in episodes for event in episode], np.int64).reshape(-1, 3)
        return cls(np.cumsum([0, *map(len, episodes)]), events)

    @classmethod
    def interleaved(cls, log: Array, episodes: int) -> "Trace":
        """From events of several episodes in the order in which they happened, each with its episode in front."""
        start, order = group(log[:, 0], episodes)
        return cls(start, log[order, 1:])

    @property
    def episodes(self) -> int:
        return len(self.start) - 1


class Recorder:
    """A `Chance` that notes another's answers. The player adds the moves."""

    def __init__(self, chance: Chance) -> None:
        self.chance = chance
        self.events: list[Sequence[int]] = []

    def flip(self, coin: int, p: float) -> bool:
        result = self.chance.flip(coin, p)
        self.events.append((FLIP, coin, int(result)))
        return result

    def pick(self, turn: int, cumulative: Array) -> int:
        result = self.chance.pick(turn, cumulative)
        self.events.append((PICK, turn, result))
        return result


@jit_leaf
def note_flip(events: Array, position: int, coin: int, result: bool) -> None:
    events[position, 0], events[position, 1], events[position, 2] = FLIP, coin, result
