"""What a planner who sees every coin would earn."""

from itertools import product

import numpy as np

from stochmatch_env import BaseInstance, Exchanges, Model, TooLargeError
from stochmatch_env.arrays import Array
from stochmatch_env.compilation import jit
from stochmatch_env.errors import option
from stochmatch_env.games import exists
from stochmatch_env.instances import parts_of
from stochmatch_env.packing import max_weight_packing

from ..estimation.statistics import coin_keys
from ..graphs.structure import components
from ..methods.bound import Bound, SampleRequest, sampled_bound

MAX_EXACT_EDGES = 25  # In one component; the table takes 8 bytes for each subset.
MAX_EXACT_ARCS = 12
_WORK, _SAMPLES = 500_000, (10, 1000)  # By default: edges × samples, and the range of the samples.
_PACKING_COST = 10  # Of an edge in an integer program, against one in a matching.


def omniscient_bound(instance: BaseInstance, model: Model, request: SampleRequest) -> float | Bound:
    if request.exact or is_certain(instance):
        return exact(instance)
    episodes = request.episodes
    if episodes is None:
        cost = instance.num_edges * (1 if instance.edges.shape[1] == 2 else _PACKING_COST) + 1
        episodes = int(np.clip(_WORK // cost, *_SAMPLES))
    return sampled_bound(instance, sampled(instance, coin_keys(request.seed, episodes)), episodes, pays_weights=True)


def sampled(instance: BaseInstance, keys: Array) -> Array:
    """The best packing's weight in each of the realizations that the evaluator gives these keys."""
    parts = parts_of(instance)
    return np.array([best_packing(instance, parts.values(_realize(key, parts.p))) for key in keys])


def is_certain(instance: BaseInstance) -> bool:
    return bool(np.isin(parts_of(instance).p, (0, 1)).all())


def exact(instance: BaseInstance) -> float:
    parts = parts_of(instance)
    if is_certain(instance):
        return best_packing(instance, parts.values(parts.p))
    if not isinstance(instance, Exchanges):
        return exact_matching(instance)
    arcs = np.unique(parts.coin[parts.coin >= 0])
    if len(arcs) > MAX_EXACT_ARCS:
        raise TooLargeError(
            f"the exact omniscient value takes {MAX_EXACT_ARCS} arcs, not {len(arcs)}: drop {option('exact')}"
        )
    total, present = 0.0, np.zeros(len(parts.p))
    for outcome in product((0.0, 1.0), repeat=len(arcs)):
        present[arcs] = outcome
        chance = np.where(present, parts.p, 1 - parts.p)[arcs].prod()
        total += chance * best_packing(instance, parts.values(present))
    return total


def exact_matching(instance: BaseInstance) -> float:
    """For independent edges of any size."""
    members = np.where(instance.edges < 0, instance.edges[:, :1], instance.edges)
    parts = components(instance.edges, np.flatnonzero(instance.p * instance.w > 0))
    largest = max(map(len, parts), default=0)
    if largest > MAX_EXACT_EDGES:
        raise TooLargeError(
            f"the exact omniscient value takes components of {MAX_EXACT_EDGES} edges, not {largest:,}: "
            f"drop {option('exact')}"
        )
    total = 0.0
    for part in parts:
        touches = (members[part][:, None, :, None] == members[part][None, :, None, :]).any((2, 3))
        total += _average_over_subsets(touches @ (1 << np.arange(len(part))), instance.p[part], instance.w[part])
    return total


def best_packing(instance: BaseInstance, values: Array) -> float:
    return float(values[max_weight_packing(instance.edges, values)].sum())


@jit
def _realize(key: int, p: Array) -> Array:
    return np.array([1.0 if exists(key, coin, p[coin]) else 0.0 for coin in range(len(p))])


@jit
def _average_over_subsets(near: Array, p: Array, w: Array) -> float:
    best = np.zeros(1 << len(p))
    for e in range(len(p)):
        for rest in range(1 << e):
            best[rest | 1 << e] = max(best[rest], w[e] + best[rest & ~near[e]])
    for e in range(len(p) - 1, -1, -1):
        for rest in range(1 << e):
            best[rest] += p[e] * (best[rest | 1 << e] - best[rest])
    return best[0]
