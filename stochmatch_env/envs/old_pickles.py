"""Turns the state of environments that earlier releases pickled into today's.

The first release derived each episode's key from the last one, as we do, but kept it beside a plain `np_random`.
Its batch played the commit model alone. The second release's batch had no time limit.
"""

import pkgutil
from collections.abc import Callable
from typing import Any, ClassVar, NamedTuple, TypeAlias

import numpy as np
from gymnasium.vector import AutoresetMode

from ..core import Array, Model
from .episodes import UNKNOWN_SEED, EpisodeBits, remember_keys

State: TypeAlias = dict[str, Any]


class OpensOldPickles:
    """Passes pickled state through the class's `_upgrade`, which leaves today's as it is."""

    _upgrade: ClassVar[Callable[[State], State]]

    def __setstate__(self, state: State) -> None:
        restore = getattr(super(), "__setstate__", vars(self).update)  # A subclass may mix in Gymnasium's EzPickle.
        restore(type(self)._upgrade(state))


class Arrays(NamedTuple):
    """The episodes of the first release's batch, one to a row."""

    edges: Array
    p: Array
    w: Array
    patience: Array
    action_mask: Array
    exact_p: Array
    exact_w: Array
    outcome: Array
    key: Array
    invalid: Array


class Copier:
    """Held the first release's spare observations, which are dropped."""


def upgrade_env(state: State) -> State:
    if "_seeded_from" not in state:
        return state
    state = dict(state)
    key, seeded_from, rng = state.pop("_key"), state.pop("_seeded_from"), state.get("_np_random")
    if seeded_from is not None and seeded_from is rng:
        state["_np_random"] = _with_room_for_keys(rng, 1)
        remember_keys(state["_np_random"], np.arange(1), np.array([key]))
    elif rng is not None and isinstance(rng.bit_generator, np.random.PCG64):  # It has yet to give its first key.
        state["_np_random"] = _with_room_for_keys(rng, 1)
    return state


def upgrade_batch(state: State) -> State:
    state = dict(state)
    if "arrays" in state:
        del state["_copiers"]
        old, model = state.pop("arrays"), Model("commit")
        rows = pkgutil.resolve_name(str(model.spec.rows))(state["count"], model, state.pop("source"))
        arrays = old._asdict() | {
            "real_edges": (old.edges[..., 0] >= 0).sum(1),
            "over": ~old.action_mask[:, :-1].any(1),
        }
        for name, array in rows.graphs._asdict().items():
            array[...] = arrays[name]
        state |= {"rows": rows, "_masked_counts": old.invalid}
    if "max_episode_steps" not in state:
        count = state["count"]
        state |= {"max_episode_steps": None, "_steps": np.zeros(count, np.int64), "seeds": [UNKNOWN_SEED] * count}
    return state


def upgrade_vector_env(state: State) -> State:
    state = dict(state)
    if "_mode" in state:
        state["autoreset_mode"] = state.pop("_mode")
    if "_same_step" not in state:
        return state
    state["autoreset_mode"] = AutoresetMode.SAME_STEP if state.pop("_same_step") else AutoresetMode.NEXT_STEP
    if state["_batch"].started or state.get("_np_random") is not None:
        state["_np_random"] = _batch_generator(state.get("_np_random"), state["_batch"])
        if state.get("_np_random_seed") is None:
            state["_np_random_seed"] = UNKNOWN_SEED
    return state


def upgrade_sb3_env(state: State) -> State:
    """For `stochmatch_agents.StochMatchVecEnv`."""
    if "_batch" not in state or "_rng" in state:
        return state
    return state | {"_rng": _batch_generator(None, state["_batch"])}


def _batch_generator(old: np.random.Generator | None, batch: Any) -> np.random.Generator:
    """A generator from which the batch's next episodes follow its present ones."""
    rng = _with_room_for_keys(old, batch.count)
    if batch.started:
        remember_keys(rng, np.arange(batch.count), batch.rows.keys)
    return rng


def _with_room_for_keys(old: np.random.Generator | None, count: int) -> np.random.Generator:
    """A generator that can hold keys. It goes on with the old one's numbers, if that was Gymnasium's kind."""
    if old is None or not isinstance(old.bit_generator, np.random.PCG64):
        return np.random.Generator(EpisodeBits(None, count))
    bits = EpisodeBits(old.bit_generator.seed_seq, count)
    bits.state = dict(old.bit_generator.state)
    return np.random.Generator(bits)
