"""Stand-ins for the inexact rules that a pickled agent of an earlier release asks before its network."""

from typing import Any

from stochmatch_baselines import make_policy
from stochmatch_baselines.methods import stack
from stochmatch_env import BaseInstance, Observation


def _plan(policy: Any, observation: Observation) -> list[int]:
    return policy.plan(stack([observation]))[0].tolist()


class BaselineShortcut:
    policy: Any

    def __call__(self, observation: Observation) -> list[int]:
        return _plan(self.policy, observation)


class OptimisticShortcut:
    instance: BaseInstance

    def __call__(self, observation: Observation) -> list[int]:
        return _plan(make_policy("optimistic", self.instance), observation)


def no_plan(*_: Any) -> list[int]:
    """For a rule that is gone. The agent's network plays in its place."""
    return []
