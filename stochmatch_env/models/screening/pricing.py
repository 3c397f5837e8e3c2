"""A compiled search for the cycles and chains that are worth most above their vertices' prices.

An exchange's *profit* is its expected value less those prices. Each exchange has one *root*: a chain's altruist, or a
cycle's lowest vertex. The search goes depth first from each root, and leaves a branch once an upper bound on its
profits is no more than what it would take to be kept.
"""

from typing import Any, NamedTuple

import numpy as np

from ...arrays import Array, group
from ...compilation import jit, jit_inner, run_compiled
from ...errors import TooLargeError, option
from ...instances.exchange_value import after_arc
from ...instances.screening import ScreeningPool
from .cycle_list import NO_CYCLES, Cycles, ListedCycles, listed_cycles
from .programme import survival_of

_LEVELS = 9  # Chances of a chain's having lasted so far, evenly from 0 to 1, at which its bound is tabulated.
_MAX_STEPS = 3_000_000_000  # In one search: about a quarter of a minute.


class Arcs(NamedTuple):
    tail: Array
    head: Array
    w: Array
    altruist: Array
    out_start: Array  # The arcs that leave v are leaving[out_start[v]:out_start[v + 1]].
    leaving: Array
    in_start: Array  # The same for those that enter it.
    entering: Array
    max_cycle: int
    max_chain: int
    survival: Any = 1.0  # Of each arc.
    toll: Any = None  # What each arc costs an exchange that holds it.
    listed: ListedCycles | None = None  # With recourse, these take the place of the search for cycles.

    @classmethod
    def of(cls, pool: ScreeningPool) -> "Arcs":
        tail, head = pool.edges.T.astype(np.int64, order="C")
        out_start, leaving = group(tail, pool.num_vertices)
        in_start, entering = group(head, pool.num_vertices)
        recipients = len(np.unique(head))  # Caps above this would only loosen the search's bounds.
        return cls(
            tail=tail,
            head=head,
            w=pool.w.copy(),
            altruist=pool.altruist.copy(),
            out_start=out_start,
            leaving=leaving,
            in_start=in_start,
            entering=entering,
            max_cycle=max(min(pool.max_cycle, recipients), 2),
            max_chain=min(pool.max_chain, recipients) if pool.altruist.any() else 0,
            survival=survival_of(pool).copy(),
            toll=np.zeros(pool.num_edges),
            listed=listed_cycles(pool) if pool._has_recourse else None,
        )

    @property
    def width(self) -> int:
        return max(self.max_cycle, self.max_chain)


class Priced(NamedTuple):
    exchanges: Array  # (count, width): the arcs of each in order, padded with -1.
    profit: Array
    surplus: float  # No disjoint exchanges have a greater sum of profits.
    cutoff: float  # No exchange that was left out has a greater profit.


class _Heap(NamedTuple):
    """A root's best exchanges so far. `slots` is a binary heap of indices into the next two, least profit first."""

    slots: Array
    profit: Array
    exchanges: Array
    size: Array  # This and the next hold one number.
    floor: Array  # What an exchange must exceed to be kept.


class _Path(NamedTuple):
    """By depth, the path that is being followed."""

    arcs: Array
    cursor: Array  # In `leaving`.
    chance: Array
    worth: Array  # Of a chain its profit so far, and of a cycle its summed weight.
    cost: Array
    holds: Array  # By vertex.


class _Closing(NamedTuple):
    """The arcs into the root, as a linked list for each tail. There is one for each of its donors. -1 ends a list."""

    first: Array  # By vertex.
    following: Array  # By arc.
    heaviest: float  # Of all arcs.


