"""`RoundBasedGame` for a compiled batch."""

from typing import NamedTuple

from ..core import Array, Model, jit_leaf
from .graph_rows import GraphRows, Graphs
from .sources import Source


class Rounds(NamedTuple):
    """One row for each episode, as in the observation."""

    selected: Array
    rounds_left: Array
    rounds_played: Array
    round_size: Array


class RoundRows(GraphRows):
    def __init__(self, count: int, model: Model, source: Source) -> None:
        super().__init__(count, model, source)
        self.rounds = Rounds(*self._fields(Rounds, 4))
        self.settings = model.rounds, model.round_size or source.padding.edges


@jit_leaf
def first_round(g: Graphs, r: Rounds, row: int, rounds: int, size: int) -> None:
    r.selected[row] = 0
    r.rounds_left[row, 0], r.rounds_played[row, 0], r.round_size[row, 0] = rounds, 0, min(size, g.real_edges[row])


@jit_leaf
def select(g: Graphs, r: Rounds, row: int, edge: int) -> None:
    """Add an edge to the round, and mask every edge if that fills it."""
    selected, count = r.selected[row], 0
    selected[edge], g.action_mask[row, edge] = 1, 0
    for e in range(len(selected)):
        count += selected[e]
    if count == r.round_size[row, 0]:
        g.action_mask[row, :-1] = 0


@jit_leaf
def close_round(r: Rounds, row: int) -> None:
    r.selected[row] = 0
    if r.rounds_left[row, 0]:
        r.rounds_left[row, 0] -= 1
        r.rounds_played[row, 0] += 1
