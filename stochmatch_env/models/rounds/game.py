"""The rounds model's observation, as a policy, a picture and a graph network see it."""

import numpy as np

from ...arrays import Array, Observation
from ...games import Field, Mark, Padding, Settings, View
from ...instances.base import BaseInstance
from ...instances.graph import as_graph
from ...transitions.rounds import RoundBasedGame, round_context
from .rules import RoundsBatch


class RoundsGame(RoundBasedGame):
    batch_class = RoundsBatch

    @classmethod
    def check(cls, instance: BaseInstance) -> None:
        as_graph(instance)

    @classmethod
    def fields(cls, padding: Padding, model: Settings) -> dict[str, Field]:
        return super().fields(padding, model) | {"live": Field((padding.edges,), np.int8, 0, 1)}

    def _pending_marks(self) -> Array:
        marks = super()._pending_marks()
        waiting = (marks == Mark.CLOSED) & (self.state["live"][: len(marks)] != 0)  # For a later round.
        return np.where(waiting, Mark.OPEN, marks)


def view(batch: Observation) -> View:
    extras = [batch["action_mask"][:, :-1], batch["selected"]]
    return View(batch["live"] > 0, batch["p"], extras, context=round_context(batch))
