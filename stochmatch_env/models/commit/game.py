"""The commit model's rules."""

from ...core import BaseInstance, Chance, Game, Payoff, kernel
from ...instances.graph import as_graph


class CommitGame(Game):
    @classmethod
    def check(cls, instance: BaseInstance) -> None:
        as_graph(instance)

    def _start(self, chance: Chance) -> None:
        self.over = not kernel.open_edges(self.state["edges"], self.patience, self.mask)

    def _choose(self, edge: int, chance: Chance) -> Payoff:
        success, payoff = self._flip(edge, edge, chance)
        self.over = not kernel.probe(self.state["edges"], self.patience, self.mask, edge, success)
        return payoff

    def _pass(self, chance: Chance) -> Payoff:
        self.over = True
        return Payoff()
