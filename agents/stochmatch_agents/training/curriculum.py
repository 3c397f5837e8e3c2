"""The graphs that training draws: every generator, or pieces of the user's own instances.

Every graph fits its stage's padding, SMALL or LARGE, and has a mean weight of 1. A small graph is also within
reach of the exact solver, whose cost grows with patience: so a patient graph gets fewer edges.
"""

from typing import Any, NamedTuple

import numpy as np

from stochmatch_baselines.common import relabel
from stochmatch_env import BaseInstance, Instance, Padding, generate
from stochmatch_env.core import draw_key, incidence
from stochmatch_env.envs import Source
from stochmatch_env.generators import count_pairs
from stochmatch_env.instances import as_graph

SMALL = Padding(24, 30)
LARGE = Padding(80, 400)

# How often each kind is drawn. "uniform" has one p for all edges, and "any" has random ranges of p and w.
_SHARES = {
    "weighted": 4, "unweighted": 6, "bipartite": 2, "unlikely": 2, "heavy": 2, "sure": 3, "patient": 2,
    "correlated": 0.5, "uniform": 2, "saidman": 3, "any": 3,
}  # fmt: skip
_PATIENCES = 1, 2, 2, 2, 3, (1, 3), (1, 5), None, None, None  # For the kinds that have none of their own.
_LONG_PATIENCES = None, 3, (1, 5)
_CHANCES = 0.03, 0.97
_MAX_FAILURE_RATE = 0.9

# Ranges to draw from, or to clip to.
_SMALL_EDGES, _SMALL_PATIENT_EDGES, _SMALL_PAIRS = (16, 27), (13, 18), (12, 40)
_SMALL_EDGES_PER_VERTEX, _SMALL_VERTICES = (1.2, 3.0), (7, 17)
_LARGE_VERTICES, _LARGE_EDGES_PER_VERTEX, _LARGE_PAIRS = (24, 57), (2.2, 3.6), (32, LARGE.vertices)
_DENSE_SHARE = 0.05  # Of the large graphs, which get as many edges as fit.

# Pieces of the user's own graphs, for the exact solver.
_PIECE_EDGES, _PATIENT_PIECE_EDGES, _SHORT_PATIENCE = 24, 16, 3


class _Size(NamedTuple):
    vertices: int
    edges: int
    pairs: int  # Of a kidney pool, which is then cut down to `edges`.
    patient_edges: int  # In place of `edges`, where patience is long.
    room: int  # The padding's vertices.


def _draw(rng: np.random.Generator, size: _Size) -> Instance:
    """A graph of a random kind."""
    shares = np.array(list(_SHARES.values()))
    kind = str(rng.choice(list(_SHARES), p=shares / shares.sum()))
    patience = _PATIENCES[rng.integers(len(_PATIENCES))]
    chance = float(rng.uniform(*_CHANCES))
    if kind == "saidman":
        patience = 2 if isinstance(patience, tuple) else patience  # A pool has one patience for all.
        pool = generate(kind, seed=rng, pairs=size.pairs, failure_rate=_MAX_FAILURE_RATE * chance, patience=patience)
        return piece_of(pool, rng, size.room, size.patient_edges if patience in _LONG_PATIENCES else size.edges)
    options: dict[str, Any] = {}
    if kind == "uniform":
        kind, options = "unweighted", {"p": chance, "patience": patience}
    elif kind == "any":
        other_end = float(rng.random() > 0.5)
        options = {"p": sorted([chance, other_end]), "w": (rng.random() ** 3, 1), "patience": patience}
        kind = str(rng.choice(["weighted", "bipartite"]))
    vertices, edges = size.vertices, size.edges
    is_patient = kind in ("patient", "correlated") or options.get("patience", 1) in _LONG_PATIENCES
    if is_patient and edges > size.patient_edges:
        vertices, edges = round(vertices * (size.patient_edges / edges)), size.patient_edges
    edges = min(edges, count_pairs(vertices, kind == "bipartite"))
    return as_graph(generate(kind, seed=rng, vertices=vertices, edges=edges, **options))


