"""One episode's state and dynamics, apart from Gymnasium."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..arrays import Array, Observation
from ..errors import InputError
from ..instances.base import BaseInstance, as_instance
from ..instances.checks import MAX_WEIGHT
from ..instances.graph import Instance
from .chance import Chance

if TYPE_CHECKING:
    from .model import Model


class Padding(NamedTuple):
    """The size of the observation."""

    vertices: int
    edges: int
    width: int = 2  # Vertices in an edge.

    @classmethod
    def of(cls, *instances: BaseInstance) -> "Padding":
        return cls(*map(max, zip(*((i.num_vertices, *i.edges.shape) for i in instances), strict=True)))


class Field(NamedTuple):
    """One array of the observation, with its range. Unused entries hold `fill`."""

    shape: tuple[int, ...]
    dtype: Any
    low: float
    high: float
    fill: int = 0


class Payoff(NamedTuple):
    realized: float = 0.0
    expected: float = 0.0  # The mean of `realized`, given what was known before the step.


Snapshot = tuple[Observation, Array, bool, int]


class Game(ABC):
    """Subclasses keep their whole Markov state in `state`, which is also the observation."""

    def __init__(self, instance: BaseInstance, model: "Model", padding: Padding | None = None) -> None:
        self.check(instance)
        padding = padding or Padding.of(instance)
        self.instance, self.model = instance, model
        self.state = {name: np.full(f.shape, f.fill, f.dtype) for name, f in self.fields(padding, model).items()}
        self.mask, self.patience = self.state["action_mask"], self.state["patience"]
        self.stop = padding.edges
        self.mask[self.stop] = 1
        self._put(edges=instance.edges, p=instance.p, w=instance.w)
        self.outcome = np.zeros(instance.num_edges, np.int8)  # For display: 1 matched, -1 failed.
        self.over = False
        self.probes = 0

    @classmethod
    def check(cls, instance: BaseInstance) -> None:
        """Refuse an instance that this model cannot play."""
        if not isinstance(as_instance(instance), Instance):
            raise InputError("sets, cycles longer than 2 and chains need --model query")

    @classmethod
    def fields(cls, padding: Padding, model: "Model") -> dict[str, Field]:
        vertices, edges, width = padding
        return {
            "edges": Field((edges, width), np.int16 if vertices < 2**15 else np.int32, -1, vertices, fill=-1),
            "p": Field((edges,), np.float32, 0, 1),
            "w": Field((edges,), np.float32, 0, MAX_WEIGHT),
            "patience": Field((vertices,), np.int32, 0, max(edges, 1)),
            "action_mask": Field((edges + 1,), np.int8, 0, 1),
        }

    def start(self, chance: Chance) -> None:
        self.outcome[:] = 0
        self.probes = 0
        self._put(patience=self.instance.capped_patience)
        self._start(chance)

    def step(self, action: int, chance: Chance) -> Payoff:
        """Play a legal action."""
        if self.over:
            return Payoff()
        if action == self.stop:
            return self._pass(chance)
        self.probes += 1
        return self._choose(action, chance)

    def observe(self) -> Observation:
        return {name: array.copy() for name, array in self.state.items()}

    def snapshot(self) -> Snapshot:
        return self.observe(), self.outcome.copy(), self.over, self.probes

    def restore(self, snapshot: Snapshot) -> None:
        state, self.outcome[:], self.over, self.probes = snapshot
        for name, array in state.items():
            self.state[name][...] = array

    def status(self) -> str:
        """What a picture's caption should say besides the reward."""
        return ""

    def _put(self, **arrays: Array) -> None:
        """Write arrays into the leading corner of their padded fields."""
        for name, array in arrays.items():
            self.state[name][tuple(map(slice, array.shape))] = array

    def _flip(self, edge: int, coin: int, chance: Chance) -> tuple[bool, Payoff]:
        p, w = float(self.instance.p[edge]), float(self.instance.w[edge])
        success = chance.flip(coin, p)
        self.outcome[edge] = 1 if success else -1
        return success, Payoff(w * success, p * w)

    @abstractmethod
    def _start(self, chance: Chance) -> None:
        """Set the mask and `over`."""

    @abstractmethod
    def _choose(self, edge: int, chance: Chance) -> Payoff:
        """Play an edge."""

    @abstractmethod
    def _pass(self, chance: Chance) -> Payoff:
        """Play the last action."""
