"""The rounds model's rules."""

from typing import TYPE_CHECKING

import numpy as np

from ...core import Array, BaseInstance, Chance, Field, Mark, Padding, Payoff, RoundBasedGame, kernel
from ...instances.graph import as_graph

if TYPE_CHECKING:
    from ...core import Model


class RoundsGame(RoundBasedGame):
    @classmethod
    def check(cls, instance: BaseInstance) -> None:
        as_graph(instance)

    @classmethod
    def fields(cls, padding: Padding, model: "Model") -> dict[str, Field]:
        return super().fields(padding, model) | {"live": Field((padding.edges,), np.int8, 0, 1)}

    def _start(self, chance: Chance) -> None:
        super()._start(chance)
        kernel.open_edges(self.state["edges"], self.patience, self.state["live"])
        self._open_round()

    def _pending_marks(self) -> Array:
        marks = super()._pending_marks()
        waiting = (marks == Mark.CLOSED) & (self.state["live"][: len(marks)] != 0)  # For a later round.
        return np.where(waiting, Mark.OPEN, marks)

    def _open_round(self) -> None:
        self.mask[: self.stop] = self.state["live"] * (self.rounds_left > 0)
        self.over = not self.mask[: self.stop].any()

    def _reserve(self, edge: int) -> None:
        kernel.close_at(self.state["edges"], self.mask, *self.instance.edges[edge].tolist())

    def _pass(self, chance: Chance) -> Payoff:
        realized = expected = 0.0
        for edge in self._close_round().tolist():
            success, payoff = self._flip(edge, edge, chance)
            kernel.probe(self.state["edges"], self.patience, self.state["live"], edge, success)
            realized, expected = realized + payoff.realized, expected + payoff.expected
        self._open_round()
        return Payoff(realized, expected)
