"""Beginning an episode from an observation: `reset(options={"observation": ...})`."""

from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np

from ..arrays import Observation
from ..errors import InputError, unknown, wrong_type
from ..games import Field, Game, Model, Padding, new_game
from ..instances.base import BaseInstance
from ..randomness import coin_key, subkey

_OPTION = "observation"
_RESUMED = 2**62 + 2  # Beside the salts of `seeding`.
_EDGE_MARKS = "action_mask", "live", "selected"  # Compiled code trusts these to mark no padding.


def observation_among(options: Mapping[str, Any] | None) -> Any:
    """The only option of `reset`; None if it is not given."""
    for name in options or {}:
        if name != _OPTION:
            raise unknown("reset option", name, [_OPTION])
    return (options or {}).get(_OPTION)


def resumed_coin_key(episode: int) -> int:
    """Not the episode's usual coins, or a planner that was given the real episode's seed would meet its outcomes."""
    return subkey(coin_key(episode), _RESUMED)


def resumed_game(
    given: Any, instances: Sequence[BaseInstance], model: Model, padding: Padding, current: Game | None = None
) -> Game:
    """A game in the state that is shown, on whichever of the instances that is. The `current` game is tried first."""
    fields = model.spec.game.fields(padding, model)
    observation = _checked(given, fields)
    if current is None and not instances:
        raise InputError("an observation does not say which instance to play: make the environment with instance=")
    constants = [name for name, field in fields.items() if field.constant]
    others = (new_game(instance, model, padding) for instance in instances)
    for game in chain([current] if current else [], others):
        if all(np.array_equal(game.state[name], observation[name]) for name in constants):
            _check_padding(observation, game.instance.num_edges, padding.edges)
            game.resume(observation)
            return game
    raise InputError("the observation is of another instance than this environment's, or of other settings")


def _checked(given: Any, fields: Mapping[str, Field]) -> Observation:
    """In the fields' own types, since a library may have turned everything into floats."""
    if not isinstance(given, Mapping):
        raise wrong_type("the observation", given, "a dictionary of arrays")
    if given.keys() != fields.keys():
        raise InputError(f"the observation must have the keys {', '.join(sorted(fields))}, as this environment's do")
    observation = {}
    for name, field in fields.items():
        array = np.asarray(given[name])
        if array.shape != field.shape or array.dtype.kind not in "biuf":
            raise InputError(f"the observation's {name} must hold numbers in the shape {field.shape}")
        is_valid = (field.dtype(field.low) <= array) & (array <= field.dtype(field.high))
        if np.issubdtype(field.dtype, np.integer):
            is_valid &= array % 1 == 0
        if not is_valid.all():
            raise InputError(f"the observation's {name} cannot hold {array[~is_valid][0]}")
        observation[name] = array.astype(field.dtype)
    return observation


def _check_padding(observation: Observation, edges: int, room: int) -> None:
    for name in _EDGE_MARKS:
        if name in observation and observation[name][edges:room].any():
            raise InputError(f"the observation's {name} marks an edge that the instance lacks")
    if not observation["action_mask"][room]:
        raise InputError("the observation's action_mask must allow the last action")
