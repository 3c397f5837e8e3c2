"""Random parts of an instance that is too large to label or to simulate."""

import numpy as np

from stochmatch_env import BaseInstance, Exchanges, Instance
from stochmatch_env.arrays import Array, incidence
from stochmatch_env.instances import has_windows
from stochmatch_env.models.online import from_step, with_whole_total


def piece_of(instance: BaseInstance, rng: np.random.Generator, vertices: int, edges: int) -> BaseInstance:
    """The instance without its isolated vertices, or if that is too large, a random connected part of it."""
    chosen = list(range(instance.num_edges))
    if instance.num_edges > edges or np.count_nonzero(instance.degree) > vertices:
        chosen = _grow(instance, rng, vertices, edges, [int(rng.integers(instance.num_edges))])
    return _with_edges(instance, chosen)


def sample_of(instance: BaseInstance, rng: np.random.Generator, edges: int) -> BaseInstance:
    """A random part with so many edges. It is connected, unless the components are smaller than that."""
    starts = rng.choice(instance.num_edges, edges, replace=False).tolist()
    return _with_edges(instance, _grow(instance, rng, instance.num_vertices, edges, starts))


def _with_edges(instance: BaseInstance, chosen: list[int]) -> BaseInstance:
    kept, ends = _renumber(instance.edges[chosen])
    changes = {"edges": ends, "p": instance.p[chosen], "w": instance.w[chosen]}
    if isinstance(instance, Exchanges):
        arcs, coin = _renumber(instance.coin[chosen])
        changes |= {"coin": coin, "gain": instance.gain[chosen], "arc_p": instance.arc_p[arcs]}
    if isinstance(instance, Instance) and instance.rates is not None and has_windows(instance.vertex_attributes):
        instance = from_step(instance, 1)  # Once each type's window is stated, her rate holds in any piece.
        changes["rates"] = np.asarray(instance.rates)[kept]
    elif (rates := getattr(instance, "rates", None)) is not None:
        changes["rates"] = with_whole_total(rates[kept])
    return instance._on_vertices(kept, **changes)


def _renumber(table: Array) -> tuple[Array, Array]:
    """The numbers in a table that is padded with -1, and the table in terms of positions among them."""
    kept = np.unique(table[table >= 0])
    return kept, np.where(table >= 0, kept.searchsorted(table), -1).astype(np.int32)


def _grow(instance: BaseInstance, rng: np.random.Generator, vertices: int, edges: int, starts: list[int]) -> list[int]:
    """`chosen` holds the edges among the vertices `inside`, and `frontier` every other edge that touches them.

    Whenever the frontier is empty, it goes on from one of the edges in `starts`.
    """
    start, incident = incidence(instance.edges, instance.num_vertices)
    chosen, inside = list[int](), {-1}  # Padding counts as inside.
    frontier: list[int] = []
    while (frontier or starts) and len(chosen) < edges:
        frontier = frontier or [starts.pop()]
        joining = set(instance.edges[frontier.pop(rng.integers(len(frontier)))].tolist()) - inside
        if len(inside) - 1 + len(joining) > vertices:
            break
        for v in sorted(joining):
            inside.add(v)
            for e in rng.permutation(incident[start[v] : start[v + 1]]).tolist():
                if inside.issuperset(instance.edges[e].tolist()):
                    chosen.append(e)
                else:
                    frontier.append(e)
    return chosen[:edges]
