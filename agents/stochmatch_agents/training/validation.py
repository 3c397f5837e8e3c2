"""The score by which checkpoints are selected, on instances and coins that training never sees."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stochmatch_baselines import bound
from stochmatch_baselines.evaluation import model_control_variates, simulate
from stochmatch_baselines.methods import ControlVariate
from stochmatch_env import BaseInstance, Model
from stochmatch_env.arrays import Array
from stochmatch_env.randomness import Purpose, draw_keys, stream

from ..runtime.agent import Agent
from ..runtime.scorer import Scorer
from .graphs.curriculum import Curriculum

EPISODES = 8  # On each instance.


class Case(NamedTuple):
    instance: BaseInstance
    model: Model
    keys: Array  # Of its episodes' coins.
    control_variates: list[ControlVariate]

    def returns(self, scorer: Scorer) -> Array:
        """What the network earns in each episode, less its own control variate or the model's."""
        agent = Agent(self.instance, self.model, scorer)
        rng = stream(0, Purpose.VALIDATION)  # The agent draws nothing from it.
        rollouts = simulate(
            self.instance, agent, self.model, self.keys, rng, agent.control_variates() or self.control_variates
        )
        return rollouts.totals["expected"] - rollouts.controls.sum(1)


class Validation:
    """The mean share of the LP bound, with the same instances and coins every time. Each group counts equally."""

    def __init__(self, groups: Sequence[tuple[Curriculum, int]]) -> None:
        self.groups: list[list[tuple[Case, float]]] = []
        known: dict[tuple[BaseInstance, Model], tuple[list[ControlVariate], float]] = {}
        for number, (graphs, count) in enumerate(groups):
            rng, cases = stream(0, Purpose.VALIDATION, number), []
            for instance, model in (graphs.problem(rng) for _ in range(count)):
                if (instance, model) not in known:
                    known[instance, model] = (
                        model_control_variates(instance, model),
                        bound(instance, "lp", model=model).value,
                    )
                control_variates, ceiling = known[instance, model]
                cases.append((Case(instance, model, draw_keys(rng, EPISODES), control_variates), ceiling or 1.0))
            self.groups.append(cases)

    def shares(self, scorer: Scorer) -> list[float]:
        return [float(np.mean([case.returns(scorer) / ceiling for case, ceiling in cases])) for cases in self.groups]
