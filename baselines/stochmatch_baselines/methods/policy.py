"""What a policy is."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np

from stochmatch_env import BaseInstance, InputError, Model, Observation
from stochmatch_env.core import Array, draw_key, kernel, wrong_type

from .luck import Luck


class OutsideModelError(InputError):
    """The algorithm cannot run on this instance or in this model.

    Examples:
        >>> from stochmatch_baselines import make_policy
        >>> from stochmatch_env import generate
        >>> try:
        ...     make_policy("lp-clocks", generate("k4"))
        ... except OutsideModelError as error:
        ...     print(error)
        this algorithm is for bipartite graphs and this graph has an odd cycle: use lp-main
    """


def stop_action(observation: Observation) -> int:
    return len(observation["action_mask"]) - 1


def first_legal(observation: Observation, edges: Array) -> int:
    """The first of these edges that the mask allows, else the last action."""
    legal = observation["action_mask"][edges]
    return int(edges[legal.argmax()]) if legal.any() else stop_action(observation)


class Policy(ABC):
    """Sees the instance when it is made and observations as it plays, never the environment's coins.

    Set `deterministic` if the action follows from the observation alone, which allows exact evaluation.

    Examples:
        >>> from stochmatch_baselines import evaluate
        >>> from stochmatch_env import generate
        >>> class FirstLegal(Policy):
        ...     deterministic = True
        ...
        ...     def act(self, observation):
        ...         return observation["action_mask"].argmax()
        >>> round(evaluate(generate("k4"), FirstLegal(), exact=True).mean, 3)
        1.608
    """

    deterministic = False
    _work = 0.0  # What a slow policy has spent so far, in the units of `evaluation.budget`.

    def _known_value(self, instance: BaseInstance, model: Model) -> float | None:
        """The policy's exact value, if it has that at hand."""
        return None

    def reset(self, rng: np.random.Generator) -> None:  # noqa: B027
        """Begin an episode. All of the episode's randomness must come from `rng`."""

    @abstractmethod
    def act(self, observation: Observation) -> int:
        """A legal action."""


class OrderPolicy(Policy):
    """Fixes an order of edges for each episode and probes those still legal. It is simulated in compiled code."""

    _order: Array | None = None

    @abstractmethod
    def orders(self, keys: Array) -> Array:
        """An int32 row of edges for each random key, padded with -1; or one row that serves all."""

    def reset(self, rng: np.random.Generator) -> None:
        order = self.orders(np.array([draw_key(rng)]))[0]
        self._order = order[order >= 0].astype(np.intp)

    def act(self, observation: Observation) -> int:
        if self._order is None:
            raise InputError("call policy.reset(rng) before each episode")
        return first_legal(observation, self._order)


class FixedOrder(OrderPolicy):
    deterministic = True

    def __init__(self, edges: Array) -> None:
        self._order = edges.astype(np.intp)
        self._row = edges.astype(np.int32)[None]

    def orders(self, keys: Array) -> Array:
        return self._row

    def reset(self, rng: np.random.Generator) -> None:
        """Nothing is random."""

    def _known_value(self, instance: BaseInstance, model: Model) -> float | None:
        """Edges that do not touch are all probed, whatever happens."""
        edges = self._row[0][kernel.within_patience(instance.edges[self._row[0]], instance.patience)]
        if model.spec.play_orders and len(np.unique(instance.edges[edges])) == 2 * len(edges):
            return float(instance.p[edges] @ instance.w[edges])
        return None


class BatchPolicy(Policy):
    """Decides for many episodes at once, which the evaluator uses."""

    deterministic = True
    _queue: Sequence[int] = ()

    @abstractmethod
    def plan(self, observations: Sequence[Observation]) -> list[list[int]]:
        """For each observation, actions to play in turn if still legal. One each, up to 100 edges."""

    def luck(self) -> list[Luck]:
        """Its own measure of luck, if it knows what states are worth to it."""
        return []

    def reset(self, rng: np.random.Generator) -> None:
        self._queue = ()

    def act(self, observation: Observation) -> int:
        legal = [action for action in self._queue if observation["action_mask"][action]]
        action, *self._queue = legal or self.plan([observation])[0]
        return action


def as_policy(value: Any) -> Policy:
    """Check that an argument can act. It need not derive from `Policy`."""
    if isinstance(value, type):
        raise wrong_type("the policy", value, "a name or a Policy", "make an object of it")
    if not all(callable(getattr(value, method, None)) for method in ("act", "reset")):
        raise wrong_type("the policy", value, "a name or a Policy", "it needs act(observation) and reset(rng)")
    return value
