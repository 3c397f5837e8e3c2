"""LP-GEN (Adamczyk et al. §3): LP-BIP with blossom inequalities, separated exactly as by Padberg and Rao."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from stochmatch_env import BaseInstance, Model
from stochmatch_env.arrays import Array, all_by_row

from ....graphs.structure import relabel
from ....relaxations.linear import Solution
from .lp import bipartite_program

_TOLERANCE = 1e-7
_UNIT = 2**29  # SciPy's flows are 32-bit integers.


def solve_general(instance: BaseInstance) -> tuple[Solution, list[Array]]:
    """The optimum of LP-GEN, and the odd sets of vertices that it took."""
    program, known = bipartite_program(instance), dict[bytes, Array]()
    while True:
        solution = program.solve()
        found = {s.tobytes(): s for s in violated_odd_sets(instance.edges, instance.p * solution.x)}
        new = [vertices for key, vertices in found.items() if key not in known]
        if not new:
            return solution, list(known.values())
        known |= found
        rows = [sparse.csr_array((instance.p * inside(instance.edges, vertices))[None]) for vertices in new]
        program = program.with_rows(sparse.vstack(rows), [len(vertices) // 2 for vertices in new])


def inside(edges: Array, vertices: Array) -> Array:
    return all_by_row(np.isin(edges, vertices))


def violated_odd_sets(edges: Array, y: Array) -> Iterator[Array]:
    """Odd vertex sets W with y(E(W)) > (|W| − 1) / 2, for a fractional matching y. Finds one if any exists.

    A minimal such set is 2-connected and not bipartite in y's support, so each block is searched alone.
    """
    import networkx

    support = np.flatnonzero(y > _TOLERANCE)
    graph = networkx.Graph()
    graph.add_edges_from((*edges[e].tolist(), {"index": e}) for e in support)
    for block in networkx.biconnected_component_edges(graph):
        if len(block) >= 3 and not networkx.is_bipartite(networkx.Graph(block)):
            chosen = np.array([graph.edges[pair]["index"] for pair in block])
            vertices, ends = relabel(edges[chosen])
            for members in _cheap_cuts(ends, y[chosen], len(vertices)):
                size = np.count_nonzero(members)
                if size % 2 and y[chosen][members[ends].all(1)].sum() > size // 2 + _TOLERANCE:
                    yield vertices[members]


def _cheap_cuts(ends: Array, y: Array, count: int) -> Iterator[Array]:
    """Cuts below 1 in a Gomory–Hu tree of the graph plus a root that takes each vertex's slack (Gusfield).

    W is violated exactly when it is odd and its cut is below 1, and a least odd cut is one of the tree's.
    """
    slack = (1 - np.bincount(ends.ravel(), np.repeat(y, 2), count)).clip(0)
    tails, heads = np.append(ends[:, 0], np.arange(count)), np.append(ends[:, 1], np.full(count, count))
    amounts = np.rint(np.append(y, slack) * _UNIT).astype(np.int32)
    capacity = sparse.csr_array((amounts, (tails.astype(np.int32), heads.astype(np.int32))), shape=(count + 1,) * 2)
    capacity = capacity + capacity.T
    parent, cut = np.full(count + 1, count), np.zeros(count + 1)
    for source in range(count):
        sink = parent[source]
        flow = maximum_flow(capacity, source, sink)
        near = np.zeros(count + 1, bool)
        near[breadth_first_order((capacity - flow.flow) > 0, source, return_predecessors=False)] = True
        grandparent = parent[sink]
        parent[near & (parent == sink)] = source
        parent[source], cut[source] = sink, flow.flow_value
        if sink != count and near[grandparent]:
            parent[source], parent[sink] = grandparent, source
            cut[source], cut[sink] = cut[sink], cut[source]
    tree = sparse.csr_array((np.ones(count), (parent[:count], np.arange(count))), shape=(count + 1,) * 2)
    for top in np.flatnonzero(cut[:count] < _UNIT * (1 - _TOLERANCE)):
        members = np.zeros(count, bool)
        members[breadth_first_order(tree, top, return_predecessors=False)] = True
        yield members


def blossom_bound(instance: BaseInstance, model: Model) -> float:
    return solve_general(instance)[0].value
