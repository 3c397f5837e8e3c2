"""The score by which checkpoints are selected, on instances and coins that training never sees."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import NamedTuple

import numpy as np
from scipy import stats

from stochmatch_baselines import bound
from stochmatch_baselines.catalogue import bounds_of
from stochmatch_baselines.estimation import ROUNDING
from stochmatch_baselines.evaluation import model_control_variates, simulate
from stochmatch_baselines.methods import ControlVariate
from stochmatch_env import BaseInstance, Model
from stochmatch_env.arrays import Array
from stochmatch_env.randomness import Purpose, draw_keys, stream

from ..runtime.agent import Agent
from ..runtime.choice import player_of
from ..runtime.scorer import Scorer
from .graphs.curriculum import Curriculum

EPISODES = 8  # On each instance.
_PAIRED_STREAM = 1000  # Past the numbers of `Validation`'s groups.
_LEAST_ROUNDS, _MOST_ROUNDS = 5, 400


class Case(NamedTuple):
    instance: BaseInstance
    model: Model
    keys: Array  # Of its episodes' coins.
    control_variates: Callable[[], list[ControlVariate]]  # The model's, for an agent that has none.

    def play(self, scorer: Scorer) -> tuple[Array, int]:
        """What the network earns in each episode, less its own control variate or the model's, and its decisions."""
        agent = player_of(self.instance, self.model, scorer)
        own = agent.control_variates() if isinstance(agent, Agent) else []
        rng = stream(0, Purpose.VALIDATION)  # The agent draws nothing from it.
        rollouts = simulate(self.instance, agent, self.model, self.keys, rng, own or self.control_variates())
        return rollouts.totals["expected"] - rollouts.controls.sum(1), rollouts.decisions


def scale_name(model: Model) -> str:
    """What a score is a share of, so that every instance counts alike."""
    return "lp" if "lp" in bounds_of(model.name) else "the total p·w"


def _scale(instance: BaseInstance, model: Model) -> float:
    return bound(instance, "lp", model=model).value if scale_name(model) == "lp" else float(instance.p @ instance.w)


class _Cases:
    """Makes cases, each with its scale. What it works out for an instance serves again if that comes back."""

    def __init__(self) -> None:
        self._known: dict[tuple[BaseInstance, Model], tuple[Callable[[], list[ControlVariate]], float]] = {}

    def new(self, instance: BaseInstance, model: Model, rng: np.random.Generator) -> tuple[Case, float]:
        if (instance, model) not in self._known:
            ceiling = _scale(instance, model) or 1.0
            self._known[instance, model] = cache(partial(model_control_variates, instance, model)), ceiling
        control_variates, ceiling = self._known[instance, model]
        return Case(instance, model, draw_keys(rng, EPISODES), control_variates), ceiling


class Validation:
    """The mean share of the scale, with the same instances and coins every time. Each group counts equally."""

    def __init__(self, groups: Sequence[tuple[Curriculum, int]]) -> None:
        self.groups: list[list[tuple[Case, float]]] = []
        cases = _Cases()
        for number, (graphs, count) in enumerate(groups):
            rng = stream(0, Purpose.VALIDATION, number)
            self.groups.append([cases.new(*graphs.problem(rng), rng) for _ in range(count)])

    def shares(self, scorer: Scorer) -> list[float]:
        return [float(np.mean([case.play(scorer)[0] / ceiling for case, ceiling in cases])) for cases in self.groups]


class Gain(NamedTuple):
    """How much more one network earns than another, as a share of what that one earns, with its 95% interval."""

    mean: float
    half_width: float

    @property
    def is_proven(self) -> bool:
        return self.mean > self.half_width + ROUNDING


def paired_gain(new: Scorer, old: Scorer, groups: Sequence[Curriculum], decisions: int, seed: int) -> Gain:
    """Both play the same fresh instances and coins, from each group in turn, until `old` has made so many decisions."""
    rng, cases, shares = stream(seed, Purpose.VALIDATION, _PAIRED_STREAM), _Cases(), list[Array]()
    while len(shares) < _LEAST_ROUNDS or (decisions > 0 and len(shares) < _MOST_ROUNDS):
        pair = np.zeros(2)
        for graphs in groups:
            case, ceiling = cases.new(*graphs.tested(rng), rng)
            (before, made), (after, _) = case.play(old), case.play(new)
            pair += np.array([before.mean(), after.mean()]) / ceiling
            decisions -= made
        shares.append(pair)
    before, after = np.transpose(shares)
    scale = before.mean() or 1.0
    gain = (after - before).mean() / scale
    errors = (after - (1 + gain) * before) / scale  # Of a ratio of means, by the delta method.
    margin = stats.t.ppf(0.975, len(errors) - 1) * errors.std(ddof=1) / len(errors) ** 0.5
    return Gain(float(gain), float(margin))
