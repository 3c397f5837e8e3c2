"""Policies for the query model (Blum et al.). They choose tests; the environment chooses the final packing."""

import math
from collections.abc import Callable

import numpy as np

from stochmatch_env import SetInstance
from stochmatch_env.arrays import Array, Observation, every, incidence
from stochmatch_env.errors import whole
from stochmatch_env.instances.base import BaseInstance
from stochmatch_env.instances.sets import Exchanges, parts_of
from stochmatch_env.packing.sets import max_weight_packing
from stochmatch_env.rules.kernel import within_patience

from ..graphs import components, probeable
from .base import Policy, first_legal
from .local_search import Structure, disjoint_structures, local_search
from .rounds import RoundPolicy

STRUCTURE_SIZE = 3
_MAX_STRUCTURE_SIZE = 8


def _total_rounds(observation: Observation) -> int:
    return int(observation["rounds_left"][0] + observation["rounds_played"][0])


def _equal_weights(instance: BaseInstance) -> bool:
    """The paper's setting, in which packings are compared by size."""
    return len(np.unique(instance.w[probeable(instance) & (instance.p > 0)])) <= 1


def _favour_likely(w: Array, p: Array) -> Array:
    """The algorithms ignore probabilities and leave ties open; here ties go to the likelier edges."""
    return w * (p > 0) * (1 + 1e-9 * p)


def _members(instance: BaseInstance) -> list[frozenset[int]]:
    return [frozenset(row) - {-1} for row in instance.edges.tolist()]


class NonAdaptive(Policy):
    """Tests R packings, each the best of what the earlier ones left, whatever the outcomes.

    `pack` maps the edges still allowed to a packing.
    """

    deterministic = True

    def __init__(self, instance: BaseInstance, pack: Callable[[Array], Array]) -> None:
        self.instance, self.pack = instance, pack
        self._packings: list[Array] = []
        self._tests: dict[int, Array] = {}

    def tests(self, rounds: int) -> Array:
        if rounds not in self._tests:
            tests = np.concatenate([np.zeros(0, np.intp), *self._packings[:rounds]])
            while len(self._packings) < rounds and (not self._packings or len(self._packings[-1])):
                members = self.instance.edges[tests]
                spent = np.bincount(members[members >= 0], minlength=self.instance.num_vertices)
                allowed = within_patience(self.instance.edges, self.instance.patience - spent)
                allowed[tests] = False
                self._packings.append(self.pack(allowed))
                tests = np.append(tests, self._packings[-1])
            self._tests[rounds] = tests
        return self._tests[rounds]

    def act(self, observation: Observation) -> int:
        return first_legal(observation, self.tests(_total_rounds(observation)))


def nonadaptive(instance: BaseInstance, size: int = STRUCTURE_SIZE) -> NonAdaptive:
    """Algorithm 2 on a graph and Algorithm 5 on sets. With weights, or on a pool, §7's greatest expected value."""
    size = whole("size", size, 1, _MAX_STRUCTURE_SIZE)
    if isinstance(instance, SetInstance) and _equal_weights(instance):
        sets = _members(instance)

        def search(allowed: Array) -> Array:
            return np.array(sorted(local_search(sets, np.flatnonzero(allowed * instance.p).tolist(), size)), np.intp)

        return NonAdaptive(instance, search)
    parts = parts_of(instance)
    by_size = not instance.kidney and _equal_weights(instance)
    values = _favour_likely(instance.w, instance.p) if by_size else parts.values(parts.p)
    return NonAdaptive(instance, lambda allowed: max_weight_packing(instance.edges, values * allowed))


