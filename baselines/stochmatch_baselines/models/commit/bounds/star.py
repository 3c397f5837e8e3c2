"""The star bound: each vertex picks a distribution over lists of probes, and both ends of an edge must agree."""

import numpy as np
from scipy import sparse

from stochmatch_env import BaseInstance, Model, StochMatchError
from stochmatch_env.arrays import Array, incidence
from stochmatch_env.compilation import jit
from stochmatch_env.packing import Highs

from ....graphs.stars import falling_order, solve_seats, solve_sorted, solve_with_repeats
from ....graphs.structure import gains
from ....relaxations.linear import at_most_lp
from ....relaxations.steps import geometric_steps
from .lp import lp_bound
from .splitting import Split, descend, tightest

_MAX_TABLE = 10_000_000  # A vertex whose degree × patience is larger is treated as unlimited, which stays valid.
_MAX_REPEAT_STATES = 64  # Seats × patience.
_NEVER = 1e-100  # In place of a chance of 0, to divide by.
_WORK = 60_000_000  # Edges × descent steps.
_MAX_POLISHED_EDGES = 600
_LONG_SORT = 64  # Slots, past which an insertion sort alone could be slow.


class Stars:
    """One piece for each vertex, and after those two more for each that has several seats and limited patience.

    Such a vertex need not probe by falling weight, and its best policy is no list. So its first piece has its seats and
    no limit on failures, and its second has its patience and no limit on successes. The second is the first with the
    outcomes swapped: each failure takes one of `patience` seats, and pays p/(1 − p) times the share, which has the
    same mean. Its third has both limits, but may probe an edge again. Without `limit_failures` it has only the first.
    """

    def __init__(self, instance: BaseInstance, *, limit_failures: bool = True) -> None:
        self.start, self.slots = incidence(instance.edges, instance.num_vertices)
        degree, limit = instance.degree.astype(np.int64), instance.capped_patience.astype(np.int64)
        self.seats = seats = np.where(limit > 0, np.minimum(instance.capacity, degree), 1)
        self.limit = np.where((degree * limit > _MAX_TABLE) | (self.seats > 1), degree, limit)
        self.p = instance.p[self.slots]
        self._scale = np.ones(len(self.slots))  # Of a slot's share, in its piece.
        if limit_failures and (is_split := (self.seats > 1) & (limit < degree)).any():
            self._add_pieces(is_split, limit, degree, swapped=True)
            is_small = is_split & (seats * limit <= _MAX_REPEAT_STATES)
            self._add_pieces(is_small, seats, limit, swapped=False)
        size = np.diff(self.start)
        self.seats = np.where(size * (self.seats - 1) > _MAX_TABLE, size, self.seats)
        self._even = instance.w[self.slots] / np.bincount(self.slots, minlength=1)[self.slots]
        self.values = np.zeros(len(size))
        tables = ((size + 1) * (self.limit + 1))[self.limit < size]
        self._table = np.empty(max(tables.max(initial=0), self.seats.max(initial=0)))
        self.restart()

    def _add_pieces(self, chosen: Array, seats: Array, limit: Array, *, swapped: bool) -> None:
        """A further piece for each chosen vertex. The arrays are by vertex."""
        degree = np.diff(self.start[: len(chosen) + 1])
        copied = np.flatnonzero(chosen.repeat(degree))
        chance = (1 - self.p[copied]).clip(_NEVER) if swapped else self.p[copied]
        self._scale = np.append(self._scale, self.p[copied] / chance if swapped else np.ones(len(copied)))
        self.slots, self.p = np.append(self.slots, self.slots[copied]), np.append(self.p, chance)
        self.start = np.append(self.start, self.start[-1] + degree[chosen].cumsum())
        self.seats, self.limit = np.append(self.seats, seats[chosen]), np.append(self.limit, limit[chosen])

    def even_shares(self) -> Array:
        """Each edge's weight in equal parts among its pieces."""
        return self._even.copy()

    def restart(self) -> None:
        """Forget the last sort, which breaks ties, so that a search does not depend on those before it."""
        self._order = np.arange(len(self.slots))

    def solve(self, shares: Array, reach: Array) -> float:
        _solve_stars(
            self.start,
            self.limit,
            self.seats,
            self.p,
            shares * self._scale,
            self._order,
            self._table,
            reach,
            self.values,
        )
        return float(self.values.sum())


