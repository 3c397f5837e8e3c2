"""The online model (Adamczyk et al. §4): buyers arrive one by one and are offered items."""

from ...games import PROBE_COST, ModelSpec
from ...instances.vertex_attributes import CAPACITY, FIRST_STEP, LAST_STEP
from .arrivals import Arrivals, still_to_come, with_whole_total
from .game import OnlineGame, view
from .markets import Market, from_step, market_of

__all__ = ["SPEC", "Arrivals", "Market", "from_step", "market_of", "still_to_come", "with_whole_total"]

SPEC = ModelSpec(
    "online",
    "StochMatchOnline-v0",
    OnlineGame,
    generator="market",
    env=f"{__name__}.env:StochMatchOnlineEnv",
    vector_env=f"{__name__}.env:vector_env",
    rows=f"{__name__}.rules:OnlineBatch",
    view=view,
    settings=(PROBE_COST,),
    attributes=(CAPACITY, FIRST_STEP, LAST_STEP),
    summary="Buyers arrive at random, one at a time. Each is offered items until she accepts one, is dismissed, or "
    "runs out of patience",
)
