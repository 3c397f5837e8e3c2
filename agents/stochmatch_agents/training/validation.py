"""The score by which checkpoints are selected, on graphs and coins that training never sees."""

import itertools
from collections.abc import Sequence

import numpy as np

from stochmatch_baselines import bound
from stochmatch_baselines.evaluation import play
from stochmatch_env import Game, Model
from stochmatch_env.core import Array, Coins, Purpose, draw_keys, model_spec, new_game, stream

from ..runtime.scorer import Scorer, stack
from .curriculum import Curriculum
from .luck import without_luck

_MOVES_AT_ONCE = 256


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

    def shares(self, scorer: Scorer) -> list[float]:
        return [float((returns(scorer, games, coins) / scale).mean()) for games, coins, scale in self.groups]


def returns(scorer: Scorer, games: list[Game], coins: list[Coins]) -> Array:
    """What the best-scored actions earn in each game; without its luck, where the model allows."""
    moves = play(games, coins, lambda observations: scorer.score(stack(observations))[0].argmax(1)[:, None])
    totals = np.zeros(len(games))
    while block := list(itertools.islice(moves, _MOVES_AT_ONCE)):
        episodes, observations, actions, payoffs = zip(*block, strict=True)
        realized, earned = np.transpose(payoffs)
        if model_spec(scorer.model).after_probes:
            earned = without_luck(scorer, stack(observations), np.array(actions), realized > 0)
        totals += np.bincount(episodes, earned, len(games))
    return totals
