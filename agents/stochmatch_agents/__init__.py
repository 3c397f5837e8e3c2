"""Learned agents for stochastic matching. Its names need the `agents` extra, and import torch on first use."""

import importlib
from typing import TYPE_CHECKING, Any

from stochmatch_env.errors import require_extra

if TYPE_CHECKING:
    from .network.policy import GraphPolicy
    from .training.run import train
    from .training.settings import TrainSettings
    from .vec_env import StochMatchVecEnv

__all__ = ["GraphPolicy", "StochMatchVecEnv", "TrainSettings", "train"]
_HOMES = dict(zip(__all__, (".network.policy", ".vec_env", ".training.settings", ".training.run"), strict=True))


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    require_extra("agents", "training")
    return getattr(importlib.import_module(_HOMES[name], __name__), name)
