"""What the rounds and query models share: edges are selected one by one, then resolved together."""

from abc import abstractmethod
from typing import TYPE_CHECKING

import numpy as np

from .arrays import Array, Observation
from .chance import Chance
from .game import Field, Game, Mark, Padding, Payoff

if TYPE_CHECKING:
    from .model import Model


class RoundBasedGame(Game):
    last_action = "the round ends"

    @classmethod
    def fields(cls, padding: Padding, model: "Model") -> dict[str, Field]:
        rounds = Field((1,), np.int32, 0, max(model.rounds, 1))
        return super().fields(padding, model) | {
            "selected": Field((padding.edges,), np.int8, 0, 1),
            "rounds_left": rounds,
            "rounds_played": rounds,
            "round_size": Field((1,), np.int32, 0, max(padding.edges, 1)),
        }

    @property
    def rounds_left(self) -> int:
        return int(self.state["rounds_left"][0])

    def status(self) -> str:
        return f"rounds left {self.rounds_left}"

    def narrate(self, action: int) -> str:
        return self.last_action if action == self.stop else "selected"

    def _pending_marks(self) -> Array:
        marks = super()._pending_marks()
        return np.where(self.state["selected"][: len(marks)], Mark.SELECTED, marks)

    def _start(self, chance: Chance) -> None:
        edges = self.instance.num_edges
        self.state["selected"][:] = 0
        self.state["rounds_left"][0] = self.model.rounds
        self.state["rounds_played"][0] = 0
        self.state["round_size"][0] = min(self.model.round_size or edges, edges)

    def _choose(self, edge: int, chance: Chance) -> Payoff:
        self.state["selected"][edge] = 1
        self.mask[edge] = 0
        self._reserve(edge)
        if np.count_nonzero(self.state["selected"]) == self.state["round_size"][0]:
            self.mask[: self.stop] = 0
        return Payoff()

    def _close_round(self) -> Array:
        """Count the round as played, and return its edges."""
        edges = np.flatnonzero(self.state["selected"])
        self.state["selected"][:] = 0
        if self.rounds_left:
            self.state["rounds_left"] -= 1
            self.state["rounds_played"] += 1
        return edges

    @abstractmethod
    def _reserve(self, edge: int) -> None:
        """Mask whatever may no longer join this round."""


def round_context(batch: Observation) -> list[Array]:
    """For a network's view: whether the round is the last, and how many rounds and edges are left."""
    left = batch["rounds_left"]
    room = batch["round_size"] - batch["selected"].sum(1, keepdims=True)
    return [left == 1, 1 / (1 + left), 1 / (1 + room), 1 / (1 + batch["round_size"])]
