"""Random graphs, drawn in compiled code so that the batched environment can use them too."""

import math
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Array
from ..errors import InputError, whole
from ..instances.checks import UNLIMITED, check_size
from ..instances.graph import Instance
from ..jit import jit, jit_leaf
from ..randomness import below, draw_key, shuffle, subkey, uniform
from ..rules.game import Padding
from .options import Range, number_range, patience_range


class Recipe(NamedTuple):
    """How a family draws its graph. All ranges are uniform."""

    p_low: float = 0.1
    p_high: float = 0.9
    w_low: float = 0.1
    w_high: float = 1.0
    patience_low: int = 1
    patience_high: int = 3
    bipartite: bool = False
    lognormal: bool = False  # w = 10 × lognormal(0, 1)
    sure_share: float = 0.0  # Of edges with p = 1.
    product: bool = False  # p = p_u · p_v, with the vertices' parameters in the range of p.


FAMILIES = {
    "weighted": Recipe(),
    "unweighted": Recipe(w_low=1.0),
    "bipartite": Recipe(bipartite=True),
    "unlikely": Recipe(p_low=0.02, p_high=0.3),
    "heavy": Recipe(lognormal=True),
    "sure": Recipe(p_low=0.5, p_high=0.95, sure_share=0.25),
    "patient": Recipe(w_low=1.0, patience_low=UNLIMITED, patience_high=UNLIMITED),
    "correlated": Recipe(0.2, 1.0, 1.0, 1.0, UNLIMITED, UNLIMITED, product=True),
}
FAMILY: Any = object()  # Stands for "as the family has it".


class RandomGraphs:
    """Graphs of one family and size, whose edges are a uniform sample of the vertex pairs."""

    def __init__(
        self,
        family: str,
        vertices: int | None = None,
        edges: int | None = None,
        patience: Range | None = FAMILY,
        p: Range = FAMILY,
        w: Range = FAMILY,
    ) -> None:
        recipe = FAMILIES[family]
        if patience is not FAMILY:
            low, high = patience_range(patience)
            recipe = recipe._replace(patience_low=low, patience_high=high)
        if p is not FAMILY:
            least, most = number_range("p", p, 1)
            recipe = recipe._replace(p_low=least, p_high=most)
        if w is not FAMILY:
            least, most = number_range("w", w)
            recipe = recipe._replace(w_low=least, w_high=most, lognormal=False)
        if vertices is None and edges is None and family == "patient":
            vertices, edges = 9, 15
        vertices = whole("vertices", 10 if vertices is None else vertices)
        pairs = count_pairs(vertices, recipe.bipartite)
        edges = whole("edges", min(2 * vertices, pairs) if edges is None else edges)
        check_size(vertices, edges)
        if edges > pairs:
            raise InputError(f"{vertices} vertices of the {family} family have room for {pairs} edges, not {edges}")
        self.name, self.recipe, self.padding = family, recipe, Padding(vertices, edges)

    def __call__(self, rng: np.random.Generator) -> Instance:
        return self.from_key(draw_key(rng))

    def from_key(self, key: int) -> Instance:
        vertices, count, _ = self.padding
        edges, patience = np.empty((count, 2), np.int32), np.empty(vertices, np.int32)
        p, w = np.empty(count), np.empty(count)
        draw_graph(key, self.recipe, edges, p, w, patience, self.scratch())
        return Instance(edges, p, w, patience, vertices=vertices, name=self.name)

    def scratch(self) -> Array:
        """Working memory for `draw_graph`: room for the sample, then a hash set."""
        return np.empty(self.padding.edges + (4 << self.padding.edges.bit_length()), np.int64)


def count_pairs(vertices: int, bipartite: bool) -> int:
    return (vertices // 2) * (vertices - vertices // 2) if bipartite else vertices * (vertices - 1) // 2


@jit_leaf
def _sample(key: int, population: int, sample: Array, seen: Array) -> None:
    """Floyd's sampling without replacement, then a shuffle."""
    seen[:] = -1
    wrap = len(seen) - 1
    for i in range(len(sample)):
        top = population - len(sample) + i
        choice = below(key, i, top + 1)
        slot = choice & wrap
        while seen[slot] >= 0:
            if seen[slot] == choice:
                choice = top
                slot = choice & wrap
            else:
                slot = (slot + 1) & wrap
        seen[slot] = sample[i] = choice
    shuffle(subkey(key, -1), sample)


@jit
def _between(key: int, index: int, low: float, high: float) -> float:
    return low + (high - low) * uniform(key, index)


@jit_leaf
def draw_graph(key: int, recipe: Recipe, edges: Array, p: Array, w: Array, patience: Array, scratch: Array) -> None:
    n, m, half = len(patience), len(edges), len(patience) // 2
    _sample(subkey(key, 0), half * (n - half) if recipe.bipartite else n * (n - 1) // 2, scratch[:m], scratch[m:])
    p_key, w_key, patience_key = subkey(key, 1), subkey(key, 2), subkey(key, 3)
    sure_key, angle_key = subkey(key, 4), subkey(key, 5)
    for e in range(m):
        pair = scratch[e]
        if recipe.bipartite:
            u, v = pair % half, half + pair // half
        else:
            v = int((1 + math.sqrt(1 + 8 * pair)) / 2)
            u = pair - v * (v - 1) // 2
        edges[e, 0], edges[e, 1] = u, v
        p[e] = _between(p_key, e, recipe.p_low, recipe.p_high)
        w[e] = _between(w_key, e, recipe.w_low, recipe.w_high)
        if recipe.product:
            p[e] = _between(p_key, u, recipe.p_low, recipe.p_high) * _between(p_key, v, recipe.p_low, recipe.p_high)
        if recipe.sure_share > 0 and uniform(sure_key, e) < recipe.sure_share:
            p[e] = 1.0
        if recipe.lognormal:
            radius = math.sqrt(-2 * math.log(1 - uniform(w_key, e)))
            w[e] = 10 * math.exp(radius * math.cos(2 * math.pi * uniform(angle_key, e)))
    for v in range(n):
        patience[v] = recipe.patience_low + below(patience_key, v, recipe.patience_high - recipe.patience_low + 1)
