"""Testing what would improve the confirmed packing (Blum et al., Algorithms 1, 3 and 4)."""

import numpy as np

from stochmatch_env import BaseInstance, Exchanges, Observation
from stochmatch_env.arrays import Array
from stochmatch_env.errors import check_int
from stochmatch_env.instances import parts_of
from stochmatch_env.packing import max_weight_packing
from stochmatch_env.transitions import within_patience

from ...graphs.structure import alternating_paths
from ...methods.policy import Policy
from ...methods.round_policy import QueryPolicy
from .local_search import Structure, disjoint_structures
from .shared import MAX_STRUCTURE_SIZE, STRUCTURE_SIZE, favour_likely, member_sets, searches_locally


class AugmentingPaths(QueryPolicy):
    """Algorithm 1: test the paths that would improve the best confirmed matching if their edges existed.

    With weights they are the parts of the difference between two packings that gain weight, which suits sets too.
    """

    def choose(self, observation: Observation) -> Array:
        edges, w = self.instance.edges, self.instance.w
        confirmed, possible = self.status(observation)
        current = max_weight_packing(edges, w * confirmed)
        hoped = max_weight_packing(edges, favour_likely(w, np.where(confirmed, 1, self.instance.p)) * possible)
        paths = [path for path, gain in alternating_paths(self.instance, current, hoped) if gain > 0]
        return np.array([e for path in sorted(paths, key=min) for e in path], np.intp)


class ExpectedPackings(QueryPolicy):
    """The method of §7 with outcomes: test the best packing of untested exchanges, given the arcs known so far."""

    def choose(self, observation: Observation) -> Array:
        parts = parts_of(self.instance)
        revealed = observation["revealed"][: len(parts.coin), : parts.coin.shape[1]]
        chance = np.append(parts.p, 1.0)
        chance[parts.coin[revealed != 0]] = revealed[revealed != 0] > 0
        allowed = (revealed == 0).any(1) & within_patience(self.instance.edges, self.budget(observation))
        return max_weight_packing(self.instance.edges, parts.values(chance[:-1]) * allowed)


class AugmentingStructures(QueryPolicy):
    """Algorithm 4: test disjoint augmenting structures, and apply those that exist whole."""

    deterministic = _has_plan = False  # It remembers its packing.

    def __init__(self, instance: BaseInstance, size: int) -> None:
        super().__init__(instance)
        self.sets, self.size = member_sets(instance), size
        self.reset(np.random.default_rng(0))

    def reset(self, rng: np.random.Generator) -> None:
        self.packing, self._state = set[int](), b""
        self._structures: list[Structure] = []

    def state(self, observation: Observation) -> bytes:
        return observation["rounds_played"].tobytes()

    def choose(self, observation: Observation) -> Array:
        confirmed, possible = self.status(observation)
        for added, removed in self._structures:
            if confirmed[added].all():
                self.packing = self.packing - removed | set(added)
        allowed = np.flatnonzero(possible).tolist()
        self._structures = list(disjoint_structures(self.sets, allowed, self.packing, self.size))
        return np.array([s for added, _ in self._structures for s in added], np.intp)


def adaptive(instance: BaseInstance, size: int = STRUCTURE_SIZE) -> Policy:
    size = check_int("size", size, 1, MAX_STRUCTURE_SIZE)
    if searches_locally(instance):
        return AugmentingStructures(instance, size)
    return ExpectedPackings(instance) if isinstance(instance, Exchanges) else AugmentingPaths(instance)