def price(arcs: Arcs, p: Array, prices: Array, floor: float, per_root: int, max_steps: int = _MAX_STEPS) -> Priced:
    """Up to `per_root` of each root's most profitable exchanges above `floor`. A vertex priced at inf is left out."""
    heap = _Heap(
        slots=np.empty(per_root, np.int64),
        profit=np.empty(per_root),
        exchanges=np.empty((per_root, arcs.width), np.int32),
        size=np.zeros(1, np.int64),
        floor=np.zeros(1),
    )
    depth = arcs.width + 1
    path = _Path(
        arcs=np.zeros(depth, np.int64),
        cursor=np.zeros(depth, np.int64),
        chance=np.zeros(depth),
        worth=np.zeros(depth),
        cost=np.zeros(depth),
        holds=np.zeros(len(prices), bool),
    )
    back = _Closing(first=np.full(len(prices), -1), following=np.full(len(p), -1), heaviest=arcs.w.max(initial=0.0))
    degree = len(arcs.tail) // max(len(prices), 1) + 1
    steps = len(arcs.tail) * degree ** (max(arcs.max_cycle, min(arcs.max_chain, 3), 2) - 2)
    cycles, plain = arcs.listed.given(p) if arcs.listed else NO_CYCLES, arcs._replace(listed=None)
    exchanges, profit, surplus, cutoff = run_compiled(
        _price, plain, cycles, p * arcs.survival, prices, floor, heap, path, back, max_steps, steps=steps
    )
    if surplus == np.inf:
        advice = f"lower {option('max_cycle')} or {option('max_chain')}"
        raise TooLargeError(f"there are too many cycles and chains to search: {advice}")
    return Priced(exchanges.reshape(-1, arcs.width), profit, surplus, cutoff)


