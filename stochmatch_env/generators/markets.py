"""Random markets for the online model."""

import numpy as np

from ..errors import check_int
from ..instances.checks import UNLIMITED
from ..instances.graph import Instance
from .families import FAMILY, RandomGraphs, count_pairs
from .options import Range


class RandomMarkets:
    """Graphs of the bipartite family whose first half are items, and whose second half are buyer types."""

    def __init__(
        self,
        vertices: int = 10,
        edges: int | None = None,
        rate: int = 1,
        patience: Range | None = FAMILY,
        p: Range = FAMILY,
        w: Range = FAMILY,
    ) -> None:
        if edges is None:
            edges = min(check_int("vertices", vertices) * 8 // 5, count_pairs(vertices, bipartite=True))
        self.graphs, self.rate = RandomGraphs("bipartite", vertices, edges, patience, p, w), check_int("rate", rate)
        self.padding = self.graphs.padding

    def __call__(self, rng: np.random.Generator) -> Instance:
        graph = self.graphs(rng)
        buyer = np.arange(graph.num_vertices) >= graph.num_vertices // 2
        patience, rates = np.where(buyer, graph.patience, UNLIMITED), np.where(buyer, self.rate, np.nan)
        return graph.replace(patience=patience, rates=rates, name="market")
