"""All that this package keeps only for what earlier releases stored. `stochmatch_env.pickling` explains the tables."""

from typing import Any

from stochmatch_env.arrays import Array
from stochmatch_env.pickling import State

from .models.commit.exact.states import GRAPH
from .models.online.lp_based import OnlineRounding
from .models.rounds.solver import RoundsSolver

MOVED = {
    # The first release.
    "bounds.kinds": "methods.bound catalogue",
    "evaluation.sampling": "estimation.statistics",
    "exact.online": "models.online.solver",
    "exact.rounds": "models.rounds.solver",
    "exact.solver": "models.commit.exact.solver",
    "policies.base": "methods.policy",
    "policies.greedy": "orderings.greedy",
    "policies.local_search": "models.query.local_search",
    "policies.lp_based": "orderings.rounded_order models.commit.policies.lp_based",
    "policies.oblivious": "orderings.uniform models.commit.policies.oblivious",
    "policies.online": "models.online.optimal models.online.lp_based models.online.matching models.online.best_list",
    "policies.optimal": "models.commit.policies.optimal",
    "policies.query": "models.query.adaptive models.query.nonadaptive models.query.random_schedules",
    "policies.rounds": "models.rounds.greedy models.rounds.optimal",
    "policies.sampling": "models.commit.policies.sampling",
    "policies.spec": "methods.spec",
    # The second.
    "advice": "advice.probes advice.advising",
    "common.greedy": "orderings.greedy",
    "common.linear": "relaxations.linear",
    "common.memo": "search.memo",
    "common.omniscient": "relaxations.omniscient",
    "common.round_policy": "methods.round_policy",
    "common.rounded_order": "orderings.rounded_order",
    "common.rows": "methods.shared_specs",
    "common.uniform": "orderings.uniform",
    "crossmatches": "advice.crossmatches advice.advising",
    "evaluation.bootstrap": "evaluation.intervals",
    "models.commit.policies.matching": "orderings.greedy",
    "models.online.priced": "models.online.best_list",
    "models.query.budgets": "models.query.bounds",
    "models.query.lp": "models.query.bounds",
    "models.query.naive": "models.query.random_schedules",
    "models.query.sampled": "models.query.random_schedules",
    "models.query.scheduled": "models.query.random_schedules",
    "models.rounds.lp": "models.rounds.bounds",
    "models.rounds.relaxations": "models.rounds.bounds",
    "statistics": "estimation.statistics",
}


class FixedOnlineRounding(OnlineRounding):
    """The first release estimated the chances of keeping a probe once, and not in each episode."""

    dumping: Array

    def kept(self, buyer: int) -> Array:
        return self.dumping[self.edges[buyer]]


def _online_rounding(policy: Any, state: State) -> State:
    if "dumping" in state:
        policy.__class__ = FixedOnlineRounding
    return state


def _exact_solver(solver: Any, state: State) -> State:
    """Earlier releases pickled other tables, which are dropped."""
    is_current = "_gain" in state and all(piece.graph.dtype == GRAPH for piece in filter(None, state["_pieces"]))
    return state if is_current else vars(type(solver)(state["instance"], max_states=state["max_states"]))


def _round_optimal(policy: Any, state: State) -> State:
    """Earlier releases pickled other solvers."""
    if "_actions" not in state:
        return vars(type(policy)(state["instance"]))
    if state["solver"]._graph.dtype != GRAPH:
        state["solver"] = RoundsSolver(state["instance"], state["solver"]._memo.max_states)
    return state


def _online_solver(solver: Any, state: State) -> State:
    """Earlier releases numbered the stocks in another way, so the market is solved again."""
    return state if "_strides" in state else vars(type(solver)(state["instance"]))


UPGRADES = {
    "OnlineRounding": _online_rounding,
    "ExactSolver": _exact_solver,
    "RoundOptimal": _round_optimal,
    "OnlineSolver": _online_solver,
}