@jit_inner
def _keep(heap: _Heap, path: Array, length: int, profit: float) -> None:
    size, at = heap.size[0], 0
    if size < len(heap.slots):
        kept = at = size
        heap.size[0] += 1
        while at and heap.profit[heap.slots[(at - 1) // 2]] > profit:
            heap.slots[at], at = heap.slots[(at - 1) // 2], (at - 1) // 2
    else:
        kept = heap.slots[0]
        while 2 * at + 1 < size:
            child = 2 * at + 1
            if child + 1 < size and heap.profit[heap.slots[child + 1]] < heap.profit[heap.slots[child]]:
                child += 1
            if heap.profit[heap.slots[child]] >= profit:
                break
            heap.slots[at], at = heap.slots[child], child
    heap.slots[at], heap.profit[kept] = kept, profit
    for position in range(heap.exchanges.shape[1]):
        heap.exchanges[kept, position] = path[position] if position < length else -1
    if heap.size[0] == len(heap.slots):
        heap.floor[0] = heap.profit[heap.slots[0]]


@jit_inner
def _between_levels(values: Array, chance: float) -> float:
    level = min(int(chance * (_LEVELS - 1)), _LEVELS - 2)
    return values[level] + (values[level + 1] - values[level]) * (chance * (_LEVELS - 1) - level)


@jit
def _onward_bounds(arcs: Arcs, p: Array, prices: Array) -> Array:
    """By arcs left, vertex and level: the most that a chain can still profit, if it may come back to a vertex.

    That is a maximum of linear functions of the chance, and so convex. Interpolating it gives an upper bound.
    """
    bounds = np.zeros((max(arcs.max_chain, 1), len(prices), _LEVELS))
    for left in range(1, arcs.max_chain):
        for arc in range(len(p)):
            u, v = arcs.tail[arc], arcs.head[arc]
            if p[arc] * arcs.w[arc] + bounds[left - 1, v, -1] > prices[v] + arcs.toll[arc]:
                for level in range(1, _LEVELS):
                    chance = p[arc] * level / (_LEVELS - 1)
                    profit = chance * arcs.w[arc] - prices[v] + _between_levels(bounds[left - 1, v], chance)
                    bounds[left, u, level] = max(bounds[left, u, level], profit - arcs.toll[arc])
    return bounds


@jit_inner
def _chains(
    arcs: Arcs, p: Array, prices: Array, bounds: Array, root: int, path: _Path, heap: _Heap, steps: int, stop: Array
) -> int:
    """Returns how many of `steps` are left."""
    depth = 0
    path.cursor[0], path.chance[0], path.worth[0] = arcs.out_start[root], 1.0, -prices[root]
    while depth >= 0 and steps > 0 and not stop[0]:
        here = arcs.head[path.arcs[depth - 1]] if depth else root
        if path.cursor[depth] == arcs.out_start[here + 1]:
            path.holds[here], depth = False, depth - 1
            continue
        arc = path.arcs[depth] = arcs.leaving[path.cursor[depth]]
        path.cursor[depth], steps = path.cursor[depth] + 1, steps - 1
        there, left = arcs.head[arc], arcs.max_chain - depth - 1
        profit, chance = after_arc(path.worth[depth], path.chance[depth], p[arc], arcs.w[arc])
        if path.holds[there] or chance == 0:
            continue
        profit -= prices[there] + arcs.toll[arc]
        if profit > heap.floor[0]:
            _keep(heap, path.arcs, depth + 1, profit)
        if left and profit + _between_levels(bounds[left, there], chance) > heap.floor[0]:
            depth += 1
            path.cursor[depth], path.chance[depth], path.worth[depth] = arcs.out_start[there], chance, profit
            path.holds[there] = True
    return steps


@jit_inner
def _cycles(
    arcs: Arcs, p: Array, prices: Array, back: _Closing, root: int, path: _Path, heap: _Heap, steps: int, stop: Array
) -> int:
    """Returns how many of `steps` are left."""
    depth = 0
    path.cursor[0], path.chance[0], path.worth[0], path.cost[0] = arcs.out_start[root], 1.0, 0.0, prices[root]
    while depth >= 0 and steps > 0 and not stop[0]:
        here = arcs.head[path.arcs[depth - 1]] if depth else root
        if path.cursor[depth] == arcs.out_start[here + 1]:
            path.holds[here], depth = False, depth - 1
            continue
        arc = path.arcs[depth] = arcs.leaving[path.cursor[depth]]
        path.cursor[depth], steps = path.cursor[depth] + 1, steps - 1
        there, left = arcs.head[arc], arcs.max_cycle - depth - 1
        if there <= root or (left == 1 and back.first[there] < 0) or path.holds[there] or p[arc] == 0:
            continue
        chance, worth = path.chance[depth] * p[arc], path.worth[depth] + arcs.w[arc]
        cost = path.cost[depth] + prices[there] + arcs.toll[arc]
        if chance * (worth + left * back.heaviest) - cost <= heap.floor[0]:
            continue
        last = back.first[there]
        while last >= 0:
            path.arcs[depth + 1] = last
            profit, _ = after_arc(-cost - arcs.toll[last], chance, p[last], worth + arcs.w[last])
            if profit > heap.floor[0] and p[last] > 0:
                _keep(heap, path.arcs, depth + 2, profit)
            last = back.following[last]
        if left > 1:
            depth += 1
            path.cursor[depth], path.holds[there] = arcs.out_start[there], True
            path.chance[depth], path.worth[depth], path.cost[depth] = chance, worth, cost
    return steps


@jit_inner
def _listed(cycles: Cycles, prices: Array, root: int, heap: _Heap) -> None:
    for row in range(cycles.start[root], cycles.start[root + 1]):
        profit, length = cycles.values[row], 0
        while length < cycles.members.shape[1] and cycles.members[row, length] >= 0:
            profit, length = profit - prices[cycles.members[row, length]], length + 1
        if profit > heap.floor[0] and cycles.values[row] > 0:
            _keep(heap, cycles.exchanges[row], length, profit)


@jit
def _price(
    arcs: Arcs,
    cycles: Cycles,
    p: Array,
    prices: Array,
    floor: float,
    heap: _Heap,
    path: _Path,
    back: _Closing,
    steps: int,
    stop: Array,
) -> tuple[Array, Array, float, float]:
    """The fields of `Priced`, with the exchanges flat. The surplus is inf if the search gave up."""
    bounds = _onward_bounds(arcs, p, prices)
    exchanges, profits, surplus, cutoff = [np.int32(0) for _ in range(0)], [0.0 for _ in range(0)], 0.0, floor
    for root in range(len(prices)):
        heap.size[0], heap.floor[0] = 0, floor
        if prices[root] == np.inf:
            continue
        if not arcs.altruist[root] and len(cycles.start):
            _listed(cycles, prices, root, heap)
        elif not arcs.altruist[root] and arcs.max_cycle > 1:
            entering = arcs.entering[arcs.in_start[root] : arcs.in_start[root + 1]]
            for arc in entering:
                back.following[arc], back.first[arcs.tail[arc]] = back.first[arcs.tail[arc]], arc
            steps = _cycles(arcs, p, prices, back, root, path, heap, steps, stop)
            for arc in entering:
                back.first[arcs.tail[arc]] = -1
        elif arcs.altruist[root] and arcs.max_chain:
            steps = _chains(arcs, p, prices, bounds, root, path, heap, steps, stop)
        best = max(floor, 0.0)
        for kept in range(heap.size[0]):
            best = max(best, heap.profit[kept])
            profits.append(heap.profit[kept])
            for arc in heap.exchanges[kept]:
                exchanges.append(arc)
        surplus, cutoff = surplus + best, max(cutoff, heap.floor[0])
    return np.array(exchanges), np.array(profits), surplus if steps > 0 else np.inf, cutoff