@jit
def _solve_stars(
    start: Array,
    limit: Array,
    seats: Array,
    p: Array,
    shares: Array,
    order: Array,
    table: Array,
    reach: Array,
    values: Array,
) -> None:
    worth, chance, found = np.empty(len(p)), np.empty(len(p)), np.empty(len(p))
    for v in range(len(limit)):
        first, last = start[v], start[v + 1]
        if last - first > _LONG_SORT:
            for i, position in enumerate(falling_order(shares[first:last])):
                order[first + i] = first + position
        for i in range(first + 1, last):  # Insertion sort: the order barely changes between calls.
            j = i
            while j > first and shares[order[j - 1]] < shares[order[j]]:
                order[j - 1], order[j] = order[j], order[j - 1]
                j -= 1
        count = 0
        for i in range(last - first):
            worth[i], chance[i], found[i] = shares[order[first + i]], p[order[first + i]], 0.0
            count += worth[i] > 0
        if seats[v] > 1 and limit[v] < last - first:
            values[v] = solve_with_repeats(worth, chance, count, seats[v], limit[v], found)
        elif seats[v] > 1:
            values[v] = solve_seats(worth, chance, count, seats[v], table, found)
        else:
            values[v] = solve_sorted(worth, chance, count, limit[v], table, found)
        for i in range(last - first):
            reach[order[first + i]] = found[i]


def star_bound(instance: BaseInstance, model: Model) -> float:
    return at_most_lp(star_split(instance, Stars(instance)).value, lp_bound, instance, model)


def star_split(instance: BaseInstance, stars: Stars) -> Split:
    """The best split found: exact to 1e-7 on small graphs, and from descent alone on large ones."""
    split = descend_stars(instance, stars)
    return polish(instance, stars, split, 1e-7)[0] if instance.num_edges <= _MAX_POLISHED_EDGES else split


def descend_stars(instance: BaseInstance, stars: Stars) -> Split:
    edges = instance.num_edges
    count = 200 if edges <= _MAX_POLISHED_EDGES else int(np.clip(_WORK // edges, 40, 1500))
    return tightest(descend([stars], instance.w, stars.even_shares(), geometric_steps(0.5, 0.001, count)))


def polish(instance: BaseInstance, stars: Stars, split: Split, gap: float, rounds: int = 300) -> tuple[Split, float]:
    """Column generation. Also returns a feasible value of the configuration LP, within `gap` if it converged."""
    if not gains(instance).any():
        return split, 0.0
    stars.restart()
    master = _Master(instance, stars)
    for nearby in descend([stars], instance.w, split.shares, np.full(12, 0.02)):
        master.add_lists(nearby.reach)
    feasible = 0.0
    for _ in range(rounds):
        try:
            feasible, shares = master.solve()
        except StochMatchError:  # Nearly equal lists can defeat the solver. Every split so far gives a valid bound.
            break
        if split.value - feasible <= gap * split.value:
            break
        added = 0
        for mix in 1.0, 0.3, 0.05:  # Pricing near the best split so far steadies the duals.
            trial, reach = mix * shares + (1 - mix) * split.shares, np.zeros(len(shares))
            value = stars.solve(trial, reach)
            added += master.add_lists(reach)
            if value < split.value:
                split = split._replace(value=value, shares=trial)
        if not added:
            break
    return split, feasible


class _Master:
    """Rows: for each slot, x ≤ what its vertex's lists give; for each vertex, at most one list."""

    def __init__(self, instance: BaseInstance, stars: Stars) -> None:
        self.stars, self.w, self.seen = stars, instance.w, set[tuple[int, bytes]]()
        slots, edges = len(stars.slots), instance.num_edges
        self.gain = gains(instance)
        self.height = slots + len(stars.values)
        self.highs = Highs(np.append(np.zeros(slots), np.ones(len(stars.values))))
        rows = np.argsort(stars.slots, kind="stable")
        self._add(
            self.gain / self.gain.max(), np.searchsorted(stars.slots[rows], np.arange(edges)), rows, np.ones(slots)
        )

    def _add(self, gain: Array, starts: Array, rows: Array, entries: Array) -> None:
        columns = sparse.csc_array((entries, rows, np.append(starts, len(rows))), shape=(self.height, len(gain)))
        self.highs.add_columns(gain, columns)

    def add_lists(self, reach: Array) -> int:
        starts, rows, entries = list[int](), list[int](), list[float]()
        for v, (first, last) in enumerate(zip(self.stars.start, self.stars.start[1:], strict=False)):
            own = reach[first:last]
            if (v, own.tobytes()) not in self.seen:
                self.seen.add((v, own.tobytes()))
                used = np.flatnonzero(own > 1e-9)
                starts.append(len(rows))
                rows += [*(first + used), len(reach) + v]
                entries += [*-own[used], 1.0]
        if starts:
            self._add(np.zeros(len(starts)), np.array(starts), np.array(rows), np.array(entries))
        return len(starts)

    def solve(self) -> tuple[float, Array]:
        """The master's value, and its duals as shares that add up to each edge's weight."""
        x, prices = self.highs.solve()
        slots = self.stars.slots
        prices = prices[: len(slots)].clip(1e-300)
        shares = prices / np.bincount(slots, prices)[slots] * self.w[slots]
        return float(self.gain @ x[: len(self.gain)]), shares