def small_graph(rng: np.random.Generator) -> Instance:
    edges = int(rng.integers(*_SMALL_EDGES))
    vertices = int(np.clip(round(edges / rng.uniform(*_SMALL_EDGES_PER_VERTEX)), *_SMALL_VERTICES))
    pairs, patient_edges = int(rng.integers(*_SMALL_PAIRS)), int(rng.integers(*_SMALL_PATIENT_EDGES))
    return _draw(rng, _Size(vertices, edges, pairs, patient_edges, SMALL.vertices))


def large_graph(rng: np.random.Generator) -> Instance:
    vertices = int(rng.integers(*_LARGE_VERTICES))
    edges = round(vertices * rng.uniform(*_LARGE_EDGES_PER_VERTEX))
    pairs = int(rng.integers(*_LARGE_PAIRS))
    if rng.random() < _DENSE_SHARE:
        edges = LARGE.edges
    return _draw(rng, _Size(vertices, edges, pairs, LARGE.edges, LARGE.vertices))


def piece_of(instance: BaseInstance, rng: np.random.Generator, vertices: int, edges: int) -> Instance:
    """The instance without its isolated vertices, or if that is too large, a random connected part of it."""
    chosen = list(range(instance.num_edges))
    if instance.num_edges > edges or np.count_nonzero(instance.degree) > vertices:
        chosen = _grow(instance, rng, vertices, edges)
    kept, ends = relabel(instance.edges[chosen])
    return Instance(ends, instance.p[chosen], instance.w[chosen], instance.patience[kept], vertices=len(kept))


def _grow(instance: BaseInstance, rng: np.random.Generator, vertices: int, edges: int) -> list[int]:
    """`chosen` holds the edges among the vertices `inside`, and `frontier` the far end of each other edge there."""
    start, incident = incidence(instance.edges, instance.num_vertices)
    chosen, inside = list[int](), set[int]()
    frontier = [int(rng.choice(instance.edges.ravel()))]
    while frontier and len(chosen) < edges and len(inside) < vertices:
        v = frontier.pop(rng.integers(len(frontier)))
        if v in inside:
            continue
        inside.add(v)
        for e in rng.permutation(incident[start[v] : start[v + 1]]).tolist():
            other = int(instance.edges[e].sum()) - v
            if other in inside:
                chosen.append(e)
            else:
                frontier.append(other)
    return chosen[:edges]


def with_unit_weights(instance: BaseInstance) -> BaseInstance:
    """The instance rescaled to a mean weight of 1, so that every graph's rewards weigh alike."""
    scale = float(instance.w.mean()) if instance.w.any() else 1.0
    return instance._with(
        **{name: getattr(instance, name) / scale for name in ("w", "gain") if hasattr(instance, name)}
    )


class Curriculum:
    """A generator for one stage: the user's instances or generator if given, else the mixture of all kinds.

    With `cut`, graphs are cut down to `size`.
    """

    def __init__(self, size: Padding, source: Source | None, *, cut: bool) -> None:
        self.source, self.size, self.cut = source, size, cut
        self.padding = size
        if source is not None:
            self.padding = Padding(*map(min, source.padding, size)) if self.cut else source.padding

    def __call__(self, rng: np.random.Generator) -> BaseInstance:
        if self.source is None:
            return with_unit_weights(small_graph(rng) if self.size == SMALL else large_graph(rng))
        instance = self.source.draw(draw_key(rng))
        if self.cut and (instance.num_vertices > self.size.vertices or instance.num_edges > self._edge_limit(instance)):
            instance = piece_of(instance, rng, self.size.vertices, self._edge_limit(instance))
        return with_unit_weights(instance)

    def _edge_limit(self, instance: BaseInstance) -> int:
        if self.size != SMALL:
            return self.size.edges
        is_patient = instance.num_edges and np.median(instance.patience) > _SHORT_PATIENCE
        return _PATIENT_PIECE_EDGES if is_patient else _PIECE_EDGES
