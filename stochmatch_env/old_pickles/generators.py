"""Random generators for environments that were pickled without today's kind."""

import numpy as np

from ..envs.batched import BatchedEnv
from ..envs.seeding import EpisodeBits, remember_keys


def generator_for(batched: BatchedEnv, old: np.random.Generator | None = None) -> np.random.Generator:
    """A generator from which a batch's next episodes follow its present ones."""
    rng = with_room_for_keys(old, batched.count)
    if batched.started:
        remember_keys(rng, np.arange(batched.count), batched.keys)
    return rng


def with_room_for_keys(old: np.random.Generator | None, count: int) -> np.random.Generator:
    """A generator that can hold keys. It goes on with the old one's numbers, if that was Gymnasium's kind."""
    if old is None or not isinstance(old.bit_generator, np.random.PCG64):
        return np.random.Generator(EpisodeBits(None, count))
    bits = EpisodeBits(old.bit_generator.seed_seq, count)
    bits.state = dict(old.bit_generator.state)
    return np.random.Generator(bits)
