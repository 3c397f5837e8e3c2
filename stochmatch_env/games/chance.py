"""Where an episode's random outcomes come from. A *coin* is the hidden draw that decides whether an edge exists."""

from typing import Protocol

from ..arrays import Array, FloatArray
from ..compilation import jit, jit_leaf
from ..randomness import subkey, uniform

_PICK_STREAM = -1  # Coins are numbered from 0.


class Chance(Protocol):
    """Where a game's random outcomes come from: hidden coins, a history, or an enumeration of every outcome.

    Examples:
        >>> from stochmatch_env import Model, generate
        >>> class Lucky:
        ...     def flip(self, coin, p):
        ...         return True
        >>> game = Model().spec.game(generate("path"), Model())
        >>> game.start(Lucky())
        >>> game.step(0, Lucky())
        Payoff(realized=1.0, expected=0.9)
    """

    def flip(self, coin: int, p: float) -> bool:
        """Whether a coin comes up. A game asks for each coin at most once."""

    def pick(self, turn: int, cumulative: FloatArray) -> int:
        """An index drawn from the distribution with these cumulative probabilities."""


class Coins:
    """One hidden realization: every answer is fixed by the key, whoever asks and whenever."""

    def __init__(self, key: int) -> None:
        self._key = key

    @property
    def key(self) -> int:
        return self._key

    def flip(self, coin: int, p: float) -> bool:
        return exists(self._key, coin, p)

    def pick(self, turn: int, cumulative: Array) -> int:
        return draw_index(self._key, turn, cumulative)


@jit
def exists(key: int, coin: int, p: float) -> bool:
    """Whether a coin comes up in the episode `key`."""
    return uniform(key, coin) < p


@jit_leaf
def draw_index(key: int, turn: int, cumulative: Array) -> int:
    """The first index whose cumulative probability exceeds the turn's draw, by bisection."""
    draw, low, high = uniform(subkey(key, _PICK_STREAM), turn), 0, len(cumulative)
    while low < high:
        middle = (low + high) // 2
        if cumulative[middle] > draw:
            high = middle
        else:
            low = middle + 1
    return low
