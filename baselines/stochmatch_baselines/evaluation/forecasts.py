"""Who gets a transplant under a screening policy, for the report and the studies."""

from collections import deque
from typing import Any, NamedTuple

import numpy as np

from stochmatch_env import Model, ScreeningPool
from stochmatch_env.arrays import Array
from stochmatch_env.games import Coins, new_game
from stochmatch_env.models.screening import transplant_chances, under
from stochmatch_env.randomness import Purpose, stream

from ..catalogue import make_policy
from ..estimation.statistics import MISSABLE, Estimate, coin_keys, with_allowance
from ..models.screening.described import PlannedExchange, describe_plan
from .episodes import one_by_one, play


class TransplantForecast(NamedTuple):
    crossmatches: float  # In an average episode.
    chances: Array  # (episodes, vertices): each recipient's chance of a transplant once the plan is made.
    first_plan: list[PlannedExchange]
    longest: int  # The most transplants in an exchange, which one result may decide.
    values: Array  # Of each episode's plan.
    heaviest: float  # Of the arcs.

    def value(self) -> Estimate:
        swing = self.longest * self.heaviest if self.crossmatches else 0
        return with_allowance(self.values, MISSABLE * swing / len(self.values))

    def transplants(self, recipients: Array | slice = slice(None)) -> Estimate:
        """Without tests every episode has the same plan, and so there is no error."""
        chances = self.chances[:, recipients]
        swing = min(self.longest, chances.shape[1]) if self.crossmatches else 0
        return with_allowance(chances.sum(1), MISSABLE * swing / len(chances))


def forecast_transplants(pool: ScreeningPool, name: str, model: Model, episodes: int, seed: int) -> TransplantForecast:
    """On the same realizations as `evaluate`."""
    game: Any = new_game(pool, model)
    policy, rng = make_policy(name, pool, model=model), stream(seed, Purpose.POLICY)
    chances, tests, plans = np.zeros((episodes, pool.num_vertices)), 0, []
    ruled, values = under(pool, model), np.zeros(episodes)
    for episode, key in enumerate(coin_keys(seed, episodes).tolist()):
        policy.reset(rng)
        deque(play([game], [Coins(key)], one_by_one(policy)), maxlen=0)
        of_arcs = transplant_chances(ruled, game.plan, game.planned_on)
        chances[episode], values[episode] = np.bincount(pool.edges[:, 1], of_arcs, pool.num_vertices), of_arcs @ pool.w
        tests += game.probes
        plans += [describe_plan(ruled, game.plan, game.planned_on, game.revealed)] if episode == 0 else []
    longest, heaviest = max(pool.max_cycle, pool.max_chain), float(pool.w.max(initial=0))
    return TransplantForecast(tests / episodes, chances, plans[0], longest, values, heaviest)
