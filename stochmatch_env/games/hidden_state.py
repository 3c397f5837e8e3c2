"""Finds state that a user's game keeps outside its observation.

Policies see only the observation, and exact evaluation restores only that. So every other attribute of a game must keep
the value that it had when the first episode began.
"""

import pickle
from collections.abc import Iterator
from functools import cache, cached_property
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from ..errors import InputError

_first_seen: WeakKeyDictionary[Any, dict[str, bytes]] = WeakKeyDictionary()  # A copy of a game begins afresh.


def note_attributes(game: Any) -> None:
    if game not in _first_seen:
        _first_seen[game] = dict(_contents(game))


def check_attributes(game: Any) -> None:
    now = dict(_contents(game))
    if changed := _first_seen.setdefault(game, now).items() ^ now.items():
        raise InputError(
            f"{type(game).__name__}.{min(changed)[0]} changes during play, but is not in the observation: add it to "
            "`fields` and keep it in `state`, or name it in `not_state` if the rules do not depend on it"
        )


@cache
def _exempt(cls: type) -> set[str]:
    declared = {name for base in cls.__mro__ for name in vars(base).get("not_state", ())}
    return declared | {name for name in dir(cls) if isinstance(getattr(cls, name, None), cached_property)}


def _contents(game: Any) -> Iterator[tuple[str, bytes]]:
    for name in vars(game).keys() - _exempt(game.__class__):
        value = vars(game)[name]
        if isinstance(value, np.ndarray) and any(np.may_share_memory(value, array) for array in game.state.values()):
            continue
        try:
            yield name, pickle.dumps(value)
        except (pickle.PicklingError, AttributeError, TypeError):  # Such as a local function.
            yield name, b""
