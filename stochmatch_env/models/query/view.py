"""The query model as a graph network sees it."""

from typing import Any

import numpy as np

from ...core import Observation, View, round_context
from ...instances.sets import earnings


def view(batch: Observation) -> View:
    revealed, members = batch["revealed"], batch["edges"] >= 0
    chance = np.where(revealed == 0, batch["part_p"], revealed > 0)
    share = earnings(chance, batch["part_w"]) / batch["w"].clip(1e-30)
    extras: list[Any] = [
        batch["action_mask"][:, :-1],
        batch["selected"],
        (revealed > 0).all(2),
        2 / members.sum(2).clip(1),
    ]
    return View(members[..., 0], share, extras, context=round_context(batch))
