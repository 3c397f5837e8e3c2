"""The graphs that training draws: every generator, or pieces of the user's own instances."""

from typing import Any

import numpy as np

from stochmatch_baselines.graphs import relabel
from stochmatch_env import Instance, generate
from stochmatch_env.arrays import incidence
from stochmatch_env.envs.sources import Source
from stochmatch_env.generators.families import count_pairs
from stochmatch_env.instances.base import BaseInstance
from stochmatch_env.randomness import draw_key
from stochmatch_env.rules.game import Padding

SMALL = Padding(24, 30)  # Within reach of the exact solver.
LARGE = Padding(80, 400)
_SHARES = {
    "weighted": 4, "unweighted": 6, "bipartite": 2, "unlikely": 2, "heavy": 2, "sure": 3, "patient": 2,
    "correlated": 0.5, "uniform": 2, "saidman": 3, "any": 3,
}  # fmt: skip


def _draw(rng: np.random.Generator, vertices: int, edges: int, pairs: int, patient_edges: int, room: int) -> Instance:
    """A graph of a random kind. Long patience makes the exact solver slow, hence a size limit of its own."""
    shares = np.array(list(_SHARES.values()))
    kind = str(rng.choice(list(_SHARES), p=shares / shares.sum()))
    patience: Any = [1, 2, 2, 2, 3, (1, 3), (1, 5), None, None, None][rng.integers(10)]
    chance = float(rng.uniform(0.03, 0.97))
    if kind == "saidman":
        patience = 2 if isinstance(patience, tuple) else patience
        pool = generate(kind, seed=rng, pairs=pairs, failure_rate=0.9 * chance, patience=patience)
        return piece_of(pool, rng, vertices=room, edges=edges if patience in (1, 2) else patient_edges)
    options: dict[str, Any] = {}
    if kind == "uniform":
        kind, options = "unweighted", {"p": chance, "patience": patience}
    elif kind == "any":
        options = {"p": sorted([chance, float(rng.random() > 0.5)]), "w": (rng.random() ** 3, 1), "patience": patience}
        kind = str(rng.choice(["weighted", "bipartite"]))
    if kind in ("patient", "correlated") or options.get("patience", 1) in (None, 3, (1, 5)):
        vertices, edges = round(vertices * min(patient_edges / edges, 1)), min(edges, patient_edges)
    edges = min(edges, count_pairs(vertices, kind == "bipartite"))
    return generate(kind, seed=rng, vertices=vertices, edges=edges, **options)


def small_graph(rng: np.random.Generator) -> Instance:
    edges = int(rng.integers(16, 27))
    vertices = int(np.clip(round(edges / rng.uniform(1.2, 3.0)), 7, 17))
    return _draw(
        rng,
        vertices,
        edges,
        pairs=int(rng.integers(12, 40)),
        patient_edges=int(rng.integers(13, 18)),
        room=SMALL.vertices,
    )


def large_graph(rng: np.random.Generator) -> Instance:
    vertices = int(rng.integers(24, 57))
    graph_edges = round(vertices * rng.uniform(2.2, 3.6))
    pairs = int(rng.integers(32, LARGE.vertices))
    return _draw(rng, vertices, LARGE.edges if rng.random() < 0.05 else graph_edges, pairs, LARGE.edges, LARGE.vertices)


def piece_of(instance: Any, rng: np.random.Generator, vertices: int, edges: int) -> Instance:
    """The instance without its isolated vertices, or if that is too large, a random connected part of it."""
    chosen: list[int] = list(range(instance.num_edges))
    if instance.num_edges > edges or np.count_nonzero(instance.degree) > vertices:
        start, incident = incidence(instance.edges, instance.num_vertices)
        chosen, inside = [], set[int]()
        frontier = [int(rng.choice(instance.edges.ravel()))]
        while frontier and len(chosen) < edges and len(inside) < vertices:
            v = frontier.pop(rng.integers(len(frontier)))
            if v not in inside:
                inside.add(v)
                for e in rng.permutation(incident[start[v] : start[v + 1]]).tolist():
                    other = int(instance.edges[e].sum()) - v
                    (chosen if other in inside else frontier).append(e if other in inside else other)
        chosen = chosen[:edges]
    kept, ends = relabel(instance.edges[chosen])
    return Instance(ends, instance.p[chosen], instance.w[chosen], instance.patience[kept], vertices=len(kept))


def with_unit_weights(instance: BaseInstance) -> BaseInstance:
    """The instance rescaled to a mean weight of 1, so that every graph's rewards weigh alike."""
    scale = float(instance.w.mean()) if instance.w.any() else 1.0
    return instance._with(
        **{name: getattr(instance, name) / scale for name in ("w", "gain") if hasattr(instance, name)}
    )


class Curriculum:
    """A generator for one stage: the user's instances or generator if given, else the mixture of all kinds.

    In the commit model, graphs are cut down to `size`.
    """

    def __init__(self, model: str, size: Padding, source: Source | None) -> None:
        self.source, self.size, self.cut = source, size, model == "commit"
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
        return 16 if instance.num_edges and np.median(instance.patience) > 3 else 24
