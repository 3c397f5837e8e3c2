"""The score by which checkpoints are selected, on instances and coins that training never sees."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stochmatch_baselines import bound
from stochmatch_baselines.evaluation import models_luck, simulate
from stochmatch_baselines.methods import Luck
from stochmatch_env import BaseInstance, Model
from stochmatch_env.core import Array, Purpose, draw_keys, stream

from ..runtime.agent import Agent
from ..runtime.scorer import Scorer
from .graphs.curriculum import Curriculum

EPISODES = 8  # On each instance.


class Case(NamedTuple):
    instance: BaseInstance
    model: Model
    keys: Array  # Of its episodes' coins.
    lucks: list[Luck]

    def returns(self, scorer: Scorer) -> Array:
        """What the network earns in each episode, without the luck that it or the model can explain."""
        agent = Agent(self.instance, self.model, scorer)
        rng = stream(0, Purpose.VALIDATION)  # The agent draws nothing from it.
        tally = simulate(self.instance, agent, self.model, self.keys, rng, agent.luck() or self.lucks)
        return tally.returns[:, 1] - tally.luck.sum(1)


class Validation:
    """The mean share of the LP bound, with the same instances and coins every time. Each group counts equally."""

    def __init__(self, groups: Sequence[tuple[Curriculum, int]]) -> None:
        self.groups: list[list[tuple[Case, float]]] = []
        known: dict[tuple[BaseInstance, Model], tuple[list[Luck], float]] = {}
        for number, (graphs, count) in enumerate(groups):
            rng, cases = stream(0, Purpose.VALIDATION, number), []
            for instance, model in (graphs.problem(rng) for _ in range(count)):
                if (instance, model) not in known:
                    known[instance, model] = models_luck(instance, model), bound(instance, "lp", model=model).value
                lucks, ceiling = known[instance, model]
                cases.append((Case(instance, model, draw_keys(rng, EPISODES), lucks), ceiling or 1.0))
            self.groups.append(cases)

    def shares(self, scorer: Scorer) -> list[float]:
        return [float(np.mean([case.returns(scorer) / ceiling for case, ceiling in cases])) for cases in self.groups]
