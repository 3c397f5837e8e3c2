"""Learned agents. They play as the policy `agent`; the names here are for training, and need the `agents` extra."""

import importlib
from typing import TYPE_CHECKING, Any

from stochmatch_env import __version__ as __version__
from stochmatch_env.errors import require_extra

from .old_pickles import MIGRATION

if TYPE_CHECKING:
    from .training.network.policy import GraphPolicy
    from .training.run import train
    from .training.settings import TrainSettings
    from .training.vec_env import StochMatchVecEnv

__all__ = ["GraphPolicy", "StochMatchVecEnv", "TrainSettings", "train"]
_HOMES = {
    "GraphPolicy": ".training.network.policy",
    "StochMatchVecEnv": ".training.vec_env",
    "TrainSettings": ".training.settings",
    "train": ".training.run",
}

MIGRATION.install()


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    require_extra("agents", "training")
    return getattr(importlib.import_module(_HOMES[name], __name__), name)
