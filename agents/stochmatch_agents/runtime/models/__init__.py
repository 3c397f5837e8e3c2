"""What the agents know of each model, beyond its `ModelSpec`."""

from collections.abc import Iterable

from stochmatch_env.instances import TURNOVER, has_turnover

from . import commit, online, query, rounds
from .adapter import ModelAdapter, NetworkInput, Prior, Shortcut
from .waiting_hints import LOGIT

__all__ = ["LOGIT", "ModelAdapter", "NetworkInput", "Prior", "Shortcut", "adapter_for", "is_for_turnover"]

_ADAPTERS = {"commit": commit.ADAPTER, "rounds": rounds.ADAPTER, "online": online.ADAPTER, "query": query.ADAPTER}
_NONE = ModelAdapter()


def adapter_for(model: str) -> ModelAdapter:
    return _ADAPTERS.get(model, _NONE)


def is_for_turnover(model: str, attributes: Iterable[str] = TURNOVER) -> bool:
    """Whether people come and go between rounds under these vertex attributes, which takes a network of its own."""
    return adapter_for(model).turnover_input is not None and has_turnover(attributes)
