"""What the agents know of each model, beyond its `ModelSpec`."""

from . import commit, online, query, rounds
from .support import Shortcut, Sight, Support

__all__ = ["Shortcut", "Sight", "Support", "support_for"]

_SUPPORT = {"commit": commit.SUPPORT, "rounds": rounds.SUPPORT, "online": online.SUPPORT, "query": query.SUPPORT}
_NONE = Support()


def support_for(model: str) -> Support:
    return _SUPPORT.get(model, _NONE)
