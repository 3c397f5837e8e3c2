"""The online model's observation, as a policy, a picture and a graph network see it."""

import numpy as np

from ...arrays import BoolArray, Observation
from ...games import Field, Padding, Settings, View
from ...instances.base import BaseInstance
from ...instances.checks import MAX_HORIZON
from ...instances.vertex_attributes import has_windows
from ...transitions import CompiledGame
from .arrivals import still_to_come
from .markets import market_of
from .rules import OnlineBatch


class OnlineGame(CompiledGame):
    batch_class = OnlineBatch
    last_action = "the buyer is dismissed"

    @classmethod
    def check(cls, instance: BaseInstance) -> None:
        market_of(instance)

    @classmethod
    def fields(cls, padding: Padding, model: Settings) -> dict[str, Field]:
        fields = super().fields(padding, model) | {
            "rate": Field((padding.vertices,), np.float32, 0, MAX_HORIZON, constant=True),
            "buyer": Field((padding.vertices,), np.int8, 0, 1),
            "offers_left": Field((1,), np.int32, 0, max(padding.edges, 1)),
            "arrivals_left": Field((1,), np.int32, 0, MAX_HORIZON),
        }
        if has_windows(padding.attributes):
            steps = Field((padding.vertices,), np.int32, 0, MAX_HORIZON, constant=True)
            fields |= {"first_step": steps, "last_step": steps, "step": Field((1,), np.int32, 0, MAX_HORIZON)}
        return fields

    def count_matches(self) -> int:
        if "capacity" not in self.state:
            return super().count_matches()
        return int(self.instance.capacity.sum() - self.state["capacity"].sum())  # An edge may sell many times.

    def status(self) -> str:
        buyers = "".join(f"buyer {self.instance.ids[b]}, " for b in np.flatnonzero(self.state["buyer"]))
        left = self.state["arrivals_left"][0]
        if has_windows(self.instance.vertex_attributes):
            return f"{buyers}step {self.state['step'][0]} of {self.state['step'][0] + left}"
        return f"{buyers}arrivals left {left}"

    def in_focus(self) -> BoolArray:
        return self.state["buyer"][: self.instance.num_vertices] != 0


def view(batch: Observation) -> View:
    ends, rate, left = batch["edges"].astype(np.intp), batch["rate"], batch["arrivals_left"]
    episodes = np.arange(len(ends))[:, None, None]
    present = (ends[..., 0] >= 0) & (batch["patience"][episodes, ends] > 0).all(2)
    if "step" in batch:
        present &= (batch["last_step"] >= batch["step"])[episodes, ends].all(2)
    buyer = batch["buyer"]
    of_vertices = [rate > 0, np.log1p(still_to_come(batch)), buyer, buyer / batch["offers_left"].clip(1)]
    return View(present, batch["p"], [batch["action_mask"][:, :-1]], of_vertices, [1 / (1 + left)])
