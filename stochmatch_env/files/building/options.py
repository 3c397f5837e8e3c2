"""What the user says about how to read a file."""

import math
import os
from collections.abc import Collection
from dataclasses import dataclass
from numbers import Real

from ...errors import InputError, check_fraction, check_path, option, unknown, wrong_type
from ...games import Model, as_model
from ...instances.vertex_attributes import OF_POOLS, OPTIONAL, PATIENCE, RATE, VertexAttribute
from ..tables.columns import EDGE_ROLES, SKIP, Columns, Names, parse_columns, vertex_roles

FilePath = str | os.PathLike[str]
GRAPH, TWO_SIDED, POOL, ROSTER = KINDS = "graph", "two-sided", "pool", "roster"
SETS = "sets"


def attributes_of(kind: str) -> list[VertexAttribute]:
    """Those that the vertices of such a file may have."""
    built_in = {POOL: [], SETS: [PATIENCE]}.get(kind, [PATIENCE, RATE])
    return [*built_in, *(each for each in OPTIONAL.values() if kind == POOL or each.name not in OF_POOLS)]


@dataclass(frozen=True)
class ReadOptions:
    """`load` describes each of these."""

    vertices: FilePath | None = None
    encoding: str | None = None
    as_: str | None = None
    columns: Columns | None = None
    probability: float | None = None
    skip_loops: bool = False
    expects_pool: bool = False  # If so, a table without probabilities is one.
    skip_incomplete: bool = False
    out_of: float | None = None
    allows_gaps: bool = False  # Whether some of a pool's arcs may lack p, since failure rates by cPRA will follow.
    matrix: bool = False
    sheet: str | None = None

    def __post_init__(self) -> None:
        if self.vertices is not None:
            check_path("vertices", self.vertices)
        if self.as_ not in (None, *KINDS):
            raise unknown(f"value of {option('as_')}", self.as_, KINDS)
        if self.probability is not None:
            check_fraction("the probability", self.probability)
        if self.out_of is not None and not _is_scale(self.out_of):
            raise InputError(f"{option('out_of')} must be a number of at least 1, such as 100, not {self.out_of!r}")
        if not isinstance(self.sheet, str | None):
            raise wrong_type("sheet", self.sheet, "a sheet's name")
        if self.matrix and (self.roles or self.names_for(("p", "failure", "w"))):
            advice = f"{option('columns')} can only name the two sides and skip labels, as in u=NAME,v=NAME,_=NAME"
            raise InputError(f"with {option('matrix')} the columns are vertices, so {advice}")
        parse_columns(self.columns)

    @property
    def roles(self) -> list[str]:
        """`columns`, if it goes by position."""
        return parse_columns(self.columns).by_position

    @property
    def names(self) -> Names:
        """Of `columns` by heading, those for the edges and those to skip."""
        return self.names_for([*EDGE_ROLES, SKIP])

    @property
    def vertex_names(self) -> Names:
        return self.names_for(vertex_roles())

    def names_for(self, roles: Collection[str]) -> Names:
        return [(role, name) for role, name in parse_columns(self.columns).by_name if role in roles]


def _is_scale(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and 1 <= float(value) < math.inf


def expects_pool(model: Model | str, *failure_options: object) -> bool:
    return as_model(model).spec.from_pool is not None or any(option is not None for option in failure_options)
