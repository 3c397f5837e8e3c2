"""The states that earlier releases pickled, as they are today."""

from typing import Any

from stochmatch_env import Model
from stochmatch_env.arrays import Array
from stochmatch_env.pickling import State

from ..models.commit.exact.states import GRAPH
from ..models.online.lp_based import OnlineRounding
from ..models.rounds.solver import RoundsSolver


class FixedOnlineRounding(OnlineRounding):
    """The first release estimated the chances of keeping a probe once, and not in each episode."""

    dumping: Array

    def kept(self, buyer: int) -> Array:
        return self.dumping[self.edges[buyer]]


def upgrade_online_rounding(policy: Any, state: State) -> State:
    if "dumping" in state:
        policy.__class__ = FixedOnlineRounding
    return state


def upgrade_exact_solver(solver: Any, state: State) -> State:
    """Earlier releases pickled other tables, which are dropped."""
    is_current = "_gain" in state and all(piece.graph.dtype == GRAPH for piece in filter(None, state["_pieces"]))
    return state if is_current else vars(type(solver)(state["instance"], max_states=state["max_states"]))


def upgrade_round_optimal(policy: Any, state: State) -> State:
    """Earlier releases pickled other solvers."""
    if "_actions" not in state:
        return vars(type(policy)(state["instance"], Model("rounds")))
    if not hasattr(state["solver"], "_calendar"):
        state["solver"] = RoundsSolver(state["instance"], state["solver"]._memo.max_states)
    return state


def upgrade_online_solver(solver: Any, state: State) -> State:
    """Earlier releases numbered the stocks in another way, so the market is solved again."""
    return state if "_strides" in state else vars(type(solver)(state["instance"]))


def upgrade_advice(advice: Any, state: State) -> State:
    return {"plan": [], "seats_by_job": []} | state


def upgrade_planned_exchange(exchange: Any, state: State) -> State:
    return {"transplants": []} | state


def upgrade_leaderboard(board: Any, state: State) -> State:
    return {"played": {}} | state
