"""What it is worth to keep a vertex waiting, where people come and go between rounds.

It is a mean-field estimate, in which vertices are independent but for the pair of one edge. A vertex's *price* is what
one of its seats will yet earn if it is still free after a round. A probe's *surplus* is its p·w, less the prices that
it uses up. Two passes over the coming rounds alternate:

1. Forwards, edges with a surplus are probed. That gives the chance that each is on offer to each end in each round.
2. Backwards, a price rises by the surplus on offer, less what the other end could have had elsewhere.

Of several offers a vertex takes one with the surplus s with the chance s / (s + r), where r is the surplus that it
expects from its *rivals*. The constants were tuned on generated markets. Half as much or half again changes little.
"""

from typing import NamedTuple

import numpy as np

from stochmatch_env import Instance, Model, Observation
from stochmatch_env.arrays import Array
from stochmatch_env.compilation import jit, jit_inner
from stochmatch_env.models.rounds import THERE, TO_COME, Calendar, calendar_of, calendar_shown, presence_shown

from ..graphs.structure import gains
from ..methods.policy import capacity_left

_ROUNDS_AHEAD, _FEWEST_ROUNDS = 40, 4  # The range of those that a decision looks at.
MOST_CELLS = 2_000_000  # Edges × rounds.
_PASSES = 2
_FIRST_PRICE = 0.3  # Before the first pass, as a share of the mean p·w at the vertex.
_HESITATION = 0.1  # An edge whose surplus is this share of its p·w is probed half of the time.
_CROWDING = 0.7  # On the rivals of a vertex's own offers, of which it takes the best and no random one.
_FAILURE_SHARE = 0.25  # What a failure costs of the price, for each patience that it leaves.
_SEAT_EXPONENT = 1.2  # The last of s seats is worth 1 / s to this power of what all of them earn.
_CELL_WORK = 40.0  # In the units of `evaluation.budget`.


class Market(NamedTuple):
    """The edges that can still be probed. Row t of a table is about the t-th round from this one."""

    ends: Array
    p: Array
    gain: Array  # p·w
    patience: Array
    seats: Array
    is_there: Array
    arrives: Array  # The chance that a vertex comes just before that round.
    stays: Array  # The chance that it is still there in the next, if it is not used up.
    round_size: float


class Outlook(NamedTuple):
    """Row t of a table is about the t-th round from this one."""

    edge: Array  # Those that can still be probed, which are the columns of `surplus`.
    surplus: Array
    price: Array  # After that round.
    offers: Array  # The surplus that is on offer to a vertex that is there, for each of its seats.
    taken: Array  # The chance that a probe uses up its seat.
    free: Array  # The chance that it is there, and not used up.
    arrives: Array
    failure_share: Array  # Of each vertex: what a failure costs it, as a share of its price.


def outlook_at(observation: Observation) -> Outlook:
    """From the start of the round that an observation is in."""
    gain = observation["p"].astype(float) * observation["w"] * observation["live"]
    edge, step = np.flatnonzero(gain), int(observation["rounds_played"][0]) + 1
    presence, rounds = presence_shown(observation), _rounds_ahead(observation, len(edge))
    market = Market(
        observation["edges"][edge].astype(np.uint32),
        observation["p"][edge].astype(float),
        gain[edge],
        observation["patience"].astype(float),
        capacity_left(observation).astype(float),
        presence == THERE,
        *_timetable(calendar_shown(observation), presence == TO_COME, step, rounds),
        float(observation["round_size"][0]),
    )
    return Outlook(edge, *_solve(market))


def outlook_before(instance: Instance, model: Model) -> Outlook:
    """From before anyone has come, so that row t is about round t. A long episode's last rounds may have no row."""
    gain, nobody = gains(instance), np.zeros(instance.num_vertices, bool)
    edge = np.flatnonzero(gain)
    rounds = _affordable(model.rounds + 1, len(edge) + instance.num_vertices)
    market = Market(
        instance.edges[edge].astype(np.uint32),
        instance.p[edge],
        gain[edge],
        instance.capped_patience.astype(float),
        instance.capacity.astype(float),
        nobody,
        *_timetable(calendar_of(instance, model.rounds), ~nobody, 0, rounds),
        float(model.round_size or instance.num_edges),
    )
    return Outlook(edge, *_solve(market))


