"""Random graphs, drawn in compiled code so that the batched environment can use them too."""

import math
from typing import Any, NamedTuple, cast

import numpy as np

from ..arrays import Array
from ..compilation import jit_inline, jit_inner, jit_leaf
from ..errors import InputError, check_int
from ..games import Padding
from ..instances.checks import UNLIMITED, check_size
from ..instances.graph import Instance
from ..randomness import draw_key, subkey
from .options import Range, number_range, patience_range

# Not Python ints, for each of which numba would compile `subkey` anew.
_PAIR_STREAM, _EDGE_STREAM, _EXTRA_STREAM, _VERTEX_STREAM = cast(list[int], np.arange(4))
_PAIRS_AT_ONCE = 32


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
        vertices = check_int("vertices", 10 if vertices is None else vertices)
        pairs = count_pairs(vertices, recipe.bipartite)
        edges = check_int("edges", min(2 * vertices, pairs) if edges is None else edges)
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
        """Working memory for `draw_graph`: the latest pairs drawn, then the set of all so far."""
        return np.empty(_PAIRS_AT_ONCE + min(8 << self.padding.edges.bit_length(), 1 << 26), np.int64)


def count_pairs(vertices: int, bipartite: bool) -> int:
    return (vertices // 2) * (vertices - vertices // 2) if bipartite else vertices * (vertices - 1) // 2


@jit_inner
def _two_uniforms(key: int, index: int) -> tuple[float, float]:
    """Two numbers of 31 bits from one draw."""
    bits = subkey(key, index)
    return (bits >> 32) * 2.0**-31, (bits & (2**31 - 1)) * 2.0**-31


@jit_inner
def _draw_pairs(key: int, start: int, n: int, bipartite: bool, pairs: Array) -> None:
    """The draws from `start` on, each as u + (v << 32) with u < v. A loop of its own, so that it is vectorised."""
    half = n // 2
    for position in range(len(pairs)):
        bits = subkey(key, start + position)
        first, second = bits >> 32, bits & (2**31 - 1)  # As `_two_uniforms`, in fixed point.
        if bipartite:
            u, v = (first * half) >> 31, half + ((second * (n - half)) >> 31)
        else:
            one, step = (first * n) >> 31, 1 + ((second * (n - 1)) >> 31)
            other = one + step if one + step < n else one + step - n
            u, v = min(one, other), max(one, other)
        pairs[position] = u + (v << 32)


@jit_inline
def _add_to_hash_set(seen: Array, rank: int) -> bool:
    """Say whether the pair of this rank is new. `seen` holds each rank plus 1, and its length is a power of 2."""
    wrap = len(seen) - 1
    slot = np.uint64(rank & wrap)
    while seen[slot] != 0 and seen[slot] != rank + 1:
        slot = np.uint64((np.int64(slot) + 1) & wrap)
    new = seen[slot] == 0
    seen[slot] = rank + 1
    return new


@jit_inner
def _draw_edges(key: int, n: int, bipartite: bool, edges: Array, scratch: Array) -> None:
    """Draw pairs until enough distinct ones have come up.

    A pair's rank is its place among all pairs. Where the scratch has a byte for every rank, that flags the pairs
    that have come up. Otherwise it is a hash set of their ranks.
    """
    pairs, seen = scratch[:_PAIRS_AT_ONCE], scratch[_PAIRS_AT_ONCE:]
    flags, ranks = seen.view(np.uint8), n * (n - 1) // 2
    flags_fit = ranks <= len(flags)
    for position in range(math.ceil(ranks / seen.itemsize) if flags_fit else len(seen)):
        seen[position] = 0
    count, draws = 0, 0
    while count < len(edges):
        _draw_pairs(key, draws, n, bipartite, pairs)
        draws += len(pairs)
        for pair in pairs:
            u, v = pair & (2**32 - 1), pair >> 32
            rank = ((v * (v - 1)) >> 1) + u
            edges[np.uint64(count), 0], edges[np.uint64(count), 1] = u, v  # Unsigned indices skip a wraparound check.
            if flags_fit:
                count += 1 - flags[np.uint64(rank)]
                flags[np.uint64(rank)] = 1
            else:
                count += _add_to_hash_set(seen, rank)
            if count == len(edges):
                break


@jit_leaf
def draw_graph(key: int, recipe: Recipe, edges: Array, p: Array, w: Array, patience: Array, scratch: Array) -> None:
    _draw_edges(subkey(key, _PAIR_STREAM), len(patience), recipe.bipartite, edges, scratch)
    edge_key, extra_key, vertex_key = subkey(key, _EDGE_STREAM), subkey(key, _EXTRA_STREAM), subkey(key, _VERTEX_STREAM)
    p_span, w_span = recipe.p_high - recipe.p_low, recipe.w_high - recipe.w_low
    for e in range(len(edges)):
        first, second = _two_uniforms(edge_key, e)
        p[e], w[e] = recipe.p_low + p_span * first, recipe.w_low + w_span * second
    for e in range(len(edges) if recipe.product or recipe.lognormal or recipe.sure_share else 0):
        first, second = _two_uniforms(extra_key, e)
        if recipe.product:
            p[e] = 1.0
            for v in edges[e]:
                p[e] *= recipe.p_low + p_span * _two_uniforms(vertex_key, v)[1]
        elif recipe.lognormal:
            w[e] = 10 * math.exp(math.sqrt(-2 * math.log(1 - first)) * math.cos(2 * math.pi * second))
        elif first < recipe.sure_share:
            p[e] = 1.0
    levels = recipe.patience_high - recipe.patience_low + 1
    for v in range(len(patience)):
        patience[v] = recipe.patience_low + int(_two_uniforms(vertex_key, v)[0] * levels)
