"""Maximum-weight b-matching, in which each vertex may have several edges."""

import numpy as np

from ..arrays import Array
from .highs import Highs
from .matching import max_weight_matching
from .sets import RELATIVE_GAP, membership

_WHOLE = 1e-6  # How far a solver's whole number may be off.


def max_weight_b_matching(edges: Array, weights: Array, limits: Array, at_most: int | None = None) -> Array:
    """Indices of a heaviest set of at most `at_most` edges, of which vertex v has at most `limits[v]`.

    On a bipartite graph this is a flow, so the linear program's own solution is whole.
    """
    from scipy.sparse import vstack

    weights = weights * (limits[edges] > 0).all(1)
    useful = np.flatnonzero(weights > 0)
    if (limits[edges[useful]] == 1).all():
        return max_weight_matching(edges, weights, at_most)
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
