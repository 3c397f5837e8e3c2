"""The online model's rules."""

from typing import TYPE_CHECKING

import numpy as np

from ...core import BaseInstance, BoolArray, Chance, Field, Game, Padding, Payoff, kernel
from ...instances.checks import MAX_HORIZON
from .market import market_of

if TYPE_CHECKING:
    from ...core import Model


class OnlineGame(Game):
    """`patience` is 1 for an unsold item and 0 for a sold one; for a buyer type it is what each arrival brings."""

    last_action = "the buyer is dismissed"

    def __init__(self, instance: BaseInstance, model: "Model", padding: Padding | None = None) -> None:
        super().__init__(instance, model, padding)
        self.market = market_of(instance)
        self._cumulative = self.market.cumulative
        self._put(rate=self.market.rate)

    @classmethod
    def check(cls, instance: BaseInstance) -> None:
        market_of(instance)

    @classmethod
    def fields(cls, padding: Padding, model: "Model") -> dict[str, Field]:
        return super().fields(padding, model) | {
            "rate": Field((padding.vertices,), np.float32, 0, MAX_HORIZON),
            "buyer": Field((padding.vertices,), np.int8, 0, 1),
            "offers_left": Field((1,), np.int32, 0, max(padding.edges, 1)),
            "arrivals_left": Field((1,), np.int32, 0, MAX_HORIZON),
        }

    def status(self) -> str:
        buyers = "".join(f"buyer {self.instance.ids[b]}, " for b in np.flatnonzero(self.state["buyer"]))
        return f"{buyers}arrivals left {self.state['arrivals_left'][0]}"

    def in_focus(self) -> BoolArray:
        return self.state["buyer"][: self.instance.num_vertices] != 0

    def _start(self, chance: Chance) -> None:
        self._put(patience=np.where(self.market.is_buyer, self.instance.capped_patience, 1))
        self.state["arrivals_left"][0] = self.market.horizon
        self._pass(chance)

    def _choose(self, edge: int, chance: Chance) -> Payoff:
        left = int(self.state["arrivals_left"][0])
        success, payoff = self._flip(edge, left * self.instance.num_edges + edge, chance)
        self.mask[edge] = 0
        self.state["offers_left"] -= 1
        if success:
            self.patience[self.market.item[edge]] = 0
        if success or self.state["offers_left"][0] == 0 or not self.mask[: self.stop].any():
            self._pass(chance)
        return payoff

    def _pass(self, chance: Chance) -> Payoff:
        """Move on to the next buyer who can be offered anything."""
        state, market, count = self.state, self.market, self.instance.num_edges
        state["buyer"][:] = state["offers_left"][:] = 0
        self.outcome[self.outcome < 0] = 0  # The next buyer has coins of her own.
        kernel.open_edges(state["edges"], self.patience, self.mask)
        wanted = (self.mask[:count] != 0) & (market.rate[market.buyer] > 0)
        self.mask[:count] = 0
        self.over = True
        while self.over and state["arrivals_left"][0] > 0 and wanted.any():
            state["arrivals_left"] -= 1
            buyer = chance.pick(int(state["arrivals_left"][0]), self._cumulative)
            offers = wanted & (market.buyer == buyer)
            if offers.any():
                self.mask[:count], state["buyer"][buyer], state["offers_left"][0] = offers, 1, self.patience[buyer]
                self.over = False
        return Payoff()
