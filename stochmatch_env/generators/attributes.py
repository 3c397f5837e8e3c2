"""Vertex attributes for the graphs of any generator."""

from collections.abc import Callable, Mapping

import numpy as np

from ..errors import InputError
from ..games import Padding
from ..instances.base import BaseInstance
from ..instances.graph import Instance
from ..instances.vertex_attributes import ARRIVAL_CHANCE, CAPACITY, DEPARTURE_CHANCE
from .options import Range, number_range, whole_range

DRAWN = {attribute.name: attribute for attribute in (CAPACITY, ARRIVAL_CHANCE, DEPARTURE_CHANCE)}


class WithAttributes:
    """Each vertex draws each attribute uniformly from a range. In the online model only the items do."""

    def __init__(self, graphs: Callable[[np.random.Generator], BaseInstance], ranges: Mapping[str, Range]) -> None:
        self.graphs, self.ranges = graphs, {name: _checked(name, ranges[name]) for name in DRAWN if name in ranges}
        self.padding: Padding | None = getattr(graphs, "padding", None)
        used = [name for name, ends in self.ranges.items() if set(ends) != {DRAWN[name].default}]
        if self.padding:
            self.padding = self.padding.with_attributes([*self.padding.attributes, *used])

    def __call__(self, rng: np.random.Generator) -> Instance:
        graph = self.graphs(rng)
        if not isinstance(graph, Instance):
            name = next(iter(self.ranges))
            raise InputError(f"only graphs can have a {name}, and this generator makes sets or kidney exchanges")
        count, changes = graph.num_vertices, {}
        for name, (low, high) in self.ranges.items():
            is_whole = DRAWN[name].whole
            drawn = (
                rng.integers(int(low), int(high), count, endpoint=True) if is_whole else rng.uniform(low, high, count)
            )
            changes[name] = (
                drawn if graph.rates is None else np.where(np.isnan(graph.rates), drawn, DRAWN[name].default)
            )
        return graph.replace(**changes)


def _checked(name: str, given: Range) -> tuple[float, float]:
    attribute = DRAWN[name]
    return (
        whole_range(name, given, int(attribute.most)) if attribute.whole else number_range(name, given, attribute.most)
    )
