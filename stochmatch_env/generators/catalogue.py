"""Generators by name."""

import inspect
from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from ..errors import unknown, wrong_type
from ..instances.base import BaseInstance
from ..randomness import as_generator
from ..rules.game import Padding
from . import examples
from .families import FAMILIES, RandomGraphs
from .kidney import SaidmanPools
from .markets import RandomMarkets
from .sets import RandomSets

Generator: TypeAlias = Callable[[np.random.Generator], BaseInstance]

GENERATORS: dict[str, Callable[..., Any]] = {
    "random": partial(RandomGraphs, "weighted"),
    **{family: partial(RandomGraphs, family) for family in FAMILIES},
    "saidman": SaidmanPools,
    "market": RandomMarkets,
    "sets": RandomSets,
    "k4": examples.k4,
    "star": examples.star,
    "path": examples.path,
    "greedy-trap": examples.greedy_trap,
    "nonadaptive-trap": examples.nonadaptive_trap,
    "naive-trap": examples.naive_trap,
}


class _Constant:
    def __init__(self, instance: BaseInstance) -> None:
        self.instance, self.padding = instance, Padding.of(instance)

    def __call__(self, rng: np.random.Generator) -> BaseInstance:
        return self.instance


def default_generator(model: str) -> str:
    return "market" if model == "online" else "random"


def make_generator(name: str, /, **options: Any) -> Generator:
    if not isinstance(name, str):
        raise wrong_type("the generator", name, "a name")
    if name not in GENERATORS:
        raise unknown("generator", name, GENERATORS)
    accepted = inspect.signature(GENERATORS[name]).parameters
    for option in options:
        if option not in accepted:
            raise unknown(f"option of the {name} generator", option, accepted)
    made = GENERATORS[name](**options)
    return _Constant(made) if isinstance(made, BaseInstance) else made


def generate(name: str = "random", *, seed: int | np.random.Generator | None = None, **options: Any) -> Any:
    """One instance from a named generator or example. The same seed gives the same instance."""
    return make_generator(name, **options)(as_generator(seed))
