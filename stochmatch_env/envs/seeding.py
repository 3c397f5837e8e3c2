"""How an environment's `np_random` gives each episode its key.

After the first, each key follows from the last one, so that compiled code can move a whole batch on. The
last keys are part of the generator's state: restoring that replays the episodes that followed it.
"""

import copy
from typing import Any, Self

import numpy as np
from gymnasium.utils import seeding

from ..arrays import Array
from ..compilation import jit
from ..randomness import Purpose, draw_key, next_episode_key, stream, subkey

UNKNOWN_SEED = -1  # As Gymnasium has it.
_NOT_STARTED = -1
_SALT = 2**62
_REDRAWN = _SALT + 1


class EpisodeBits(np.random.PCG64):
    """PCG64, whose state also holds the key of each environment's latest episode."""

    def __init__(self, seed: Any = None, count: int = 1) -> None:
        super().__init__(seed)
        self.keys = np.full(count, _NOT_STARTED)

    @property  # type: ignore[override]
    def state(self) -> dict[str, Any]:
        return {**super().state, "bit_generator": "PCG64", "episodes": self.keys.tolist()}

    @state.setter
    def state(self, value: dict[str, Any]) -> None:
        np.random.PCG64.state.__set__(self, value | {"bit_generator": type(self).__name__})  # type: ignore[attr-defined]
        self.keys = np.array(value.get("episodes", [_NOT_STARTED] * len(self.keys)), np.int64)


def new_generator(seed: int | None, count: int) -> tuple[np.random.Generator, int]:
    """Gymnasium's generator for a seed, with room for the keys of `count` environments; and the seed used."""
    plain, used = seeding.np_random(seed)
    return np.random.Generator(EpisodeBits(plain.bit_generator.seed_seq, count)), used


def fork_generator(seed: int | None, depth: int) -> np.random.Generator:
    """It shares no draw with an environment that was reset with the same seed, or with a fork at another depth."""
    plain = np.random.default_rng() if seed is None else stream(seed, Purpose.FORK, depth)
    return np.random.Generator(EpisodeBits(plain.bit_generator.seed_seq))


def copy_generator(rng: np.random.Generator, number: int, count: int) -> np.random.Generator:
    """For the copy of this number. It follows from the original's `rng`, which it may draw from, and shares no draw."""
    bits = rng.bit_generator
    has_keys = isinstance(bits, EpisodeBits) and (bits.keys != _NOT_STARTED).all()
    entropy = bits.keys.tolist() if has_keys else draw_key(rng)  # type: ignore[attr-defined]
    return np.random.Generator(EpisodeBits(np.random.SeedSequence(entropy, spawn_key=(Purpose.COPY, number)), count))


def redrawn(key: int, rng: np.random.Generator) -> int:
    """A key for other coins. The old one is mixed in, since `rng` may be the very generator that it came from."""
    return subkey(subkey(key, _REDRAWN), draw_key(rng))


def first_key(rng: np.random.Generator) -> int:
    """Salted, so that a policy or generator given the environment's own seed shares no draw with its coins."""
    return subkey(draw_key(rng), _SALT)


def next_keys(rng: np.random.Generator, envs: Array) -> Array:
    """The keys of these environments' next episodes. A generator of the user's own is drawn from every time."""
    bits = rng.bit_generator
    keys = _follow(bits.keys, envs) if isinstance(bits, EpisodeBits) else np.full(len(envs), _NOT_STARTED)
    for position in (keys == _NOT_STARTED).nonzero()[0].tolist():
        keys[position] = first_key(rng)
    remember_keys(rng, envs, keys)
    return keys


def remember_keys(rng: np.random.Generator, envs: Array, keys: Array) -> None:
    if isinstance(rng.bit_generator, EpisodeBits):
        rng.bit_generator.keys[envs] = keys


@jit
def _follow(latest: Array, envs: Array) -> Array:
    keys = np.full(len(envs), _NOT_STARTED)
    for position, i in enumerate(envs):
        if i < len(latest) and latest[i] != _NOT_STARTED:
            keys[position] = next_episode_key(latest[i])
    return keys


class CopiedAfresh:
    """A deep copy is in the same state, but knows neither the hidden outcomes nor the later episodes."""

    _copies = 0  # Since the last reset. Counting them keeps copies apart, and leaves the original's play as it is.

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        self._copies += 1
        twin: Any = object.__new__(type(self))
        memo[id(self)] = twin
        restore = getattr(twin, "__setstate__", vars(twin).update)  # A subclass may mix in Gymnasium's EzPickle.
        restore(copy.deepcopy(self.__getstate__(), memo))
        twin._copies = 0
        twin._become_copy(self._copies)
        return twin

    def _become_copy(self, number: int) -> None:
        """Take on the `copy_generator` of this number, and draw the hidden outcomes from it."""
        raise NotImplementedError


class SeededEpisodes(CopiedAfresh):
    """Gymnasium's `np_random` and `np_random_seed`, made by `new_generator` when first needed."""

    _np_random: np.random.Generator | None = None
    _np_random_seed: int | None = None
    _must_redraw = False  # Whether the hidden outcomes are those of an earlier generator.

    @property
    def np_random(self) -> np.random.Generator:
        """The source of all randomness. Restoring its state replays the episodes that began after it was saved.

        If another is assigned during an episode, the next step draws the hidden outcomes afresh from that one.
        """
        return self._np_random or self._reseed(None)

    @np_random.setter
    def np_random(self, value: np.random.Generator) -> None:
        self._must_redraw |= value is not self._np_random
        self._np_random, self._np_random_seed = value, UNKNOWN_SEED

    @property
    def np_random_seed(self) -> int:
        """The seed of `np_random`, or -1 if that was set directly."""
        if self._np_random_seed is None:
            self._reseed(None)
        return self._np_random_seed  # type: ignore[return-value]

    def _become_copy(self, number: int) -> None:
        if self._np_random is not None:
            self.np_random = copy_generator(self._np_random, number, getattr(self, "num_envs", 1))

    def _reseed(self, seed: int | None) -> np.random.Generator:
        self._np_random, self._np_random_seed = new_generator(seed, getattr(self, "num_envs", 1))
        return self._np_random
