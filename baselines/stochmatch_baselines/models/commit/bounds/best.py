"""The tightest certified bound that is affordable: stars, odd sets and exactly solved clusters in one split."""

import numpy as np

from stochmatch_env import BaseInstance, Model
from stochmatch_env.arrays import Array
from stochmatch_env.compilation import jit

from ....graphs.stars import falling_order
from ....graphs.structure import components
from ....relaxations import omniscient
from ....relaxations.linear import at_most_lp
from ....relaxations.steps import geometric_steps
from .blossom import inside, solve_general, violated_odd_sets
from .clusters import Clusters, choose_clusters
from .lp import lp_bound
from .splitting import Subproblems, descend, tightest
from .star import Stars, star_split

# Up to so many edges: the edges in a cluster, the most clusters, and the descent steps.
_EFFORT = ((40, 12, 40, 400), (400, 11, 300, 300), (4000, 8, 1500, 200), (40_000, 5, 15_000, 100))
_MAX_SEPARATED_EDGES = 2000
_MAX_OMNISCIENT_EDGES, _MAX_OMNISCIENT_TOTAL = 20, 400  # In one component, and in all.


class OddSets:
    """A piece for each odd set W, which holds at most (|W| − 1) / 2 matched edges."""

    def __init__(self, instance: BaseInstance, sets: list[Array]) -> None:
        edges = [np.flatnonzero(inside(instance.edges, vertices)) for vertices in sets]
        self.slots, self.start = np.concatenate(edges), np.cumsum([0, *map(len, edges)])
        self.room, self.p = np.array([len(vertices) // 2 for vertices in sets], float), instance.p[self.slots]

    def solve(self, shares: Array, reach: Array) -> float:
        return _fill_knapsacks(self.start, self.room, self.p, shares, reach)


@jit
def _fill_knapsacks(start: Array, room: Array, p: Array, shares: Array, reach: Array) -> float:
    total = 0.0
    for piece in range(len(room)):
        left = room[piece]
        for position in falling_order(shares[start[piece] : start[piece + 1]]):
            s = start[piece] + position
            taken = min(p[s], left) if shares[s] > 0 else 0.0
            reach[s] = taken / p[s] if p[s] > 0 else 0.0
            total += taken * shares[s]
            left -= taken
    return total


def best_bound(instance: BaseInstance, model: Model) -> float:
    return at_most_lp(_tightest_split(instance), lp_bound, instance, model)


def _tightest_split(instance: BaseInstance) -> float:
    stars = Stars(instance)
    split, edges = star_split(instance, stars), instance.num_edges
    if split.value == 0 or edges > _EFFORT[-1][0]:
        return split.value
    size, most, steps = next(effort for limit, *effort in _EFFORT if edges <= limit)
    stars.restart()
    usage = np.ones(edges)
    np.minimum.at(usage, stars.slots, split.reach)
    bounds = [split.value]
    families: list[Subproblems] = [stars]
    if clusters := choose_clusters(instance, usage, size, most):
        families.append(Clusters(instance, clusters))
    if edges <= _MAX_SEPARATED_EDGES and not instance.has_capacities:
        general, odd_sets = solve_general(instance)
        bounds.append(general.value)
        odd_sets += violated_odd_sets(instance.edges, usage * instance.p)
        if odd_sets:
            families.append(OddSets(instance, odd_sets))
    shares = np.pad(split.shares, (0, sum(len(family.slots) for family in families[1:])))
    bounds.append(tightest(descend(families, instance.w, shares, geometric_steps(0.5, 0.005, steps))).value)
    if (
        max(map(len, components(instance.edges, np.arange(edges)))) <= _MAX_OMNISCIENT_EDGES
        and edges <= _MAX_OMNISCIENT_TOTAL
        and not instance.has_capacities
    ):
        bounds.append(omniscient.exact_matching(instance))
    return min(bounds)
