"""Generators by name."""

import inspect
from collections.abc import Callable
from functools import partial
from typing import Any, Literal, TypeAlias, overload

import numpy as np

from ..errors import unknown, wrong_type
from ..games import Padding
from ..instances.base import BaseInstance
from ..instances.graph import Instance
from ..instances.sets import AnyInstance, SetInstance
from ..randomness import as_generator
from . import examples
from .arrivals import BarabasiAlbert, ErdosRenyi, Geometric
from .attributes import DRAWN, WithAttributes
from .families import FAMILIES, RandomGraphs
from .hubs import HubGraphs
from .kidney import Programmes, SaidmanPools
from .markets import RandomMarkets
from .mixtures import MIXTURES, MixedFamilies
from .sets import RandomSets
from .staffing import StaffingMarkets
from .turnover import General, HardAndEasy, Riders, Shifts

Generator: TypeAlias = Callable[[np.random.Generator], BaseInstance]
Seed: TypeAlias = int | np.random.Generator | None
GraphName: TypeAlias = Literal[
    "random", "weighted", "unweighted", "bipartite", "unlikely", "heavy", "sure", "patient", "correlated", "market",
    "hubs", "staffing", "er", "ba", "geom", "k4", "star", "path", "greedy-trap", "nonadaptive-trap", "naive-trap",
    "turnover", "riders", "hard-and-easy", "shifts",
]  # fmt: skip

GENERATORS: dict[str, Callable[..., Any]] = {
    "random": partial(RandomGraphs, "weighted"),
    **{family: partial(RandomGraphs, family) for family in FAMILIES},
    "hubs": HubGraphs,
    "saidman": SaidmanPools,
    "programme": Programmes,
    "market": RandomMarkets,
    "er": ErdosRenyi,
    "ba": BarabasiAlbert,
    "geom": Geometric,
    "sets": RandomSets,
    "staffing": StaffingMarkets,
    **{family.name: family for family in (General, Riders, HardAndEasy, Shifts)},
    "k4": examples.k4,
    "star": examples.star,
    "path": examples.path,
    "greedy-trap": examples.greedy_trap,
    "nonadaptive-trap": examples.nonadaptive_trap,
    "naive-trap": examples.naive_trap,
    **{suite: partial(MixedFamilies, suite) for suite in MIXTURES},
}


class _Constant:
    def __init__(self, instance: BaseInstance) -> None:
        self.instance, self.padding = instance, Padding.of(instance)

    def __call__(self, rng: np.random.Generator) -> BaseInstance:
        return self.instance


def options_of(name: str) -> list[str]:
    if not isinstance(name, str):
        raise wrong_type("the generator", name, "a name")
    if name not in GENERATORS:
        raise unknown("generator", name, GENERATORS)
    return [*inspect.signature(GENERATORS[name]).parameters, *DRAWN]


def make_generator(name: str, /, **options: Any) -> Generator:
    accepted = options_of(name)
    for option in options:
        if option not in accepted:
            raise unknown(f"option of the {name} generator", option, accepted)
    given = {attribute: options.pop(attribute, None) for attribute in DRAWN}
    ranges = {attribute: value for attribute, value in given.items() if value is not None}
    made = GENERATORS[name](**options)
    generator = _Constant(made) if isinstance(made, BaseInstance) else made
    return WithAttributes(generator, ranges) if ranges else generator


@overload
def generate(name: GraphName = "random", *, seed: Seed = None, **options: Any) -> Instance: ...
@overload
def generate(name: Literal["sets"], *, seed: Seed = None, **options: Any) -> SetInstance: ...
@overload
def generate(name: str, *, seed: Seed = None, **options: Any) -> AnyInstance: ...
def generate(name: str = "random", *, seed: Seed = None, **options: Any) -> BaseInstance:
    """One instance from a named generator or example. The same seed gives the same instance.

    Args:
        name: a family such as "weighted", another generator such as "market", or an example such as "k4".
            A suite's name gives a fresh instance of one of its families.
        seed: a whole number or a NumPy generator; None is unpredictable.
        **options: the generator's own, such as `vertices`, `edges`, `patience`, `p` and `w`. Any generator of graphs
            also takes `capacity`, `arrival_chance` and `departure_chance`, each as one number or a pair (low, high).

    Returns:
        An `Instance`; a `SetInstance` for "sets"; `Exchanges` for "saidman" with chains or longer cycles; a
        `ScreeningPool` for "programme".

    Raises:
        InputError: for an unknown name or option, or a value out of range.

    Examples:
        >>> generate("bipartite", seed=0, vertices=50, edges=150, p=(0.2, 0.6))
        Instance('bipartite', 50 vertices, 150 edges)
    """
    return make_generator(name, **options)(as_generator(seed))
