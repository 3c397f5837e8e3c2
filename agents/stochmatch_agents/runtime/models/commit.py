"""The commit model's agent solves the components that are easy. They do not affect one another."""

import numpy as np

from stochmatch_baselines import ExactSolver
from stochmatch_baselines.graphs import components, gains, relabel, solve_star
from stochmatch_env import BaseInstance, Instance, Model, Observation, TooLargeError
from stochmatch_env.arrays import Array
from stochmatch_env.packing import max_weight_matching

from .adapter import MAX_MATCHING_EDGES, ModelAdapter, Optimally, Shortcut, solving_cost

_MAX_SPLIT_EDGES = 200_000
_MAX_SOLVED_EDGES = 32  # Of a component; `solving_cost` decides below that.
_LEAST_COST = 0.005  # Of solving a component, which limits their number.
_MAX_STATES = 300_000


class _InOrder:
    def __init__(self, edges: Array) -> None:
        self.edges = edges

    def __call__(self, observation: Observation) -> list[int]:
        return self.edges[observation["action_mask"][self.edges] != 0].tolist()


class _Solved:
    """Small components, each with the optimal policy of its own graph."""

    def __init__(self, instance: BaseInstance, parts: list[Array]) -> None:
        self.parts: list[tuple[Array, Array, Shortcut]] = []
        budget = 1.0
        for edges in sorted(parts, key=len):
            vertices, ends = relabel(instance.edges[edges])
            alone = Instance(ends, instance.p[edges], instance.w[edges], instance.patience[vertices])
            budget -= max(solving_cost(alone, Model()), _LEAST_COST)
            if budget < 0:
                break
            self.parts.append((np.append(edges, -1), vertices, Optimally(alone, Model())))

    def __call__(self, observation: Observation) -> list[int]:
        plan = []
        for actions, vertices, optimally in self.parts:
            mask = observation["action_mask"][actions]
            if np.count_nonzero(mask) > 1:
                plan += actions[
                    optimally({"action_mask": mask, "patience": observation["patience"][vertices]})
                ].tolist()
        return plan


def _best_order(instance: BaseInstance, edges: Array) -> Array | None:
    """For a star its best list; where a probe removes both ends whatever its outcome, a heaviest matching."""
    ends, p, w = instance.edges[edges], instance.p[edges], instance.w[edges]
    for centre in ends[0]:
        if (ends == centre).any(1).all():
            reach = solve_star(w, p, int(instance.capped_patience[centre]))[1]
            return edges[reach > 0][np.argsort(-w[reach > 0], kind="stable")]
    if len(edges) <= MAX_MATCHING_EDGES and ((p == 1) | (instance.capped_patience[ends] == 1).all(1)).all():
        return edges[max_weight_matching(ends, p * w)]
    return None


def _shortcuts(instance: BaseInstance, model: Model) -> list[Shortcut]:
    if instance.num_edges > _MAX_SPLIT_EDGES:
        return []
    orders, small = [], []
    for edges in components(instance.edges, np.flatnonzero(gains(instance))):
        if (order := _best_order(instance, edges)) is not None:
            orders.append(order)
        elif len(edges) <= _MAX_SOLVED_EDGES:
            small.append(edges)
    shortcuts: list[Shortcut] = [_InOrder(np.concatenate(orders))] if orders else []
    return [*shortcuts, _Solved(instance, small)] if small else shortcuts


class EndGames:
    """Solves any component of at most `most` edges, as soon as play has left one."""

    def __init__(self, instance: BaseInstance, most: int) -> None:
        self.instance, self.most = instance, most
        self.solver, self.useful = ExactSolver(instance, max_states=_MAX_STATES), gains(instance) > 0

    def __call__(self, observation: Observation) -> list[int]:
        live = np.flatnonzero(observation["action_mask"][: len(self.useful)] * self.useful)
        smallest = min(components(self.instance.edges, live), key=len, default=live)
        if len(smallest) > self.most:
            return []
        alone = np.zeros_like(observation["action_mask"])
        alone[smallest] = 1
        try:
            return [self.solver.best_action(observation | {"action_mask": alone})]
        except TooLargeError:
            return []


ADAPTER = ModelAdapter(shortcuts=_shortcuts, strides=True)
