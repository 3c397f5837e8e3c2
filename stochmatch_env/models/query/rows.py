"""The query model's compiled batch. Only each episode's final packing is left to the usual solvers."""

from typing import NamedTuple

import numpy as np

from ...core import Array, BaseInstance, Model, coin_key, jit_leaf, kernel
from ...envs.graph_rows import Graphs
from ...envs.round_rows import RoundRows, Rounds, close_round, first_round, select
from ...envs.sources import Source
from ...generators.families import RandomGraphs
from ...instances.sets import earnings, parts_of
from ...packing.sets import max_weight_packing
from .game import uses_untested


class PartRows(NamedTuple):
    """One row for each episode, and in it the `Parts` of each edge. The first three are part of the observation."""

    revealed: Array
    part_p: Array
    part_w: Array
    coin: Array
    exact_p: Array
    gain: Array


class QueryRows(RoundRows):
    def __init__(self, count: int, model: Model, source: Source) -> None:
        super().__init__(count, model, source)
        shape = self.state["revealed"].shape
        hidden = np.full(shape, -1, np.int32), np.ones(shape), np.zeros(shape)
        self.parts = PartRows._make([*self._fields(PartRows, 3), *hidden])
        self._untested, self._totals = np.full(count, bool(model.untested)), np.zeros(count)
        self._tested = np.zeros(source.padding.edges, bool)  # Working memory, with a flag for each coin.

    def play(self, actions: Array, skip: Array, expected: bool) -> Array:
        was_over, reward = self.over.copy(), np.zeros(len(actions))
        _play(self.graphs, self.rounds, self.parts, actions, skip, self._tested)
        if len(ended := np.flatnonzero(self.over & ~was_over)):
            on_average = self._pack(ended)
            reward[ended] = on_average if expected else self._totals[ended]
        return reward

    def _pack(self, rows: Array) -> list[float]:
        """Carry out each row's best packing, and return what it earns on average."""
        revealed, gain = self.parts.revealed[rows], self.parts.gain[rows]
        values = earnings(np.where(revealed == 0, self.parts.exact_p[rows], revealed > 0), gain)
        values *= (revealed > 0).all(2) | self._untested[rows, None]
        exists = np.empty(revealed.shape)
        _look_at_coins(self.graphs, self.parts, rows, exists)
        means = []
        for row, hoped, earned in zip(rows.tolist(), values, earnings(exists, gain), strict=True):
            packing = max_weight_packing(self.graphs.edges[row], hoped)
            self.graphs.outcome[row, packing] = np.where(earned[packing] > 0, 1, -1)
            self._totals[row] = earned[packing].sum()
            means.append(hoped[packing].sum())
        return means

    def _earned(self, row: int) -> float:
        return float(self._totals[row])

    def _draw(self, rows: Array, generator: RandomGraphs, keys: Array) -> None:
        super()._draw(rows, generator, keys)
        parts, count = self.parts, generator.padding.edges
        parts.coin[rows, :count, 0] = np.arange(count)
        parts.exact_p[rows, :count, 0] = self.graphs.exact_p[rows, :count]
        parts.gain[rows, :count, 0] = self.graphs.exact_w[rows, :count]

    def _load(self, row: int, instance: BaseInstance) -> None:
        super()._load(row, instance)
        parts, (coin, gain, p) = self.parts, parts_of(instance)
        for array, values, fill in (
            (parts.coin, coin, -1),
            (parts.exact_p, np.append(p, 1)[coin], 1),
            (parts.gain, gain, 0),
        ):
            array[row] = fill
            array[row, : len(coin), : coin.shape[1]] = values
        self._untested[row] = uses_untested(instance, self.model)
        if len(p) > len(self._tested):
            self._tested = np.zeros(len(p), bool)

    def _start(self, rows: Array) -> None:
        parts = self.parts
        parts.part_p[rows], parts.part_w[rows] = parts.exact_p[rows], parts.gain[rows]
        parts.revealed[rows], self._totals[rows] = parts.coin[rows] < 0, 0
        _start_rows(self.graphs, self.rounds, parts, rows, *self.settings)


@jit_leaf
def _mask_spent(g: Graphs, row: int) -> None:
    for e in range(g.real_edges[row]):
        for v in g.edges[row, e]:
            if v >= 0 and g.patience[row, v] == 0:
                g.action_mask[row, e] = 0


@jit_leaf
def _open_round(g: Graphs, r: Rounds, parts: PartRows, row: int) -> None:
    g.action_mask[row, :-1] = 0
    for e in range(g.real_edges[row] if r.rounds_left[row, 0] > 0 else 0):
        for known in parts.revealed[row, e]:
            g.action_mask[row, e] |= known == 0
    _mask_spent(g, row)


@jit_leaf
def _start_rows(g: Graphs, r: Rounds, parts: PartRows, rows: Array, rounds: int, size: int) -> None:
    for row in rows:
        first_round(g, r, row, rounds, size)
        _open_round(g, r, parts, row)
        g.over[row] = False  # Even with nothing to test, the last action must collect the packing.


@jit_leaf
def _reveal(g: Graphs, r: Rounds, parts: PartRows, row: int, tested: Array) -> None:
    """Show the coins of the selected edges, in every edge that holds them."""
    coins, revealed = parts.coin[row], parts.revealed[row]
    tested[:] = False
    for e in range(g.real_edges[row]):
        for coin in coins[e]:
            if coin >= 0 and r.selected[row, e]:
                tested[coin] = True
    for e in range(g.real_edges[row]):
        for part in range(coins.shape[1]):
            if revealed[e, part] == 0 and tested[coins[e, part]]:
                exists = kernel.exists(coin_key(g.key[row]), coins[e, part], parts.exact_p[row, e, part])
                revealed[e, part] = 1 if exists else -1
                if not exists:
                    g.outcome[row, e] = -1


@jit_leaf
def _play(g: Graphs, r: Rounds, parts: PartRows, actions: Array, skip: Array, tested: Array) -> None:
    stop = g.edges.shape[1]
    for row in range(len(actions)):
        if skip[row] or g.over[row]:
            continue
        if actions[row] < stop:
            select(g, r, row, actions[row])
            for v in g.edges[row, actions[row]]:
                if v >= 0:
                    g.patience[row, v] -= 1
            _mask_spent(g, row)
        else:
            _reveal(g, r, parts, row, tested)
            close_round(r, row)
            _open_round(g, r, parts, row)
            g.over[row] = not kernel.any_left(g.action_mask[row], stop)


@jit_leaf
def _look_at_coins(g: Graphs, parts: PartRows, rows: Array, exists: Array) -> None:
    for position, row in enumerate(rows):
        for e in range(exists.shape[1]):
            for part in range(exists.shape[2]):
                coin, p = parts.coin[row, e, part], parts.exact_p[row, e, part]
                exists[position, e, part] = coin < 0 or kernel.exists(coin_key(g.key[row]), coin, p)
