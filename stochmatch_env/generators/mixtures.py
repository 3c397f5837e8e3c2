"""What each suite was drawn from. Agents are trained on these, so a released one never changes."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ..errors import unknown
from ..games import Padding
from ..instances.base import BaseInstance
from ..instances.vertex_attributes import CAPACITY, TURNOVER, WINDOWS
from .arrivals import BarabasiAlbert, ErdosRenyi, Geometric
from .families import RandomGraphs
from .hubs import HubGraphs
from .kidney import Programmes, SaidmanPools
from .markets import RandomMarkets
from .staffing import StaffingMarkets
from .turnover import General, HardAndEasy, Riders, Shifts

_LONG = 5, 10  # Patience.
_PLAIN = "weighted", "unweighted", "bipartite", "unlikely", "heavy", "sure", "patient"


Families: TypeAlias = dict[str, Callable[[], Any]]  # Each makes its generator.


class Mixture(NamedTuple):
    padding: Padding
    families: Families


def _graphs(vertices: int, edges: int) -> Families:
    return {
        **{family: partial(RandomGraphs, family, vertices, edges) for family in _PLAIN},
        "long": partial(RandomGraphs, "weighted", vertices, edges, _LONG),
        "hubs": partial(HubGraphs, vertices, edges),
    }


def timed_families(buyers: int, items: int) -> Families:
    """The nine of MAGNOLIA's benchmark."""
    return {
        **{f"er-{density}": partial(ErdosRenyi, buyers, items, density) for density in (0.25, 0.5, 0.75)},
        **{f"ba-{degree}": partial(BarabasiAlbert, buyers, items, degree) for degree in (4, 6, 8)},
        **{f"geom-{density}": partial(Geometric, buyers, items, density) for density in (0.15, 0.25, 0.5)},
    }


_TINY_AND_PATIENT = {family: _graphs(9, 15)[family] for family in ("patient", "long")}  # Within the solver's reach.
_DENSE = partial(RandomGraphs, "bipartite", 24, 144, _LONG, p=(0.01, 0.15), w=1)
_IN_ROUNDS: Families = {
    **{family: _graphs(50, 150)[family] for family in ("weighted", "unweighted", "patient", "hubs")},
    "kidney": partial(SaidmanPools, 50, failure_rate=0.5, patience=2),
}
_POOL = partial(SaidmanPools, 128)
_MARKET = partial(RandomMarkets, 50, 150)
_PROGRAMME = partial(Programmes, max_cycle=3)
_SCREENING = Mixture(
    Padding(34, 450),
    {
        "cycles": partial(_PROGRAMME, 32),
        "chains": partial(_PROGRAMME, 32, 2, max_chain=3),
        "failing": partial(_PROGRAMME, 32, 2, other_failure=0.35, max_chain=3),
    },
)
_ONLINE = Mixture(
    Padding(50, 150),
    {
        "weighted": _MARKET,
        "unweighted": partial(_MARKET, w=1),
        "unlikely": partial(_MARKET, p=(0.02, 0.3)),
        "long": partial(_MARKET, patience=_LONG),
        "crowded": partial(_MARKET, rate=4),
    },
)

MIXTURES = {
    "commit-tiny-v1": Mixture(Padding(10, 20), _graphs(10, 20) | _TINY_AND_PATIENT),
    "commit-medium-v1": Mixture(Padding(50, 150), _graphs(50, 150) | {"dense": _DENSE}),
    "commit-large-v1": Mixture(Padding(1000, 3000), _graphs(1000, 3000)),
    "kidney-v1": Mixture(
        Padding(128, 800),
        {
            "likely": partial(_POOL, failure_rate=0.3, patience=2),
            "likely-patient": partial(_POOL, failure_rate=0.3),
            "unlikely": partial(_POOL, failure_rate=0.7, patience=2),
            "unlikely-patient": partial(_POOL, failure_rate=0.7),
        },
    ),
    "rounds-v1": Mixture(Padding(50, 150), _IN_ROUNDS),
    "online-v1": _ONLINE,
    "query-v1": Mixture(Padding(50, 150), _IN_ROUNDS),
    "screening-v1": _SCREENING,
    "markets-v1": Mixture(
        Padding(160, 2000).with_attributes([CAPACITY.name]),
        {
            "dense": partial(StaffingMarkets, 60, 50, 2000, "worker", p=(0.1, 0.7), patience=3),
            "lopsided": partial(StaffingMarkets, 40, 120, 1200, p=(0.05, 0.45)),
            "tied": partial(StaffingMarkets, 80, 20, 400, "distance", copies=3, w=100),
            "assortative": partial(StaffingMarkets, 40, 40, 1600, "product", patience=3, job_patience=3, w=100),
            "seats": partial(StaffingMarkets, 120, 25, 1200, "distance", seats=(2, 6)),
            "reviews": partial(
                StaffingMarkets, 40, 40, 1200, values="pair", patience=3, seats=(2, 3), worker_seats=(1, 4)
            ),
            "gigs": partial(StaffingMarkets, 50, 100, 1500, worker_seats=(2, 3), p=(0.1, 0.7)),
            "costly": partial(StaffingMarkets, 70, 60, 1400, "worker", p=(0.1, 0.7), w=(4, 24)),
        },
    ),
    "online-v2": _ONLINE,
    "arrivals-v1": Mixture(Padding(48, 512).with_attributes(WINDOWS), timed_families(32, 16)),
    "screening-v2": _SCREENING,
    "turnover-v1": Mixture(
        Padding(120, 1440).with_attributes([*TURNOVER, CAPACITY.name]),
        {"general": General, "riders": Riders, "kidney": HardAndEasy, "shifts": Shifts},
    ),
}


class MixedFamilies:
    """Fresh instances of a suite's families, which are equally likely, or of one of them."""

    def __init__(self, suite: str, family: str | None = None) -> None:
        self.padding, families = MIXTURES[suite]
        if family not in (None, *families):
            raise unknown(f"family of {suite}", str(family), families)
        self.generators = {name: make() for name, make in families.items() if family in (None, name)}

    def __call__(self, rng: np.random.Generator) -> BaseInstance:
        family = list(self.generators)[rng.integers(len(self.generators))]
        while True:  # Pools vary in size, and the rare one without edges or with too many is drawn again.
            instance = self.generators[family](rng)
            if 0 < instance.num_edges <= self.padding.edges:
                return instance.renamed(family)
