"""How a policy is announced to the registry."""

import inspect
import pkgutil
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from stochmatch_env.errors import unknown
from stochmatch_env.instances.base import BaseInstance

from .base import Policy


@dataclass(frozen=True)
class PolicySpec:
    """A named policy. Publish one in the entry-point group `stochmatch.policies` to add it to every command.

    Args:
        factory: called with the instance and any options; or "module:name", to be imported on first use.
        models: the models that it plays.
        default: whether `evaluate` includes it when no policy is named.
    """

    name: str
    factory: Callable[..., Policy] | str
    models: tuple[str, ...] = ("commit",)
    summary: str = ""
    source: str = ""
    guarantee: str = ""
    default: bool = False

    def build(self, instance: BaseInstance, model: str, options: dict[str, Any]) -> Policy:
        """A factory that has a parameter called `model` is told the model's name."""
        factory = pkgutil.resolve_name(self.factory) if isinstance(self.factory, str) else self.factory
        _, *parameters = inspect.signature(factory).parameters.values()
        accepted = [parameter.name for parameter in parameters]
        if not any(parameter.kind == parameter.VAR_KEYWORD for parameter in parameters):
            for option in options:
                if option not in accepted:
                    raise unknown(f"option of {self.name}", option, (name for name in accepted if name != "model"))
        return factory(instance, **options | ({"model": model} if "model" in accepted else {}))
