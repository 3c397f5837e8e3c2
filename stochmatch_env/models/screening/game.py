"""The screening model's observation, as a policy, a picture and a graph network see it."""

import numpy as np

from ...arrays import Array, Observation
from ...games import Chance, Field, Mark, Padding, Payoff, Settings, View
from ...instances.base import BaseInstance
from ...instances.screening import ScreeningPool, as_screening_pool
from ...instances.vertex_attributes import DROPOUT
from ...transitions.rounds import RoundBasedGame, round_context
from .rules import ScreeningBatch


class ScreeningGame(RoundBasedGame):
    batch_class = ScreeningBatch
    not_state = "plan", "planned_on"
    _pays_each_probe = False
    instance: ScreeningPool
    _batch: ScreeningBatch

    def __init__(self, instance: BaseInstance, model: Settings, padding: Padding | None = None) -> None:
        super().__init__(instance, model, padding)
        self.plan = np.zeros((0, 2), np.int32)  # The exchanges that ended the last episode,
        self.planned_on = self.instance.p  # and each arc's chance of working when they were chosen.

    @classmethod
    def check(cls, instance: BaseInstance) -> None:
        as_screening_pool(instance)

    @classmethod
    def fields(cls, padding: Padding, model: Settings) -> dict[str, Field]:
        fields = super().fields(padding, model) | {
            "altruist": Field((padding.vertices,), np.int8, 0, 1, constant=True),
            "revealed": Field((padding.edges,), np.int8, -1, 1),
        }
        if DROPOUT.name in padding.attributes:
            fields[DROPOUT.name] = Field((padding.vertices,), np.float32, 0, 1, constant=True)
        return fields

    @property
    def revealed(self) -> Array:
        return self.state["revealed"][: self.instance.num_edges]

    def _pass(self, chance: Chance) -> Payoff:
        payoff = super()._pass(chance)
        if self.over:
            self.plan, self.planned_on = self._batch.plans[0]
        return payoff

    def _pending_marks(self) -> Array:
        return np.where(self.revealed > 0, Mark.CONFIRMED, super()._pending_marks())


def view(batch: Observation) -> View:
    """An arc is seen from both of its ends alike, so the network does not know its direction."""
    revealed = batch["revealed"]
    extras = [batch["action_mask"][:, :-1], batch["selected"], revealed > 0]
    present, p = (batch["edges"][..., 0] >= 0) & (revealed >= 0), np.where(revealed == 0, batch["p"], revealed > 0)
    if DROPOUT.name in batch:
        stays = 1 - np.take_along_axis(batch[DROPOUT.name], batch["edges"][..., 1].astype(np.intp), 1)
        p = p * stays
    return View(present, p, extras, [batch["altruist"]], round_context(batch))
