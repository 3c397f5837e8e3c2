"""Where an episode's luck comes from."""

from typing import Protocol

from ..arrays import Array
from ..randomness import subkey, uniform
from .kernel import exists


class Chance(Protocol):
    def flip(self, coin: int, p: float) -> bool:
        """Whether a coin comes up. A game asks for each coin at most once."""

    def pick(self, turn: int, cumulative: Array) -> int:
        """An index drawn from the distribution with these cumulative probabilities."""


class Coins:
    """One hidden realization: every answer is fixed by the key, whoever asks and whenever."""

    def __init__(self, key: int) -> None:
        self._key = key

    def flip(self, coin: int, p: float) -> bool:
        return exists(self._key, coin, p)

    def pick(self, turn: int, cumulative: Array) -> int:
        return int(cumulative.searchsorted(uniform(subkey(self._key, -1), turn), side="right"))
