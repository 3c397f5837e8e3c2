"""The descriptions of policies, bounds and advice. Tables, help and the manual all follow from them."""

import dataclasses
import inspect
import pkgutil
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from stochmatch_env import BaseInstance, Model
from stochmatch_env.compilation import file_digest, source_digest
from stochmatch_env.errors import unknown, wrong_type
from stochmatch_env.games import as_model, as_played_in, lineage, without_cost

from .adapters import adapt_if_batched
from .bound import Bound, SampleRequest
from .policy import Policy, check_supported

OPTIMAL = "optimal"


@dataclass(frozen=True)
class MethodSpec:
    """A named method. Make a `PolicySpec`, a `BoundSpec` or an `AdviceSpec`, and give it to `register_method`.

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
        supports: the optional rules that it understands, by name: each `VertexAttribute`, and each `Setting` that is
            an `optional_rule`. Where any other is in use, it is refused, and left out of default tables. It may be a
            function of the `Model`.
        any_model: whether it also serves the models that users register, as they are.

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
    supports: tuple[str, ...] | Callable[[Model], Iterable[str]] = dataclasses.field(default=(), kw_only=True)
    any_model: bool = dataclasses.field(default=False, kw_only=True)

    def __post_init__(self) -> None:
        if isinstance(self.supports, str):
            raise wrong_type("supports", self.supports, "a tuple of names")

    def sees(self, instance: BaseInstance, model: Model) -> tuple[BaseInstance, Model]:
        """What its functions are given. A variant that has borrowed it looks like the original."""
        own = [] if self.any_model else [name for name in lineage(model.name) if name in self.models]
        return as_played_in(own[0], instance, model) if own else (instance, model)

    def unsupported(self, instance: BaseInstance, model: Model) -> list[str]:
        """The optional rules that are in use, and that it would ignore."""
        instance, model = self.sees(instance, model)
        supported = set(self.supports(model) if callable(self.supports) else self.supports)
        return [rule for rule in model.optional_rules(instance) if rule not in supported]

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

    Its factory is called with the instance, whose weights are net of any `probe_cost`, and any options.
    One with a parameter `model` is given the `Model`. If the options change what it does, `describe` maps them to the
    summary that a report shows.

    Examples:
        >>> from stochmatch_baselines import make_policy
        >>> from stochmatch_env import generate
        >>> spec = PolicySpec("mine", lambda instance, by="greedy": make_policy(by, instance))
        >>> spec.build(generate("k4"), "commit", {"by": "random"}).deterministic
        False
    """

    describe: Callable[[dict[str, Any]], str] | None = dataclasses.field(default=None, kw_only=True)

    def build(self, instance: BaseInstance, model: Model | str, options: dict[str, Any]) -> Policy:
        """The policy for an instance. Raises `InputError` for an option that the factory does not take."""
        check_supported(self.name, self.unsupported(instance, as_model(model)))
        (instance, model), factory = without_cost(*self.sees(instance, as_model(model))), self._load()
        first, *parameters = inspect.signature(factory).parameters.values()
        accepted = [parameter.name for parameter in parameters if parameter.kind != parameter.VAR_KEYWORD]
        takes_any = len(accepted) < len(parameters)
        for option in options:
            if option == first.name or not (takes_any or option in accepted):
                raise unknown(f"option of {self.name}", option, (name for name in accepted if name != "model"))
        return adapt_if_batched(factory(instance, **options | ({"model": model} if "model" in accepted else {})))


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
        check_supported(self.name, self.unsupported(instance, model))
        (instance, model), factory = without_cost(*self.sees(instance, model)), self._load()
        result = factory(instance, model) if self.is_deterministic(instance) else factory(instance, model, request)
        if isinstance(result, Bound):
            return dataclasses.replace(result, kind=self.name)
        return Bound(self.name, float(result))


@dataclass(frozen=True)
class AdviceSpec(MethodSpec):
    """A model's advice, with the arguments of `MethodSpec`. Publish one in the entry-point group `stochmatch.advice`.

    `advise` calls its factory with the instance, the `Model` and the history. Each row of the history has `u` and
    `v`, and `success`, which is None if the outcome is empty. The factory returns an `Advice`, or a `ScreeningAdvice`.
    Its further parameters are its options: it is given `top`, `episodes`, `seed` and `report` if it has them.

    Examples:
        >>> from stochmatch_baselines import Advice, advise, register_method
        >>> from stochmatch_env import Model, ModelSpec, generate, register_model
        >>> register_model(ModelSpec("hopeless", "Hopeless-v0", Model().spec.game))
        >>> def give_up(instance, model, history):
        ...     return Advice("give-up", [], 0.0, 0.0, 0.0, remaining_bound=instance.p @ instance.w)
        >>> register_method(AdviceSpec("give-up", give_up, models=("hopeless",)))
        >>> advise(generate("path"), model="hopeless").method
        'give-up'
    """

    @property
    def options(self) -> list[str]:
        """The factory's parameters after the history."""
        return list(inspect.signature(self._load()).parameters)[3:]

    def give(self, instance: BaseInstance, model: Model, history: Iterable[Any], options: dict[str, Any]) -> Any:
        """The advice for an instance. Raises `InputError` for an option that the factory does not take."""
        check_supported(f"the {model.name} model's advice", self.unsupported(instance, model))
        for option in options:
            if option not in self.options:
                raise unknown(f"option of the {model.name} model's advice", option, self.options)
        return self._load()(instance, model, history, **options)
