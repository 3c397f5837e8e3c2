"""The policies of a sweep, each under a name of its own."""

import itertools
import os
from collections.abc import Iterable
from typing import Any, NamedTuple

from stochmatch_env import BaseInstance, Model
from stochmatch_env.errors import wrong_type

from ..catalogue import policy_specs, resolve
from ..methods.adapters import is_learner
from ..methods.references import Reference


class NamedPolicy(NamedTuple):
    name: str
    own: Any = None  # A user's object. Otherwise the name says which policy it is.

    def is_deterministic(self, instance: BaseInstance, model: Model) -> bool:
        spec = resolve(self.name, model.name)[0] if self.own is None else Reference(self.name, self.own)
        return spec.is_deterministic(instance)


def named_policies(policies: Iterable[Any], model: Model) -> list[NamedPolicy]:
    """One for each, in order. An object is called after its function or class, with a number if that name is taken."""
    given = [os.fspath(policy) if isinstance(policy, os.PathLike) else policy for policy in policies]
    taken: dict[str, Any] = {policy: policy for policy in given if isinstance(policy, str)}
    for name in taken:
        resolve(name, model.name)
    taken |= {spec.name: spec for spec in policy_specs()}  # A default table may hold them.
    return [NamedPolicy(policy) if isinstance(policy, str) else _named(policy, taken) for policy in given]


def _named(policy: Any, taken: dict[str, Any]) -> NamedPolicy:
    if not (callable(policy) or hasattr(policy, "act") or is_learner(policy)):
        raise wrong_type("a policy", policy, "a name, a function, a Policy or a Stable-Baselines3 model")
    base = getattr(policy, "__name__", type(policy).__name__)
    names = itertools.chain([base], (f"{base} {number}" for number in itertools.count(2)))
    return NamedPolicy(next(name for name in names if taken.setdefault(name, policy) is policy), policy)
