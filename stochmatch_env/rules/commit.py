"""The commit model: probe one edge at a time, and keep it if it exists."""

from . import kernel
from .chance import Chance
from .game import Game, Payoff


class CommitGame(Game):
    def _start(self, chance: Chance) -> None:
        self.over = not kernel.open_edges(self.state["edges"], self.patience, self.mask)

    def _choose(self, edge: int, chance: Chance) -> Payoff:
        success, payoff = self._flip(edge, edge, chance)
        self.over = not kernel.probe(self.state["edges"], self.patience, self.mask, edge, success)
        return payoff

    def _pass(self, chance: Chance) -> Payoff:
        self.over = True
        return Payoff()
