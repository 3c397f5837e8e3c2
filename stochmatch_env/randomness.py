"""Counter-based random numbers (SplitMix64).

A draw is a pure function of a key and an index. So the single environment, the batched one and the
compiled simulator see the same coin on the same edge, whatever the order in which they ask for it.
"""

from enum import IntEnum
from numbers import Integral
from typing import Any

import numpy as np

from .arrays import Array
from .compilation import jit, jit_leaf
from .errors import check_int, wrong_type


class Purpose(IntEnum):
    """Streams that share no draws, even under the same seed."""

    EVALUATION = 1
    POLICY = 2
    TRAINING = 3
    VALIDATION = 4
    PLANNING = 5
    BENCHMARK_INSTANCES = 6
    PILOT = 7
    BOUND = 8
    SUITE = 9
    FORK = 10
    RECORDING = 11
    COPY = 12


def stream(seed: int, purpose: Purpose, *path: int) -> np.random.Generator:
    seed = check_int("seed", seed, 0, 2**64 - 1)
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(int(purpose), *path)))


def as_generator(seed: Any) -> np.random.Generator:
    """NumPy's `default_rng`, with our errors."""
    if isinstance(seed, Integral):
        check_int("seed", seed, 0, 2**64 - 1)
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise wrong_type("seed", seed, "a whole number, a NumPy generator or None") from None


def draw_key(rng: np.random.Generator) -> int:
    return int(rng.integers(2**63))


def draw_keys(rng: np.random.Generator, count: int) -> Array:
    """The same keys as `count` calls of `draw_key`."""
    return rng.integers(2**63, size=count)


@jit
def subkey(key: int, index: int) -> int:
    """63 random bits, usable as a key of their own."""
    z = np.uint64(key) + (np.uint64(index) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64((z ^ (z >> np.uint64(31))) >> np.uint64(1))  # type: ignore[return-value]


@jit
def instance_key(episode: int) -> int:
    """An episode's key feeds three streams. This one draws its instance."""
    return subkey(episode, 0)


@jit
def coin_key(episode: int) -> int:
    """The stream of an episode's coins and arrivals."""
    return subkey(episode, 1)


@jit
def next_episode_key(episode: int) -> int:
    return subkey(episode, 2)


@jit
def uniform(key: int, index: int) -> float:
    """Uniform on [0, 1)."""
    return (subkey(key, index) >> 10) * 2.0**-53


@jit
def below(key: int, index: int, limit: int) -> int:
    """Uniform on 0 .. limit - 1."""
    return int(uniform(key, index) * limit)


@jit_leaf
def shuffle(key: int, values: Array) -> None:
    for i in range(len(values) - 1, 0, -1):
        j = below(key, i, i + 1)
        values[i], values[j] = values[j], values[i]
