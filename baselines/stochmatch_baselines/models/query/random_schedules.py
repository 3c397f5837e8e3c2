"""Policies that draw all of an episode's tests before the first result."""

from abc import abstractmethod

import numpy as np

from stochmatch_env import BaseInstance, Observation
from stochmatch_env.arrays import Array, incidence
from stochmatch_env.instances import parts_of
from stochmatch_env.packing import max_weight_packing

from ...graphs.structure import probeable
from ...methods.policy import Policy, first_legal
from .shared import total_rounds

_PACKING_WORK_PER_EDGE = 3000


class RandomSchedule(Policy):
    def __init__(self, instance: BaseInstance) -> None:
        self.instance = instance
        self.reset(np.random.default_rng(0))

    @abstractmethod
    def _schedule(self, rounds: int) -> Array:
        """The tests in order, drawn from `self.rng`."""

    def reset(self, rng: np.random.Generator) -> None:
        self.rng = rng
        self._tests: Array | None = None

    def act(self, observation: Observation) -> int:
        if self._tests is None:
            self._tests = self._schedule(total_rounds(observation))
        return first_legal(observation, self._tests)


class Naive(RandomSchedule):
    """Blum et al. §3: each vertex in turn schedules R random tests, among neighbours that have at most R scheduled."""

    def __init__(self, instance: BaseInstance) -> None:
        super().__init__(instance)
        self.start, self.incident = incidence(instance.edges, instance.num_vertices)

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


class SampledMatchings(RandomSchedule):
    """Tests the best packings of sampled outcomes (Behnezhad, Derakhshan and Hajiaghayi, arXiv:2002.11880).

    There is a sample for each round. Under a budget, the edges that most samples use come first.
    """

    def __init__(self, instance: BaseInstance) -> None:
        super().__init__(instance)
        self.parts, self.testable = parts_of(instance), probeable(instance)

    def _schedule(self, rounds: int) -> Array:
        uses = np.zeros(self.instance.num_edges)
        for _ in range(rounds):
            outcome = self.rng.random(len(self.parts.p)) < self.parts.p
            uses[max_weight_packing(self.instance.edges, self.parts.values(outcome) * self.testable)] += 1
            self._work += _PACKING_WORK_PER_EDGE * len(uses)
        return np.argsort(-uses, kind="stable")[: np.count_nonzero(uses)]
