"""The screening model: rounds of crossmatches of a kidney pool's single arcs, and then the best plan."""

from ...games import ModelSpec
from ...instances.pool import KidneyPool
from .exchanges import are_chains, chances_given, members_of, transplant_chances, values_of
from .game import ScreeningGame, view
from .history import HISTORY_COLUMNS, read_results
from .plans import Plan, PlanSolver, SearchLimits, solver_for
from .pricing import Arcs, price
from .reachability import usable_arcs
from .relaxation import Relaxation
from .rules import final_plan_limits

__all__ = [
    "HISTORY_COLUMNS",
    "SPEC",
    "Arcs",
    "Plan",
    "PlanSolver",
    "Relaxation",
    "SearchLimits",
    "are_chains",
    "chances_given",
    "final_plan_limits",
    "members_of",
    "price",
    "read_results",
    "solver_for",
    "transplant_chances",
    "usable_arcs",
    "values_of",
]

SPEC = ModelSpec(
    "screening",
    "StochMatchScreening-v0",
    ScreeningGame,
    options=("rounds", "round_size"),
    generator="programme",
    env=f"{__name__}.env:StochMatchScreeningEnv",
    rows=f"{__name__}.rules:ScreeningBatch",
    view=view,
    from_pool=KidneyPool.to_screening,
    summary="Rounds of crossmatches test single donors against recipients. The cycles and chains of transplants with "
    "the greatest expected value are then carried out",
)
