"""Policies for the rounds model (Chen et al. §4)."""

from abc import abstractmethod

import numpy as np

from stochmatch_env.arrays import Array, Observation
from stochmatch_env.instances.base import BaseInstance
from stochmatch_env.packing.matching import max_weight_matching

from ..exact.rounds import RoundsSolver
from ..graphs import gains
from .base import Policy, first_legal


class RoundPolicy(Policy):
    """Chooses a round's edges from the state at its start, then adds them one at a time."""

    deterministic = True

    def __init__(self, instance: BaseInstance) -> None:
        self.instance = instance
        self._state, self._edges = b"", np.zeros(0, np.intp)

    @abstractmethod
    def choose(self, observation: Observation) -> Array:
        """The round's edges."""

    def state(self, observation: Observation) -> bytes:
        """What the choice depends on. It stays the same throughout a round."""
        return b"".join(observation[name].tobytes() for name in ("live", "patience", "rounds_left", "round_size"))

    def act(self, observation: Observation) -> int:
        if (state := self.state(observation)) != self._state:
            self._state, self._edges = state, self.choose(observation)
        return first_legal(observation, self._edges)


class RoundGreedy(RoundPolicy):
    """GREEDY_k: probe a heaviest matching under p·w, of at most the round's size."""

    def __init__(self, instance: BaseInstance) -> None:
        super().__init__(instance)
        self.gain = instance.p * instance.w

    def choose(self, observation: Observation) -> Array:
        gain = self.gain * observation["live"][: len(self.gain)]
        return max_weight_matching(self.instance.edges, gain, int(observation["round_size"][0]))


class RoundBuckets(RoundGreedy):
    """GREEDY_k within one random bucket of probabilities (p_max / 2^(i+1), p_max / 2^i], above p_max / n²."""

    deterministic = False

    def __init__(self, instance: BaseInstance) -> None:
        super().__init__(instance)
        p = instance.p * (gains(instance) > 0)
        relative = p / (p.max(initial=0) or 1.0)
        kept = relative * instance.num_vertices**2 >= 1
        self.bucket = np.where(kept, np.floor(-np.log2(relative.clip(1e-300))), np.nan)
        self.buckets = np.unique(self.bucket[kept])

    def reset(self, rng: np.random.Generator) -> None:
        chosen = rng.choice(self.buckets) if len(self.buckets) else 0
        self.gain, self._state = self.instance.p * self.instance.w * (self.bucket == chosen), b""


class RoundOptimal(RoundPolicy):
    def __init__(self, instance: BaseInstance) -> None:
        super().__init__(instance)
        self.solver = RoundsSolver(instance)

    def choose(self, observation: Observation) -> Array:
        live, patience = observation["live"][: self.instance.num_edges], observation["patience"]
        limits = int(observation["rounds_left"][0]), int(observation["round_size"][0])
        return np.array(self.solver.solve(live, patience, *limits)[1], np.intp)
