"""How a policy is announced to the registry."""

import inspect
import pkgutil
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from stochmatch_env.digests import file_digest, source_digest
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
        fingerprint: maps the options to text that changes with any data that the policy reads, such as weights.
            Stored scores are reused only while it, and the source of the factory's package, stay the same.
    """

    name: str
    factory: Callable[..., Policy] | str
    models: tuple[str, ...] = ("commit",)
    summary: str = ""
    source: str = ""
    guarantee: str = ""
    default: bool = False
    fingerprint: Callable[[dict[str, Any]], str] | None = None

    def identity(self, options: dict[str, Any]) -> str:
        """Changes with the policy's code and data, and with the content of any file that an option names."""
        factory = getattr(self.factory, "func", self.factory)  # Through a `partial`.
        module = factory if isinstance(factory, str) else factory.__module__
        parts = [source_digest(re.split("[.:]", module)[0]), self.fingerprint(options) if self.fingerprint else ""]
        parts += [file_digest(value) for value in options.values() if isinstance(value, str)]
        return " ".join(parts)

    def build(self, instance: BaseInstance, model: str, options: dict[str, Any]) -> Policy:
        """A factory that has a parameter called `model` is told the model's name."""
        factory = pkgutil.resolve_name(self.factory) if isinstance(self.factory, str) else self.factory
        first, *parameters = inspect.signature(factory).parameters.values()
        accepted = [parameter.name for parameter in parameters if parameter.kind != parameter.VAR_KEYWORD]
        takes_any = len(accepted) < len(parameters)
        for option in options:
            if option == first.name or not (takes_any or option in accepted):
                raise unknown(f"option of {self.name}", option, (name for name in accepted if name != "model"))
        return factory(instance, **options | ({"model": model} if "model" in accepted else {}))
