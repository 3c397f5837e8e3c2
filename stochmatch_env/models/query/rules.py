"""The query model's rules. Testing an edge reveals each of its `Parts`, and costs each of its vertices one patience."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ...arrays import Array, all_by_row
from ...compilation import jit_inline, jit_inner, jit_leaf
from ...games import Chance, Field, Padding, Payoff, Settings
from ...instances.base import BaseInstance
from ...instances.exchange_value import earnings
from ...instances.graph import Instance
from ...instances.sets import parts_of
from ...packing.leaves import max_weight_matchings
from ...packing.sets import max_weight_packing
from ...transitions import probing
from ...transitions.batch import put_padded
from ...transitions.nodes import COIN, DECISION, SOLVER, START, Graphs, advance, await_coin
from ...transitions.rounds import RoundBasedBatch, Rounds, close_round, first_round, select

_DUE = 2  # A coin that this round tests.


class State(NamedTuple):
    graphs: Graphs
    rounds: Rounds
    revealed: Array  # The observation's: by edge and part.
    coin: Array  # By edge and part.
    coin_p: Array  # By coin.
    results: Array  # By coin, while a round's tests are made: _DUE, and then 1 or -1. It is 0 for the other coins.


@jit_inline
def transition(state: State, i: int, move: int) -> None:
    graphs, status = state.graphs, state.graphs.status[i]
    if move == START:
        _start(state, i)
    elif status.node == COIN:
        state.results[i, status.index] = 1 if move else -1
        _test_from(state, i, status.index + 1)
    elif move < graphs.edges.shape[1]:
        select(graphs, state.rounds, i, move)
        _spend_patience(graphs, i, move)
    else:
        _mark_due(state, i)
        _test_from(state, i, 0)


@jit_inner
def _start(state: State, i: int) -> None:
    first_round(state.graphs, state.rounds, i)
    coins, revealed = state.coin[i], state.revealed[i]
    for e in range(len(coins)):
        for part in range(coins.shape[1]):
            revealed[e, part] = coins[e, part] < 0
    _open_round(state, i)
    state.graphs.status[i].over = False  # Even with nothing to test, the last action must collect the packing.


@jit_inline
def _spend_patience(graphs: Graphs, i: int, edge: int) -> None:
    ends, patience = graphs.edges[i, edge], graphs.patience[i]
    any_spent = False
    for v in ends:
        if v >= 0:
            patience[v] -= 1
            any_spent |= patience[v] == 0
    if any_spent and len(ends) == 2 and ends[1] >= 0:
        probing.close_spent(graphs.edges[i], patience, graphs.action_mask[i], ends[0], ends[1])
    elif any_spent:
        _mask_spent(graphs, i)


@jit_inner
def _mask_spent(graphs: Graphs, i: int) -> None:
    edges, patience, mask = graphs.edges[i], graphs.patience[i], graphs.action_mask[i]
    for e in range(graphs.status[i].edge_count):
        for member in range(edges.shape[1]):
            if edges[e, member] >= 0 and patience[edges[e, member]] == 0:
                mask[e] = 0


@jit_inner
def _mark_due(state: State, i: int) -> None:
    coins, revealed, results = state.coin[i], state.revealed[i], state.results[i]
    results[:] = 0
    for e in range(state.graphs.status[i].edge_count):
        if state.rounds.selected[i, e]:
            for part in range(coins.shape[1]):
                if revealed[e, part] == 0:
                    results[coins[e, part]] = _DUE


@jit_inline
def _test_from(state: State, i: int, first: int) -> None:
    """Test the round's next coin, or end the round if there is none."""
    results = state.results[i]
    for coin in range(first, len(results)):
        if results[coin] == _DUE:
            await_coin(state.graphs.status[i], coin, state.coin_p[i, coin])
            return
    _end_round(state, i)


@jit_inner
def _end_round(state: State, i: int) -> None:
    """Show each result in every edge that holds its coin."""
    graphs, coins, revealed = state.graphs, state.coin[i], state.revealed[i]
    for e in range(graphs.status[i].edge_count):
        for part in range(coins.shape[1]):
            if revealed[e, part] == 0:
                revealed[e, part] = state.results[i, coins[e, part]]
            if revealed[e, part] < 0:
                graphs.outcome[i, e] = -1
    close_round(state.rounds, i)
    _open_round(state, i)
    can_test = probing.any_left(graphs.action_mask[i], len(coins))
    graphs.status[i].node = DECISION if can_test else SOLVER


@jit_inner
def _open_round(state: State, i: int) -> None:
    mask, revealed = state.graphs.action_mask[i], state.revealed[i]
    mask[:-1] = 0
    if state.rounds.rounds_left[i, 0] > 0:
        for e in range(state.graphs.status[i].edge_count):
            for part in range(revealed.shape[1]):
                mask[e] |= revealed[e, part] == 0
        _mask_spent(state.graphs, i)


@jit_leaf
def _advance(state: State, episodes: Array, moves: Array, most_draws: int, log: Array) -> int:
    return advance(transition, state, state.graphs, episodes, moves, most_draws, log)


