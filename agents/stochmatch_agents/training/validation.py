"""The score by which checkpoints are selected, on graphs and coins that training never sees."""

from collections.abc import Sequence

import numpy as np
from torch import nn

from stochmatch_baselines import bound
from stochmatch_env import Model
from stochmatch_env.arrays import Array
from stochmatch_env.randomness import Purpose, draw_keys, stream
from stochmatch_env.rules.chance import Coins
from stochmatch_env.rules.game import Game
from stochmatch_env.rules.model import new_game

from ..network.inference import predict, stack
from .curriculum import Curriculum
from .luck import without_luck


class Validation:
    """The mean share of the LP bound, with the same graphs and coins every time. Each group counts equally."""

    def __init__(self, model: Model, groups: Sequence[tuple[Curriculum, int]]) -> None:
        self.groups = []
        for number, (graphs, count) in enumerate(groups):
            rng = stream(0, Purpose.VALIDATION, number)
            games = [new_game(graphs(rng), model, graphs.padding) for _ in range(count)]
            ceilings = {game.instance: 0.0 for game in games}
            for instance in ceilings:
                ceilings[instance] = bound(instance, "lp", model=model).value or 1.0
            scale = np.array([ceilings[game.instance] for game in games])
            self.groups.append((games, [Coins(key) for key in draw_keys(rng, count).tolist()], scale))

    def shares(self, network: nn.Module) -> list[float]:
        return [float((_play(network, games, coins) / scale).mean()) for games, coins, scale in self.groups]


def _play(network: nn.Module, games: list[Game], coins: list[Coins]) -> Array:
    totals = np.zeros(len(games))
    for game, chance in zip(games, coins, strict=True):
        game.start(chance)
    while rows := [row for row, game in enumerate(games) if not game.over]:
        batch = stack([games[row].state for row in rows])
        actions = predict(network, batch)[0].argmax(1)
        payoffs = [games[row].step(action, coins[row]) for row, action in zip(rows, actions.tolist(), strict=True)]
        realized, expected = np.array(payoffs).T
        luck_free = games[0].model.name == "commit"
        totals[rows] += without_luck(network, batch, actions, realized > 0) if luck_free else expected
    return totals
