"""The online model (Adamczyk et al. §4): buyers arrive one by one and are offered items."""

from ...core import ModelSpec
from .game import OnlineGame
from .market import market_of, with_whole_total
from .view import view

__all__ = ["SPEC", "market_of", "with_whole_total"]

SPEC = ModelSpec(
    "online",
    "StochMatchOnline-v0",
    OnlineGame,
    generator="market",
    env=f"{__name__}.env:StochMatchOnlineEnv",
    vector_env=f"{__name__}.env:vector_env",
    rows=f"{__name__}.rows:OnlineRows",
    view=view,
)
