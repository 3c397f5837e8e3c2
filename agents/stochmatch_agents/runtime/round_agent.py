"""A network for turnover as a policy. It says what each edge is worth, and a matching chooses the round."""

import numpy as np

from stochmatch_baselines.methods import RoundPolicy, heaviest_round, stack
from stochmatch_baselines.pricing import work_at
from stochmatch_env import BaseInstance, Observation
from stochmatch_env.arrays import Array
from stochmatch_env.models.rounds import edges_there

from .scorer import Scorer


class RoundAgent(RoundPolicy):
    _usually_leads = True

    def __init__(self, instance: BaseInstance, scorer: Scorer) -> None:
        super().__init__(instance)
        self.scorer = scorer

    def choose(self, observation: Observation) -> Array:
        return self.choose_each([observation])[0]

    def choose_each(self, observations: list[Observation]) -> list[Array]:
        chosen, begun = [np.zeros(0, np.intp)] * len(observations), list(map(_as_the_round_began, observations))
        if rows := [row for row, observation in enumerate(begun) if observation["action_mask"][:-1].any()]:
            logits = self.scorer.score(stack([begun[row] for row in rows]))[0]
            for row, worth in zip(rows, logits[:, :-1], strict=True):
                chosen[row] = heaviest_round(begun[row], worth.astype(float))
                self._work += work_at(begun[row]) + self.scorer.edge_work * np.count_nonzero(begun[row]["action_mask"])
        return chosen


def _as_the_round_began(observation: Observation) -> Observation:
    return observation | {"action_mask": np.append(edges_there(observation), True)}
