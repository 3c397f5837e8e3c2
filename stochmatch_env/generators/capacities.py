"""Capacities for the graphs of any generator."""

from collections.abc import Callable

import numpy as np

from ..errors import InputError
from ..games import Padding
from ..instances.base import BaseInstance
from ..instances.graph import Instance
from ..instances.vertex_attributes import CAPACITY
from .options import Range, whole_range


class WithCapacities:
    """Each vertex draws its capacity uniformly from a range. In the online model only the items do."""

    def __init__(self, graphs: Callable[[np.random.Generator], BaseInstance], capacity: Range) -> None:
        self.graphs, self.range = graphs, whole_range(CAPACITY.name, capacity, int(CAPACITY.most))
        self.padding: Padding | None = getattr(graphs, "padding", None)
        if self.padding and self.range != (1, 1):
            self.padding = self.padding.with_attributes([*self.padding.attributes, CAPACITY.name])

    def __call__(self, rng: np.random.Generator) -> Instance:
        graph = self.graphs(rng)
        if not isinstance(graph, Instance):
            raise InputError("only graphs can have capacities, and this generator makes sets or kidney exchanges")
        capacity = rng.integers(*self.range, graph.num_vertices, endpoint=True)
        return graph.replace(capacity=capacity if graph.rates is None else np.where(np.isnan(graph.rates), capacity, 1))