class _Adaptive(RoundPolicy):
    def state(self, observation: Observation) -> bytes:
        return observation["revealed"].tobytes() + self.budget(observation).tobytes()

    def budget(self, observation: Observation) -> Array:
        """Each vertex's tests left at the start of the round."""
        members, count = observation["edges"][observation["selected"] != 0], self.instance.num_vertices
        return observation["patience"][:count] + np.bincount(members[members >= 0], minlength=count)

    def status(self, observation: Observation) -> tuple[Array, Array]:
        """Which edges are confirmed, and which are confirmed or could still be."""
        revealed = observation["revealed"][: self.instance.num_edges]
        confirmed, possible = every(revealed > 0), every(revealed >= 0) & (self.instance.p > 0)
        return confirmed, confirmed | possible & within_patience(self.instance.edges, self.budget(observation))


class AugmentingPaths(_Adaptive):
    """Algorithm 1: test the paths that would improve the best confirmed matching if their edges existed.

    With weights they are the parts of the difference between two packings that gain weight, which suits sets too.
    """

    def choose(self, observation: Observation) -> Array:
        edges, w = self.instance.edges, self.instance.w
        confirmed, possible = self.status(observation)
        current = max_weight_packing(edges, w * confirmed)
        hoped = max_weight_packing(edges, _favour_likely(w, np.where(confirmed, 1, self.instance.p)) * possible)
        change = np.where(np.isin(np.arange(len(w)), hoped), w, -w)
        paths = sorted(components(edges, np.setxor1d(current, hoped)), key=min)
        return np.array([e for path in paths if math.fsum(change[path]) > 0 for e in path], np.intp)


class ExpectedPackings(_Adaptive):
    """The method of §7 with outcomes: test the best packing of untested exchanges, given the arcs known so far."""

    def choose(self, observation: Observation) -> Array:
        parts = parts_of(self.instance)
        revealed = observation["revealed"][: len(parts.coin), : parts.coin.shape[1]]
        chance = np.append(parts.p, 1.0)
        chance[parts.coin[revealed != 0]] = revealed[revealed != 0] > 0
        allowed = (revealed == 0).any(1) & within_patience(self.instance.edges, self.budget(observation))
        return max_weight_packing(self.instance.edges, parts.values(chance[:-1]) * allowed)


class AugmentingStructures(_Adaptive):
    """Algorithm 4: test disjoint augmenting structures, and apply those that exist whole."""

    deterministic = False  # It remembers its packing.

    def __init__(self, instance: BaseInstance, size: int) -> None:
        super().__init__(instance)
        self.sets, self.size = _members(instance), size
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
    size = whole("size", size, 1, _MAX_STRUCTURE_SIZE)
    if isinstance(instance, SetInstance) and _equal_weights(instance):
        return AugmentingStructures(instance, size)
    return ExpectedPackings(instance) if isinstance(instance, Exchanges) else AugmentingPaths(instance)


class Naive(Policy):
    """§3: each vertex in turn schedules R random tests, among neighbours that have at most R scheduled."""

    def __init__(self, instance: BaseInstance) -> None:
        self.instance = instance
        self.start, self.incident = incidence(instance.edges, instance.num_vertices)
        self.reset(np.random.default_rng(0))

    def reset(self, rng: np.random.Generator) -> None:
        self.rng = rng
        self._tests: Array | None = None

    def act(self, observation: Observation) -> int:
        if self._tests is None:
            self._tests = self._schedule(_total_rounds(observation))
        return first_legal(observation, self._tests)

    def _schedule(self, rounds: int) -> Array:
        load, chosen = np.zeros(self.instance.num_vertices + 1, int), np.zeros(self.instance.num_edges, bool)
        tests, testable = [], probeable(self.instance)
        for v in range(self.instance.num_vertices):
            edges = self.incident[self.start[v] : self.start[v + 1]]
            edges = edges[testable[edges]]
            members = self.instance.edges[edges]
            edges = edges[~chosen[edges] & ((load[members] <= rounds) | (members == v) | (members < 0)).all(1)]
            edges = self.rng.permutation(edges)[:rounds]
            chosen[edges] = True
            np.add.at(load, self.instance.edges[edges], 1)
            tests += edges.tolist()
        return np.array(tests, np.intp)
