"""What the agents know of each model, beyond its `ModelSpec`."""

from . import commit, online, query, rounds
from .adapter import ModelAdapter, NetworkInput, Shortcut

__all__ = ["ModelAdapter", "NetworkInput", "Shortcut", "adapter_for"]

_ADAPTERS = {"commit": commit.ADAPTER, "rounds": rounds.ADAPTER, "online": online.ADAPTER, "query": query.ADAPTER}
_NONE = ModelAdapter()


def adapter_for(model: str) -> ModelAdapter:
    return _ADAPTERS.get(model, _NONE)
