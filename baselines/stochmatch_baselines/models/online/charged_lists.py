"""A buyer's best list of offers when each edge in it costs a fixed *charge*, whether or not she gets that far.

A list earns Σ reach·p·worth less its charges. In hindsight it is also known which offers she would accept. The first of
those in the list is its *seller*, and earns a `bonus` as well.

Without the seller, a list is best in falling order of worth. So a best list is some refused edges in that order, then
the seller, and then any other edges in that order. Branch and bound searches those lists. Its *ceiling* charges an edge
only as often as it is reached, which a dynamic program solves. If the search takes too long, the ceiling is the answer.
"""

from typing import NamedTuple

import numpy as np

from stochmatch_env.arrays import Array
from stochmatch_env.compilation import jit_inline, jit_leaf

from .buyers import Buyers

MOST_NODES = 128
NO_SELLER = -1

_EDGE = np.dtype(
    [
        ("entry", np.int64),  # The caller's own number for it.
        ("worth", np.float64),  # This and the charge are at least 0.
        ("p", np.float64),
        ("charge", np.float64),
        ("bonus", np.float64),
        ("accepted", np.bool_),
        ("reach", np.float64),  # This and the next are the answer.
        ("listed", np.float64),
    ],
    align=True,
)
_NODE = np.dtype(
    [
        ("edge", np.int64),  # The one that was added last to this list.
        ("next", np.int64),  # The first that has yet to be tried after it.
        ("refused", np.int64),  # The last edge before the seller.
        ("seller", np.int64),
        ("reach", np.float64),
        ("value", np.float64),
    ],
    align=True,
)


class Search(NamedTuple):
    """Working memory. The caller puts a buyer's edges first in `edges`, by falling worth."""

    edges: Array
    path: Array
    ceiling: Array  # By first edge and offers left.
    nodes: Array  # Counts all that have been searched.


def new_search(buyers: Buyers) -> Search:
    degree = np.diff(buyers.start)
    longest = int(degree.max(initial=0))
    cells = (degree + 1) * (np.where(buyers.limit < degree, buyers.limit, 0) + 2)
    ceiling = np.zeros(cells.max(initial=2))
    return Search(np.zeros(longest, _EDGE), np.zeros(longest + 1, _NODE), ceiling, np.zeros(1, np.int64))


@jit_leaf
def best_charged_list(search: Search, count: int, limit: int, most_nodes: int) -> tuple[float, int]:
    """At least the value of every list of up to `limit` of the first `count` edges; and the best one's seller."""
    edges, path, ceiling = search.edges, search.path, search.ceiling
    spent = int(limit < count)  # What an offer takes of the offers left. If there are enough, one stays left.
    left = limit if spent else 1
    row = left + 1
    _fill_ceiling(edges, count, row, spent, ceiling)
    first_accepted, top_seller, top_bonus = count, NO_SELLER, 0.0
    for j in range(count - 1, -1, -1):
        edges[j].reach = edges[j].listed = 0.0
        if edges[j].accepted:
            first_accepted = j
            if edges[j].bonus > top_bonus:
                top_seller, top_bonus = j, edges[j].bonus

    root = path[0]
    root.next, root.refused, root.seller, root.reach, root.value = 0, -1, NO_SELLER, 1.0, 0.0
    best, best_seller, depth, nodes = 0.0, NO_SELLER, 0 if left else -1, 0
    while depth >= 0 and nodes < most_nodes:
        node, offers = path[depth], left - spent * depth
        j, may_sell = node.next, node.seller == NO_SELLER and first_accepted < count
        lowest = min(node.refused + 1, first_accepted) if may_sell else j
        hope = node.value + node.reach * ceiling[lowest * row + offers] + top_bonus * may_sell
        if j == count or offers == 0 or hope <= best:
            depth -= 1
            continue
        node.next, edge = j + 1, edges[j]
        gain, sells = node.reach * edge.p * edge.worth - edge.charge, may_sell and edge.accepted
        is_allowed = j != node.seller and (edge.accepted or j > node.refused)
        if not is_allowed or (gain <= 0 and not sells):
            continue
        depth, nodes, child = depth + 1, nodes + 1, path[depth + 1]
        child.edge, child.seller = j, j if sells else node.seller
        child.refused = j if child.seller == NO_SELLER else node.refused
        child.next = min(child.refused + 1, first_accepted) if node.seller == NO_SELLER else j + 1
        child.reach, child.value = node.reach * (1 - edge.p), node.value + gain + edge.bonus * sells
        if child.value > best:
            best, best_seller = child.value, child.seller
            _keep_path(edges, count, path, depth)
    search.nodes[0] += nodes
    if depth < 0:
        return best, best_seller
    _follow_ceiling(edges, count, row, spent, ceiling)
    return ceiling[left] + top_bonus, top_seller


@jit_inline
def _fill_ceiling(edges: Array, count: int, row: int, spent: int, ceiling: Array) -> None:
    for offers in range(row):
        ceiling[count * row + offers] = 0.0
    for j in range(count - 1, -1, -1):
        here, after, edge = j * row, (j + 1) * row, edges[j]
        ceiling[here] = 0.0
        for offers in range(1, row):
            offered = edge.p * edge.worth - edge.charge + (1 - edge.p) * ceiling[after + offers - spent]
            ceiling[here + offers] = max(ceiling[after + offers], offered)


@jit_inline
def _follow_ceiling(edges: Array, count: int, row: int, spent: int, ceiling: Array) -> None:
    reach, offers = 1.0, row - 1
    for j in range(count):
        edges[j].reach = edges[j].listed = 0.0
        if ceiling[j * row + offers] > ceiling[(j + 1) * row + offers]:
            edges[j].reach = edges[j].listed = reach
            reach, offers = reach * (1 - edges[j].p), offers - spent


@jit_inline
def _keep_path(edges: Array, count: int, path: Array, depth: int) -> None:
    for j in range(count):
        edges[j].reach = edges[j].listed = 0.0
    for position in range(depth):
        edge = edges[path[position + 1].edge]
        edge.reach, edge.listed = path[position].reach, 1.0