def work_at(observation: Observation) -> float:
    """What `outlook_at` takes."""
    edges = int(np.count_nonzero(observation["live"]))
    return _CELL_WORK * edges * _rounds_ahead(observation, edges)


def _rounds_ahead(observation: Observation, edges: int) -> int:
    return _affordable(min(int(observation["rounds_left"][0]), _ROUNDS_AHEAD), edges)


def _affordable(rounds: int, edges: int) -> int:
    return max(min(rounds, max(MOST_CELLS // (edges + 1), _FEWEST_ROUNDS)), 1)


@jit
def _timetable(calendar: Calendar, is_to_come: Array, step: int, rounds: int) -> tuple[Array, Array]:
    """The market's `arrives` and `stays`."""
    arrives, stays = np.zeros((rounds + 1, len(is_to_come))), np.zeros((rounds, len(is_to_come)))
    for v in range(len(is_to_come)):
        to_come = 1.0 if is_to_come[v] else 0.0
        for t in range(min(rounds, calendar.last[v] - step)):
            stays[t, v] = 1 - calendar.departure[v]
            if step + t + 1 >= calendar.first[v]:
                arrives[t + 1, v] = to_come * calendar.arrival[v]
                to_come -= arrives[t + 1, v]
    return arrives, stays


class _Tables(NamedTuple):
    """What the passes tell each other. The first five are the outlook's."""

    surplus: Array
    price: Array
    offers: Array
    taken: Array
    free: Array
    sees: Array  # By round, edge and end: the chance that the edge is on offer to that end, if it has been waiting.
    counted: Array  # The same shape: the edge's own part of that end's `offers`.
    room: Array  # Of each round: the share of the wanted probes that its size allows.
    seats: Array  # Of each vertex, but no more than its degree.
    uses: Array  # By edge and end: the share of the price that a probe uses up on average.


@jit
def _solve(market: Market) -> tuple[Array, Array, Array, Array, Array, Array, Array]:
    (rounds, vertices), edges = market.stays.shape, len(market.gain)
    degree, total = np.zeros(vertices), np.zeros(vertices)
    for e in range(edges):
        for end in range(2):
            degree[market.ends[e, end]] += 1
            total[market.ends[e, end]] += market.gain[e]
    seats, failure_share = np.ones(vertices), np.zeros(vertices)
    for v in range(vertices):
        seats[v] = max(min(market.seats[v], degree[v]), 1)
        if 0 < market.patience[v] < max(degree[v], 2):
            failure_share[v] = _FAILURE_SHARE ** (market.patience[v] - 1)
    uses = np.empty((edges, 2))
    for e in range(edges):
        for end in range(2):
            uses[e, end] = market.p[e] + (1 - market.p[e]) * failure_share[market.ends[e, end]]
    price, offers, taken, free = [np.zeros((rounds, vertices)) for _ in range(4)]
    sees, counted = [np.empty((rounds, edges, 2), np.float32) for _ in range(2)]
    tables = _Tables(np.empty((rounds, edges)), price, offers, taken, free, sees, counted, np.ones(rounds), seats, uses)
    for t in range(rounds):
        for v in range(vertices):
            price[t, v] = _FIRST_PRICE * market.stays[t, v] * total[v] / max(degree[v], 1)
        _set_surplus(market, tables, t)
    for _ in range(_PASSES):
        _forwards(market, tables)
        _backwards(market, tables)
    return tables.surplus, price, offers, taken, free, market.arrives[:rounds], failure_share


@jit_inner
def _set_surplus(market: Market, tables: _Tables, t: int) -> None:
    price, surplus, uses = tables.price[t], tables.surplus[t], tables.uses
    for e in range(len(surplus)):
        surplus[e] = market.gain[e] - uses[e, 0] * price[market.ends[e, 0]] - uses[e, 1] * price[market.ends[e, 1]]


@jit
def _positive(values: Array, memory: Array) -> Array:
    """Their positions, in the memory given. It has no branch, and so is several times as quick as `np.flatnonzero`."""
    count = 0
    for position in range(len(values)):
        memory[count] = position
        count += values[position] > 0
    return memory[:count]


@jit
def _forwards(market: Market, tables: _Tables) -> None:
    """Someone who has just come is offered all who are free. One who has waited has already passed over some."""
    ends, sees, free, seats = market.ends, tables.sees, tables.free, tables.seats
    rounds, edges = tables.surplus.shape
    on_offer, probed, survives = np.zeros((edges, 2)), np.zeros(edges), np.zeros(len(seats))
    memory = np.empty(edges + 1, np.uint32)
    for v in range(len(seats)):
        free[0, v] = market.is_there[v]
    for e in range(edges):
        sees[0, e, 0], sees[0, e, 1] = free[0, ends[e, 1]], free[0, ends[e, 0]]
    for t in range(rounds):
        surplus, offers, taken, counted = tables.surplus[t], tables.offers[t], tables.taken[t], tables.counted[t]
        wanted = _positive(surplus, memory)
        for array in offers, taken, probed:
            array.fill(0.0)
        counted.fill(0.0)
        for e in wanted:
            for end in range(2):
                v, other = ends[e, end], ends[e, 1 - end]
                is_new = market.arrives[t, v] / free[t, v] if free[t, v] else 1.0
                on_offer[e, end] = is_new * free[t, other] + (1 - is_new) * sees[t, e, end]
                counted[e, end] = on_offer[e, end] * surplus[e] / seats[v]
                offers[v] += counted[e, end]
        probes = 0.0
        for e in wanted:
            u, v, s = ends[e, 0], ends[e, 1], surplus[e]
            if free[t, u] and free[t, v]:
                rivalry = (s + offers[u] - counted[e, 0]) * (s + offers[v] - counted[e, 1])
                probed[e] = s / (s + _HESITATION * market.gain[e]) * s * s / rivalry
                probes += probed[e] * free[t, u] * on_offer[e, 0]
        tables.room[t] = min(market.round_size / probes, 1.0) if probes else 1.0
        for e in wanted:
            probed[e] *= tables.room[t]
            for end in range(2):
                v = ends[e, end]
                taken[v] = min(taken[v] + on_offer[e, end] * probed[e] * tables.uses[e, end] / seats[v], 1.0)
        if t + 1 == rounds:
            return
        arrives = market.arrives[t + 1]
        for v in range(len(seats)):
            survives[v] = (1 - taken[v]) * market.stays[t, v]
            free[t + 1, v] = free[t, v] * survives[v] + arrives[v]
        for e in range(edges):
            for end in range(2):
                other = ends[e, 1 - end]
                sees[t + 1, e, end] = sees[t, e, end] * (1 - probed[e]) * survives[other] + arrives[other]


@jit
def _backwards(market: Market, tables: _Tables) -> None:
    ends, price, seats = market.ends, tables.price, tables.seats
    rounds, edges = tables.surplus.shape
    net, expected, earned = np.zeros((edges, 2)), np.zeros(len(seats)), np.zeros(len(seats))
    last_seat, memory = seats**-_SEAT_EXPONENT, np.empty(edges + 1, np.uint32)
    price[rounds - 1].fill(0.0)
    for t in range(rounds - 1, 0, -1):
        _set_surplus(market, tables, t)
        surplus, sees = tables.surplus[t], tables.sees[t]
        wanted = _positive(surplus, memory)
        for array in expected, earned:
            array.fill(0.0)
        for e in wanted:
            for end in range(2):
                rivals = max(tables.offers[t, ends[e, 1 - end]] - tables.counted[t, e, 1 - end], 0.0)
                net[e, end] = surplus[e] * surplus[e] / (surplus[e] + rivals)
                expected[ends[e, end]] += sees[e, end] * net[e, end]
        for e in wanted:
            for end in range(2):
                v, own = ends[e, end], sees[e, end] * net[e, end]
                if own:
                    earned[v] += own * net[e, end] / (net[e, end] + _CROWDING * (expected[v] - own) / seats[v])
        counts = tables.room[t] ** 2  # In a full round, a probe is seldom made, and then only displaces another.
        for v in range(len(seats)):
            price[t - 1, v] = market.stays[t - 1, v] * (price[t, v] + counts * earned[v] * last_seat[v])
    _set_surplus(market, tables, 0)
