"""Markets whose people come and go between rounds. Each is meant for about 20 rounds."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import InputError, check_int
from ..games import Padding
from ..instances.checks import check_size
from ..instances.graph import Instance
from ..instances.vertex_attributes import CAPACITY, TURNOVER
from .options import Range, patience_range

ROUNDS = 20
_MAX_VERTICES = 4000  # Every pair is looked at.
_MOST_DENSITY = 0.6  # By default, no more than this share of the possible pairs are edges.


class TurnoverMarkets(ABC):
    """By default the degree does not grow with the market, so every size is about as thick for one person."""

    name: str
    degree: float
    attributes: tuple[str, ...] = TURNOVER

    def __init__(self, vertices: int = 120, edges: int | None = None, patience: Range | None = (1, 3)) -> None:
        self.count, self.patience = check_int("vertices", vertices, 4, _MAX_VERTICES), patience_range(patience)
        pairs = len(self.pairs())
        usual = int(min(self.degree * self.count / 2, _MOST_DENSITY * pairs))
        edges = check_int("edges", usual if edges is None else edges)
        check_size(self.count, edges)
        if edges > pairs:
            raise InputError(f"{vertices} vertices of the {self.name} family have room for {pairs} edges, not {edges}")
        self.padding = Padding(self.count, edges).with_attributes(self.attributes)

    def pairs(self) -> Array:
        """Those that may be edges."""
        return np.column_stack(np.triu_indices(self.count, 1))

    @abstractmethod
    def draw(self, rng: np.random.Generator) -> dict[str, Any]:
        """The arguments of an `Instance`."""

    def __call__(self, rng: np.random.Generator) -> Instance:
        patience = rng.integers(*self.patience, self.count, endpoint=True)
        arguments: dict[str, Any] = {"patience": patience, **self.draw(rng)}
        return Instance(**arguments, vertices=self.count, name=self.name)

    def first_by(self, rank: Array) -> Array:
        """The positions of the pairs that become edges, which are those of least rank."""
        return np.sort(np.argsort(rank)[: self.padding.edges])


def _across(first_side: int, count: int) -> Array:
    return np.argwhere(np.ones((first_side, count - first_side))) + np.array([0, first_side])


class General(TurnoverMarkets):
    """Any two may be matched. Some are worth far more than others, and some stay far longer."""

    name, degree = "turnover", 24

    def draw(self, rng: np.random.Generator) -> dict[str, Any]:
        pairs = self.pairs()
        edges = pairs[self.first_by(rng.random(len(pairs)))]
        worth = rng.lognormal(0, 0.5, self.count)
        return {
            "edges": edges,
            "p": rng.uniform(0.3, 0.9, len(edges)),
            "w": worth[edges].prod(1) * rng.lognormal(-0.5, 0.6, len(edges)),
            "arrival_chance": 0.06,
            "departure_chance": rng.choice([0.05, 0.2, 0.6], self.count),
        }


class Riders(TurnoverMarkets):
    """Patient drivers, and then as many hurried riders, on a square. A ride pays its fare, less for a far driver."""

    name, degree = "riders", 18

    def pairs(self) -> Array:
        return _across(self.count // 2, self.count)

    def draw(self, rng: np.random.Generator) -> dict[str, Any]:
        pairs, places, fare = self.pairs(), rng.random((self.count, 2)), rng.lognormal(0, 0.7, self.count)
        distance = np.hypot(*(places[pairs[:, 0]] - places[pairs[:, 1]]).T)
        chosen, is_driver = self.first_by(distance), np.arange(self.count) < self.count // 2
        farness = distance[chosen] / distance[chosen].max(initial=0)
        return {
            "edges": pairs[chosen],
            "p": (rng.uniform(0.6, 1, len(chosen)) - 0.25 * farness),
            "w": fare[pairs[chosen, 1]] * (1 - 0.6 * farness),
            "arrival_chance": np.where(is_driver, 0.035, 0.09),
            "departure_chance": np.where(is_driver, 0.06, rng.choice([0.3, 0.7], self.count)),
        }


class HardAndEasy(TurnoverMarkets):
    """Swaps of two kidneys each. Most pairs are hard to match: they fit few others, and their tests fail more often."""

    name, degree = "hard-and-easy", 14
    _EASY_SHARE, _HARDNESS = 0.3, 0.12  # The second multiplies the odds of an edge, for each end that is hard.

    def draw(self, rng: np.random.Generator) -> dict[str, Any]:
        pairs, is_easy = self.pairs(), rng.random(self.count) < self._EASY_SHARE
        odds = np.where(is_easy, 1, self._HARDNESS)[pairs].prod(1)
        edges = pairs[self.first_by(rng.exponential(size=len(pairs)) / odds)]
        passes = np.where(is_easy, rng.uniform(0.85, 1, self.count), rng.uniform(0.5, 0.9, self.count))
        return {
            "edges": edges,
            "p": passes[edges].prod(1),
            "w": 2.0,
            "arrival_chance": 0.07,
            "departure_chance": rng.choice([0.03, 0.3], self.count),
        }


class Shifts(TurnoverMarkets):
    """Workers who come and go, and then a quarter as many shifts. A shift has seats, and is open for a few rounds."""

    name, degree = "shifts", 16
    attributes = *TURNOVER, CAPACITY.name

    @property
    def _workers(self) -> int:
        return self.count - max(self.count // 5, 1)

    def pairs(self) -> Array:
        return _across(self._workers, self.count)

    def draw(self, rng: np.random.Generator) -> dict[str, Any]:
        pairs, is_worker = self.pairs(), np.arange(self.count) < self._workers
        edges = pairs[self.first_by(rng.random(len(pairs)))]
        value, keenness = rng.lognormal(0, 0.7, self.count), rng.uniform(0.3, 1, self.count)
        last = rng.integers(2, ROUNDS, self.count, endpoint=True)
        first = (last - rng.integers(2, 8, self.count)).clip(1)
        return {
            "edges": edges,
            "p": keenness[edges[:, 0]] * rng.uniform(0.5, 1, len(edges)),
            "w": value[edges[:, 1]] * rng.uniform(0.6, 1, len(edges)),
            "patience": np.where(is_worker, rng.integers(*self.patience, self.count, endpoint=True), len(pairs)),
            "capacity": np.where(is_worker, 1, rng.integers(1, 4, self.count, endpoint=True)),
            "first_step": np.where(is_worker, 1, first),
            "last_step": np.where(is_worker, np.inf, last),
            "arrival_chance": np.where(is_worker, 0.08, 1),
            "departure_chance": np.where(is_worker, rng.choice([0.04, 0.3], self.count), 0),
        }
