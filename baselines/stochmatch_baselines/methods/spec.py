"""The rows that announce policies and bounds. Tables, help and the manual all follow from them."""

import dataclasses
import inspect
import pkgutil
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from stochmatch_env import BaseInstance, Model
from stochmatch_env.core import as_model, file_digest, source_digest, unknown

from .bound import Bound, SampleRequest
from .policy import Policy


@dataclass(frozen=True)
class MethodSpec:
    """A named policy or bound. Make a `PolicySpec` or a `BoundSpec`, and give it to `register_method`.

    Args:
        name: what users type.
        factory: builds the policy or computes the bound; or "module:name", to be imported on first use.
        models: the models that it serves.
        summary: what it does, in a line.
        source: the paper that it comes from.
        guarantee: what is proven of it.
        default: whether `evaluate` includes it when none is named, where it is quick and suits the instance.
        fingerprint: maps the options to text that changes with any data that it reads, such as weights. Stored
            results are reused only while that, and the source of the factory's package, stay the same.
        deterministic: for a policy, whether its action follows from the observation alone, which `--exact` needs;
            by default as its class says. For a bound, false if it is sampled. It may be a function of the instance.
        cost: its cost on an instance, where 1 is the most that a default table affords.
        suits: false where it would tell nothing, or cannot run.

    Examples:
        >>> from stochmatch_baselines import policy_specs
        >>> from stochmatch_env import Model, generate
        >>> spec = next(spec for spec in policy_specs() if spec.name == "lp-main")
        >>> spec.cost(generate(vertices=5000, edges=10_000), Model())
        2.0
    """

    name: str
    factory: Callable[..., Any] | str
    models: tuple[str, ...] = ("commit",)
    summary: str = ""
    source: str = ""
    guarantee: str = ""
    default: bool = False
    fingerprint: Callable[[dict[str, Any]], str] | None = None
    deterministic: bool | Callable[[BaseInstance], bool] | None = None
    cost: Callable[[BaseInstance, Model], float] | None = None
    suits: Callable[[BaseInstance, Model], bool] | None = None

    def is_deterministic(self, instance: BaseInstance) -> bool:
        """What `deterministic` comes to on this instance."""
        if self.deterministic is None:
            return bool(getattr(self._load(), "deterministic", False))
        return self.deterministic(instance) if callable(self.deterministic) else self.deterministic

    def identity(self, options: dict[str, Any]) -> str:
        """Text that changes with its code and data, and with the content of any file that an option names."""
        factory = getattr(self.factory, "func", self.factory)  # Through a `partial`.
        module = factory if isinstance(factory, str) else factory.__module__
        parts = [source_digest(re.split("[.:]", module)[0]), self.fingerprint(options) if self.fingerprint else ""]
        parts += [file_digest(value) for value in options.values() if isinstance(value, str)]
        return " ".join(parts)

    def _load(self) -> Callable[..., Any]:
        return pkgutil.resolve_name(self.factory) if isinstance(self.factory, str) else self.factory


@dataclass(frozen=True)
class PolicySpec(MethodSpec):
    """A named policy, with the arguments of `MethodSpec`. Publish one in the entry-point group `stochmatch.policies`.

    Its factory is called with the instance and any options. One with a parameter `model` is told the model's name;
    or with `needs_settings=True`, the whole `Model`.

    Examples:
        >>> from stochmatch_baselines import make_policy
        >>> from stochmatch_env import generate
        >>> spec = PolicySpec("mine", lambda instance, by="greedy": make_policy(by, instance))
        >>> spec.build(generate("k4"), "commit", {"by": "random"}).deterministic
        False
    """

    needs_settings: bool = False

    def build(self, instance: BaseInstance, model: Model | str, options: dict[str, Any]) -> Policy:
        """The policy for an instance. Raises `InputError` for an option that the factory does not take."""
        factory = self._load()
        first, *parameters = inspect.signature(factory).parameters.values()
        accepted = [parameter.name for parameter in parameters if parameter.kind != parameter.VAR_KEYWORD]
        takes_any = len(accepted) < len(parameters)
        for option in options:
            if option == first.name or not (takes_any or option in accepted):
                raise unknown(f"option of {self.name}", option, (name for name in accepted if name != "model"))
        told = as_model(model) if self.needs_settings else as_model(model).name
        return factory(instance, **options | ({"model": told} if "model" in accepted else {}))


@dataclass(frozen=True)
class BoundSpec(MethodSpec):
    """A kind of bound, with the arguments of `MethodSpec`. Publish one in the entry-point group `stochmatch.bounds`.

    Its factory is called with the instance and the `Model`, and returns a proven value. With `deterministic=False`
    it also gets a `SampleRequest`, and returns a `Bound` if it sampled.

    Examples:
        >>> from stochmatch_baselines import SampleRequest
        >>> from stochmatch_env import Model, generate
        >>> spec = BoundSpec("everything", lambda instance, model: instance.p @ instance.w)
        >>> spec.compute(generate("path"), Model(), SampleRequest(False, None, 0)).value
        2.8
    """

    deterministic: bool | Callable[[BaseInstance], bool] | None = True

    def compute(self, instance: BaseInstance, model: Model, request: SampleRequest) -> Bound:
        """The bound on an instance."""
        result = self._load()(instance, model, *[request] * (not self.is_deterministic(instance)))
        if isinstance(result, Bound):
            return dataclasses.replace(result, kind=self.name)
        return Bound(self.name, float(result))
