"""The online markets of Hayderi, Saberi, Vitercik and Wikum (MAGNOLIA, ICML 2024).

Each buyer may come at one step of her own, with a chance that is uniform on [0, 1]. No offer is refused.
"""

from abc import ABC, abstractmethod

import numpy as np

from ..arrays import Array
from ..errors import InputError, TooLargeError, check_int
from ..games import Padding
from ..instances.checks import UNLIMITED
from ..instances.graph import Instance
from ..instances.vertex_attributes import WINDOWS
from .options import number_range

MAX_PAIRS = 20_000_000
_SPARE_EDGES = 8  # Times the root of the mean: a count this far above it has a chance below 1e-12.


class TimedMarkets(ABC):
    """The items come first among the vertices, and then the buyers in the order of their steps."""

    name: str

    def __init__(self, buyers: int, items: int) -> None:
        self.buyers, self.items = check_int("buyers", buyers, 1), check_int("items", items, 1)
        self.pairs = self.buyers * self.items
        if self.pairs > MAX_PAIRS:
            raise TooLargeError(f"buyers × items is {self.pairs:,}, above the limit of {MAX_PAIRS:,}")

    def _room(self, edges: int) -> Padding:
        return Padding(self.items + self.buyers, edges).with_attributes(WINDOWS)

    @abstractmethod
    def _edges(self, rng: np.random.Generator) -> tuple[Array, Array]:
        """Each pair's weight, and whether it is an edge. Both are (buyers, items)."""

    def __call__(self, rng: np.random.Generator) -> Instance:
        weights, is_edge = self._edges(rng)
        buyer, item = np.nonzero(is_edge)
        steps, of_items = np.arange(1, self.buyers + 1), np.ones(self.items, np.int64)
        return Instance(
            np.column_stack([item, self.items + buyer]),
            p=1,
            w=weights[is_edge],
            patience=np.append(UNLIMITED * of_items, np.ones_like(steps)),
            vertices=self.items + self.buyers,
            rates=np.append(np.nan * of_items, rng.random(self.buyers)),
            first_step=np.append(of_items, steps),
            last_step=np.append(np.inf * of_items, steps),
            name=self.name,
        )


def _share(name: str, value: float) -> float:
    if isinstance(value, list | tuple):
        raise InputError(f"{name} must be one number, not {value!r}")
    return number_range(name, value, 1)[0]


class ErdosRenyi(TimedMarkets):
    """Each pair is an edge with the chance `density`. Weights are uniform on [0, 1]."""

    name = "er"

    def __init__(self, buyers: int = 20, items: int = 10, density: float = 0.5) -> None:
        super().__init__(buyers, items)
        self.density = _share("density", density)
        mean = self.density * self.pairs
        self.padding = self._room(min(int(mean + _SPARE_EDGES * (mean**0.5 + 2)), self.pairs))

    def _edges(self, rng: np.random.Generator) -> tuple[Array, Array]:
        weights, draws = rng.random((2, self.buyers, self.items))
        return weights, draws < self.density


class BarabasiAlbert(TimedMarkets):
    """Each buyer in turn takes `degree` items, in proportion to 1 + their degrees. Weights are uniform on [0, 1]."""

    name = "ba"

    def __init__(self, buyers: int = 20, items: int = 10, degree: int = 4) -> None:
        super().__init__(buyers, items)
        self.degree = check_int("degree", degree, 1, self.items)
        self.padding = self._room(self.degree * self.buyers)

    def _edges(self, rng: np.random.Generator) -> tuple[Array, Array]:
        is_edge, appeal = np.zeros((self.buyers, self.items), bool), np.ones(self.items)
        for row in is_edge:
            row[rng.choice(self.items, self.degree, replace=False, p=appeal / appeal.sum())] = True
            appeal += row
        return rng.random(is_edge.shape), is_edge


class Geometric(TimedMarkets):
    """Points in the unit square. The closest share `density` of the pairs are edges, and w falls with distance to 0."""

    name = "geom"

    def __init__(self, buyers: int = 20, items: int = 10, density: float = 0.25) -> None:
        super().__init__(buyers, items)
        self.padding = self._room(round(_share("density", density) * self.pairs))

    def _edges(self, rng: np.random.Generator) -> tuple[Array, Array]:
        distance = np.linalg.norm(rng.random((self.buyers, 1, 2)) - rng.random((self.items, 2)), axis=2)
        is_edge = np.zeros(distance.shape, bool)
        is_edge.flat[np.argsort(distance, axis=None)[: self.padding.edges]] = True
        return 1 - distance / distance.max(), is_edge
