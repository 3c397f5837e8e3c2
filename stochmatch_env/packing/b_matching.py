"""Maximum-weight b-matching, in which each vertex may have several edges."""

import numpy as np

from ..arrays import Array
from .highs import Highs
from .matching import max_weight_matching
from .sets import RELATIVE_GAP, membership

_WHOLE = 1e-6  # How far a solver's whole number may be off.
_FEW_EDGES = 40  # Up to here, a matching of the seats is quicker than starting HiGHS.


def max_weight_b_matching(edges: Array, weights: Array, limits: Array, at_most: int | None = None) -> Array:
    """Indices of a heaviest set of at most `at_most` edges, of which vertex v has at most `limits[v]`.

    On a bipartite graph this is a flow, so the linear program's own solution is whole.
    """
    from scipy.sparse import vstack

    weights = weights * (limits[edges] > 0).all(1)
    useful = np.flatnonzero(weights > 0)
    if (limits[edges[useful]] == 1).all():
        return max_weight_matching(edges, weights, at_most)
    if len(useful) <= _FEW_EDGES and (seats := _by_seat(edges[useful], limits)) is not None:
        edge, ends = seats
        return np.sort(useful[edge[max_weight_matching(ends, weights[useful[edge]], at_most)]])
    rows = vstack([membership(edges[useful], len(limits)), np.ones((1, len(useful)))])
    room, gain = np.append(limits, len(useful) if at_most is None else at_most), weights[useful] / weights.max()
    relaxed = Highs(room.astype(float), solver="simplex")
    relaxed.add_columns(gain, rows, 1.0)
    x = relaxed.solve()[0]
    chosen = x > 1 - _WHOLE
    if (x[~chosen] > _WHOLE).any():
        whole = Highs(room.astype(float), mip_rel_gap=RELATIVE_GAP)
        whole.add_columns(gain, rows, 1.0, integral=True)
        chosen = whole.improve(chosen)[0]
    return useful[chosen]


def _by_seat(edges: Array, limits: Array) -> tuple[Array, Array] | None:
    """A copy of each edge for each seat of its ends: which edge it is, and its two seats.

    None if both ends of some edge have several seats, since a matching could then take two of its copies.
    """
    seats = np.minimum(limits, np.bincount(edges.ravel(), minlength=len(limits)))
    of_ends = seats[edges]
    if (of_ends > 1).all(1).any():
        return None
    copies = of_ends.max(1)
    edge = np.repeat(np.arange(len(edges)), copies)
    number = np.arange(len(edge)) - (copies.cumsum() - copies)[edge]
    first_seat = seats.cumsum() - seats
    return edge, first_seat[edges[edge]] + number[:, None] * (of_ends[edge] > 1)