class QueryBatch(RoundBasedBatch):
    def __init__(self, count: int, model: Settings, padding: Padding, fields: Mapping[str, Field]) -> None:
        super().__init__(count, model, padding, fields)
        shape = self.state["revealed"].shape
        self._state = State(
            self.graphs,
            self.rounds,
            revealed=self.state["revealed"],
            coin=np.full(shape, -1, np.int32),
            coin_p=np.zeros((count, padding.edges)),
            results=np.zeros((count, padding.edges), np.int8),
        )
        self._gain, self._uses_untested = np.zeros(shape), np.full(count, bool(model.untested))
        self._is_graph = np.ones(count, bool)
        self._believed: dict[int, Array] = {}  # `coin_p` as it was loaded, for each episode that follows a truth.
        self._last_packing = b"", np.zeros(0, np.intp)
        self.carried_out: dict[int, tuple[Array, Array]] = {}  # By episode: its packing, and `known` after that.

    def advance(self, episodes: Array, moves: Array, most_draws: int, log: Array) -> int:
        return _advance(self._state, episodes, moves, most_draws, log)

    def load(self, i: int, instance: BaseInstance) -> None:
        super().load(i, instance)
        parts = parts_of(instance)
        self._believed.pop(i, None)
        self._make_room_for_coins(len(parts.p))
        put_padded(self._state.coin[i], parts.coin, -1)
        put_padded(self._state.coin_p[i], parts.p, 0)
        put_padded(self._gain[i], parts.gain, 0)
        put_padded(self.state["part_p"][i], np.append(parts.p, 1)[parts.coin], 1)
        self.state["part_w"][i] = self._gain[i]
        self._uses_untested[i] = uses_untested(instance, self.model)
        self._is_graph[i] = isinstance(instance, Instance)

    def follow(self, i: int, p: Array) -> None:
        super().follow(i, p)
        self._believed.setdefault(i, self._state.coin_p[i].copy())
        self._state.coin_p[i, : len(p)] = p

    def draw(self, episodes: Array, generator: Any, keys: Array) -> bool:
        if not super().draw(episodes, generator, keys):
            return False
        count = generator.padding.edges  # Each edge is one part.
        self._state.coin[episodes, :count, 0] = np.arange(count)
        p, w = self.graphs.p[episodes, :count], self.graphs.w[episodes, :count]
        self._state.coin_p[episodes, :count] = self.state["part_p"][episodes, :count, 0] = p
        self._gain[episodes, :count, 0] = self.state["part_w"][episodes, :count, 0] = w
        return True

    def _make_room_for_coins(self, count: int) -> None:
        """A pool may have more arcs than exchanges."""
        if (missing := count - self._state.coin_p.shape[1]) > 0:
            more = (0, 0), (0, missing)
            coin_p, results = np.pad(self._state.coin_p, more), np.pad(self._state.results, more)
            self._state = self._state._replace(coin_p=coin_p, results=results)

    def known(self, i: int) -> Array:
        """What the tests showed of each coin. A last entry of 1 serves the padding."""
        known = np.zeros(self._state.coin_p.shape[1] + 1, np.int8)
        known[self._state.coin[i]] = self._state.revealed[i]
        known[-1] = 1
        return known

    def _is_left_to_no_chance(self, episodes: Array | int) -> Array:
        """Whether each ends with a matching of the edges that have passed."""
        return self._is_graph[episodes] & ~self._uses_untested[episodes]

    def settle_each(self, episodes: Array, log: list[Array] | None) -> None:
        is_sure = self._is_left_to_no_chance(episodes)
        super().settle_each(episodes[~is_sure], log)
        if len(sure := episodes[is_sure]):
            self.status["node"][sure], self.status["over"][sure] = DECISION, True
            self.status["realized"][sure] = self.status["expected"][sure] = self._match_passed(sure)

    def _match_passed(self, episodes: Array) -> list[float]:
        """Returns each matching's weight."""
        weights = self._gain[episodes, :, 0] * (self._state.revealed[episodes, :, 0] > 0)
        edges = np.ascontiguousarray(self.graphs.edges[episodes, :, :2])
        chosen = max_weight_matchings(edges, weights, self.graphs.patience.shape[1])
        self.graphs.outcome[episodes] |= chosen
        return [float(row[own].sum()) for row, own in zip(weights, chosen, strict=True)]

    def finish(self, i: int, chance: Chance) -> Payoff:
        """Carry out the packing of greatest expected value, by the chances that are shown."""
        if self._is_left_to_no_chance(i):
            (weight,) = self._match_passed(np.array([i]))
            return Payoff(weight, weight)
        coin, gain, p, known = self._state.coin[i], self._gain[i], np.append(self._state.coin_p[i], 1), self.known(i)
        believed = np.append(self._believed[i], 1) if i in self._believed else p
        values = earnings(np.where(known == 0, believed, known > 0)[coin], gain)
        if not self._uses_untested[i]:  # Nothing is lost: the confirmed start of a chain is an edge of its own.
            values[~all_by_row(self._state.revealed[i] > 0)] = 0
        packing = self._pack(self.graphs.edges[i], values)
        used = coin[packing]
        expected = earnings(np.where(known == 0, p, known > 0)[used], gain[packing])
        for untested in sorted(set(used[known[used] == 0].tolist())):
            known[untested] = 1 if chance.flip(untested, float(p[untested])) else -1
        earned = earnings(known[used] > 0, gain[packing])
        self.graphs.outcome[i, packing] = np.where(earned > 0, 1, -1)
        self.carried_out[i] = packing, known[:-1]
        return Payoff(float(earned.sum()), float(expected.sum()))

    def _pack(self, edges: Array, values: Array) -> Array:
        """Remembers its last answer, since without tests every episode asks the same."""
        question = edges.tobytes() + values.tobytes()
        if self._last_packing[0] != question:
            self._last_packing = question, max_weight_packing(edges, values)
        return self._last_packing[1]

    def earned(self, i: int) -> float:
        return float(self.status["realized"][i])  # Only the last step pays.


def uses_untested(instance: BaseInstance, model: Settings) -> bool:
    """Whether the final packing may hold edges that were never tested."""
    return instance.kidney if model.untested is None else model.untested
