"""Spaces and options that the single and batched environments share."""

from typing import Any

import numpy as np
from gymnasium import spaces

from ..errors import InputError, unknown
from ..rules.game import Padding
from ..rules.model import GAMES, Model

REWARDS = ("realized", "expected")
RENDER_MODES = ["ansi", "rgb_array"]


def observation_space(model: Model, padding: Padding) -> Any:
    fields = GAMES[model.name].fields(padding, model)
    return spaces.Dict({k: spaces.Box(f.dtype(f.low), f.dtype(f.high), f.shape, f.dtype) for k, f in fields.items()})


def check_options(reward: str, render_mode: str | None) -> None:
    if reward not in REWARDS:
        raise unknown("reward", reward, REWARDS)
    if render_mode is not None and render_mode not in RENDER_MODES:
        raise unknown("render_mode", render_mode, RENDER_MODES)


def refuse_reset_options(options: dict[str, Any] | None) -> None:
    if options:
        raise unknown("reset option", next(iter(options)), ())


def invalid_limit(padding: Padding) -> int:
    """The number of masked actions that truncates an episode."""
    return max(10, 2 * padding.edges)


def check_actions(actions: Any, shape: tuple[int, ...], stop: int) -> np.ndarray:
    array = np.asarray(actions)
    if array.dtype.kind not in "iu":
        raise InputError(f"actions must be whole numbers, not of the type {array.dtype}: {actions!r}")
    if array.shape != shape or array.min() < 0 or array.max() > stop:
        raise InputError(f"actions must be whole numbers from 0 to {stop} in the shape {shape}, not {actions!r}")
    return array
