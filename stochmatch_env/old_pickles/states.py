"""The states that earlier releases pickled, as they are today.

The first release derived each episode's key from the last one, as we do, but kept it beside a plain `np_random`.
Its batch played the commit model alone. The second release's batch had no time limit.
"""

from typing import Any

import numpy as np
from gymnasium.vector import AutoresetMode

from ..envs.batched import BatchedEnv
from ..envs.seeding import UNKNOWN_SEED, remember_keys
from ..games import Model
from ..models.online import Arrivals, Market
from ..pickling import State
from .generators import generator_for, with_room_for_keys

_FIRST_ARRAYS = "edges", "p", "w", "patience", "action_mask", "exact_p", "exact_w", "outcome", "key", "invalid"
_SECOND_ARRAYS = "edges", "p", "w", "patience", "action_mask", "exact_p", "exact_w", "outcome", "count", "key", "over"
_OBSERVED = "edges", "p", "w", "patience", "action_mask"
_DERIVED_IN_GAMES = "market", "_cumulative", "parts", "untested", "_last_packing"


class OldObject:
    """Takes the attributes of a class that is gone."""


class OldTuple(tuple[Any, ...]):
    """Takes the fields of a named tuple that is gone."""

    def __new__(cls, *fields: Any) -> "OldTuple":
        return super().__new__(cls, fields)


class OldMarket:
    def __new__(cls, rate: Any, is_buyer: Any, buyer: Any, item: Any, horizon: int) -> Any:
        return Market(Arrivals.without_windows(rate), is_buyer, buyer, item)


def upgrade_pool(pool: Any, state: State) -> State:
    """The second release kept the other donors' arcs in one table of floats."""
    if (table := state.pop("_spares", None)) is not None:
        tails, heads, scores, p = table.T
        state |= {"_other_arcs": np.column_stack([tails, heads]).astype(np.int32), "_other_scores": scores}
        if state["p"] is not None:
            state["_other_p"] = p
    return state


def upgrade_programmes(generator: Any, state: State) -> State:
    return {"dropout": 0.0, "priority_by_cpra": None} | state


def upgrade_attributes(generator: Any, state: State) -> State:
    """Capacities were the only attribute that was drawn."""
    if "range" in state:
        state["ranges"] = {"capacity": state.pop("range")}
    return state


def upgrade_game(game: Any, state: State) -> State:
    """A subclass of the user's own may have other attributes of these names."""
    if type(game).__module__.partition(".")[0] == "stochmatch_env":
        return {name: value for name, value in state.items() if name not in _DERIVED_IN_GAMES}
    return state


def upgrade_env(env: Any, state: State) -> State:
    if "_seeded_from" not in state:
        return state
    key, seeded_from, rng = state.pop("_key"), state.pop("_seeded_from"), state.get("_np_random")
    if seeded_from is not None and seeded_from is rng:
        state["_np_random"] = with_room_for_keys(rng, 1)
        remember_keys(state["_np_random"], np.arange(1), np.array([key]))
    elif rng is not None and isinstance(rng.bit_generator, np.random.PCG64):  # It has yet to give its first key.
        state["_np_random"] = with_room_for_keys(rng, 1)
    return state


def upgrade_batched_env(batched: Any, state: State) -> State:
    count = state["count"]
    if "arrays" in state:
        arrays = dict(zip(_FIRST_ARRAYS, state["arrays"], strict=True))
        arrays["over"] = ~arrays["action_mask"][:, :-1].any(1)
        model, source, masked_counts = Model("commit"), state["source"], arrays["invalid"]
        observations, realized = {name: arrays[name] for name in _OBSERVED}, np.zeros(count)
    else:
        rows = vars(state["rows"])
        arrays = dict(zip(_SECOND_ARRAYS, rows["graphs"], strict=True))
        model, source, masked_counts = rows["model"], rows["source"], state["_masked_counts"]
        observations, realized = rows["state"], rows.get("_totals", np.zeros(count))
    sold = arrays["outcome"] > 0  # The online model kept no totals, since it sold each item once.
    data = {
        "count": count,
        "model": model,
        "source": source,
        "reward": "expected" if state["expected"] else "realized",
        "strict": state["strict"],
        "render_mode": state["render_mode"],
        "max_episode_steps": None,
        "started": state["started"],
        "seeds": [UNKNOWN_SEED] * count,
        "keys": arrays["key"],
        "masked_counts": masked_counts,
        "steps": np.zeros(count, np.int64),
        "instances": {},
        "episodes": {
            "observations": observations,
            "p": arrays["exact_p"],
            "w": arrays["exact_w"],
            "outcome": arrays["outcome"],
            "over": arrays["over"],
            "realized": realized,
            "earned": (arrays["exact_w"] * sold).sum(1),
            "sales": sold.sum(1),
        },
    }
    return vars(BatchedEnv.from_data(data))


def upgrade_vector_env(envs: Any, state: State) -> State:
    if "_mode" in state:
        state["autoreset_mode"] = state.pop("_mode")
    if "_same_step" not in state:
        return state
    state["autoreset_mode"] = AutoresetMode.SAME_STEP if state.pop("_same_step") else AutoresetMode.NEXT_STEP
    if state["_batch"].started or state.get("_np_random") is not None:
        state["_np_random"] = generator_for(state["_batch"], state.get("_np_random"))
        if state.get("_np_random_seed") is None:
            state["_np_random_seed"] = UNKNOWN_SEED
    return state
