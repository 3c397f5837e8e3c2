"""The online model as a graph network sees it."""

import numpy as np

from ...core import Observation, View


def view(batch: Observation) -> View:
    ends, rate, left = batch["edges"].astype(np.intp), batch["rate"], batch["arrivals_left"]
    rows = np.arange(len(ends))[:, None, None]
    present = (ends[..., 0] >= 0) & (batch["patience"][rows, ends] > 0).all(2)
    still_to_come = rate * left / rate.sum(1, keepdims=True).clip(1)
    of_vertices = [rate > 0, np.log1p(still_to_come), batch["buyer"], batch["buyer"] / batch["offers_left"].clip(1)]
    return View(present, batch["p"], [batch["action_mask"][:, :-1]], of_vertices, [1 / (1 + left)])
