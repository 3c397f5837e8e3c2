"""Policies by name: the baselines, and whatever installed packages publish."""

import dataclasses
import os
from contextlib import suppress
from functools import cache
from importlib.metadata import entry_points
from typing import Any

from stochmatch_env import InputError, Model
from stochmatch_env.errors import notify, unknown, wrong_type
from stochmatch_env.instances.base import BaseInstance
from stochmatch_env.interrupts import is_interrupt
from stochmatch_env.rules.model import GAMES, as_model

from .base import OutsideModelError, Policy
from .catalogue import BASELINES
from .greedy import then_greedy
from .spec import PolicySpec

THEN_GREEDY = "+greedy"


@cache
def policy_specs() -> tuple[PolicySpec, ...]:
    """Every known policy. A name may have one entry for each model."""
    specs = list(BASELINES)
    for entry in sorted(entry_points(group="stochmatch.policies"), key=lambda entry: entry.name):
        try:
            loaded = entry.load()
        except Exception as error:  # One broken plug-in must not take the rest down.
            if is_interrupt(error):
                raise KeyboardInterrupt from None
            notify(f"the policy {entry.name!r} could not be loaded: {error}")
            continue
        spec = loaded if isinstance(loaded, PolicySpec) else PolicySpec(entry.name, loaded)
        if any(known.name == entry.name and set(known.models) & set(spec.models) for known in specs):
            notify(f"the plug-in policy {entry.name!r} is ignored, because that name is taken")
        else:
            specs.append(dataclasses.replace(spec, name=entry.name))
    return tuple(specs)


def parse_options(pairs: list[str]) -> dict[str, Any]:
    """`key=value` words as keyword arguments. Values are numbers, `none`, `true`, `false`, `low..high` or text."""
    for pair in pairs:
        if "=" not in pair:
            raise InputError(f"the option {pair!r} must have the form key=value")
    return {key.strip().replace("-", "_"): _literal(text.strip()) for key, text in (p.split("=", 1) for p in pairs)}


def _literal(text: str) -> Any:
    for number in int, float:
        with suppress(ValueError):
            return number(text)
    ends = tuple(map(_literal, text.split(".."))) if ".." in text else ()
    if len(ends) == 2 and not any(isinstance(end, str) for end in ends):
        return ends
    return {"none": None, "true": True, "false": False}.get(text.lower(), text)


def resolve(name: str, model: str | None) -> tuple[PolicySpec, dict[str, Any]]:
    """The entry and options that a name stands for, ignoring any `+greedy`."""
    if name.endswith(THEN_GREEDY) and model not in (None, "commit"):
        raise OutsideModelError(f"{THEN_GREEDY} is for the commit model")
    name = name.removesuffix(THEN_GREEDY)
    base, _, rest = name.partition(":")
    specs = policy_specs()
    if all(spec.name != base for spec in specs) and (os.path.exists(name) or os.sep in name or "/" in name):
        base, options = "agent", {"checkpoint": name}
    else:
        options = parse_options(rest.split(",") if rest else [])
    fitting = [spec for spec in specs if model is None or model in spec.models]
    for spec in fitting:
        if spec.name == base:
            return spec, options
    names = dict.fromkeys(spec.name for spec in fitting)
    if any(spec.name == base for spec in specs):
        raise OutsideModelError(f"{base} does not play the {model} model; these do: {', '.join(names)}")
    raise unknown("policy", base, names)


def make_policy(
    name: str | os.PathLike[str], instance: BaseInstance, *, model: Model | str | None = None, **options: Any
) -> Policy:
    """Plan a policy for an instance.

    `name` is one that `stochmatch policies` lists, optionally with options (`sampling:samples=500`) and the
    suffix `+greedy`; or the path of a checkpoint. `model` defaults to the first that the policy plays.
    """
    if not isinstance(name, str | os.PathLike):
        raise wrong_type("the policy's name", name, "text or a path")
    name, chosen = os.fspath(name), None if model is None else as_model(model).name
    spec, named_options = resolve(name, chosen)
    GAMES[chosen or spec.models[0]].check(instance)
    policy = spec.build(instance, chosen or spec.models[0], named_options | options)
    return then_greedy(policy, instance) if name.endswith(THEN_GREEDY) else policy
