"""Spaces and options that the single and batched environments share."""

from typing import Any

import numpy as np
from gymnasium import spaces

from ..compilation import jit_leaf
from ..errors import InputError, unknown
from ..games import REWARDS, Model, Padding, as_model
from .source import InstanceSource

RENDER_MODES = ["ansi", "rgb_array"]


def observation_space(model: Model, padding: Padding, source: InstanceSource | None = None) -> Any:
    """No observation shows whether untested edges may be used. The space's `untested` does; None if it may vary."""
    fields = model.spec.game.fields(padding, model)
    boxes: Any = {name: spaces.Box(f.dtype(f.low), f.dtype(f.high), f.shape, f.dtype) for name, f in fields.items()}
    space: Any = spaces.Dict(boxes)
    if source and "untested" in model.spec.options:
        space.untested = source.kidney if model.untested is None else model.untested
    return space


def take_model(model: Model | str, options: dict[str, Any]) -> Model:
    """The model, with those of its settings that are among `options`. They are removed from there."""
    model = as_model(model)
    given = {name: options.pop(name) for name in model.spec.options if name in options}
    return Model(**model.arguments() | given)


def check_options(reward: str, render_mode: str | None) -> None:
    if reward not in REWARDS:
        raise unknown("reward", reward, REWARDS)
    if render_mode is not None and render_mode not in RENDER_MODES:
        raise unknown("render_mode", render_mode, RENDER_MODES)


def check_actions(actions: Any, shape: tuple[int, ...], stop: int) -> np.ndarray:
    array = np.asarray(actions)
    if array.dtype.kind not in "iu":
        raise InputError(f"actions must be whole numbers, not of the type {array.dtype}: {actions!r}")
    if array.shape != shape or not _are_within(array.astype(np.int64, copy=False).ravel(), stop):
        raise InputError(f"actions must be whole numbers from 0 to {stop} in the shape {shape}, not {actions!r}")
    return array


@jit_leaf
def _are_within(actions: np.ndarray, stop: int) -> bool:
    """NumPy's `min` and `max` would take a twentieth of a batch's step."""
    within = True
    for position in range(len(actions)):
        within &= (actions[position] >= 0) & (actions[position] <= stop)
    return within
