"""Instances whose edges may hold more than two vertices."""

from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ..arrays import Array, FloatArray, IndexArray, frozen
from ..drawing import Diagram, loops
from ..errors import InputError, ItemError
from . import checks
from .base import MAX_WEIGHT, BaseInstance
from .exchange_value import earnings
from .graph import Instance
from .screening import ScreeningPool

MAX_SET_SIZE = 32


class SetInstance(BaseInstance):
    """A k-set packing instance for the query model: each set exists independently.

    Args:
        sets: lists of up to 32 vertex indices. They are stored in `edges`, padded with -1.
        p: each set's probability, or one for all.
        w: each set's weight, or one for all.
        patience: each vertex's budget of tests, or one for all. None is unlimited.
        vertices: the vertices' ids, or their number.
        name: a label, which equality ignores.
        **attributes: each `VertexAttribute` that a registered model declares, for every vertex or one for all.

    Raises:
        InputError: for a value out of range, an unknown vertex, or a set that is empty or repeated.

    Examples:
        >>> SetInstance([(0, 1, 2), (2, 3)], p=0.5).edges.tolist()
        [[0, 1, 2], [2, 3, -1]]
    """

    def __init__(
        self,
        sets: Any,
        p: Any,
        w: Any = 1.0,
        patience: Any = None,
        *,
        vertices: int | Sequence[Any] | None = None,
        name: str = "instance",
        **attributes: Any,
    ) -> None:
        rows = _padded(sets)
        ids = checks.vertex_ids(vertices, rows)
        seen: set[frozenset[int]] = set()
        for index, row in enumerate(rows.tolist()):
            members = row[: len(row) - row.count(-1)]
            if not members or min(members) < 0 or max(members) >= len(ids):
                raise ItemError("edge", index, f"unknown vertex or no vertex in {members}")
            if len(set(members)) < len(members):
                raise ItemError("edge", index, "the set holds a vertex twice")
            if frozenset(members) in seen:
                raise ItemError("edge", index, "the set is listed twice")
            seen.add(frozenset(members))
        self._set(
            name=str(name),
            ids=ids,
            edges=frozen(rows, np.int32),
            p=checks.numbers("p", p, len(rows), "edge", 1),
            w=checks.numbers("w", w, len(rows), "edge", MAX_WEIGHT),
            patience=checks.patiences(patience, len(ids)),
            kidney=False,
        )
        self._set_vertex_attributes(attributes)


def _padded(sets: Any) -> Array:
    try:
        width = max([2, *map(len, sets)])
    except TypeError:
        raise InputError("each set must list the indices of its vertices") from None
    if width > MAX_SET_SIZE:
        raise InputError(f"a set has {width} vertices, above the limit of {MAX_SET_SIZE}")
    return checks.index_rows([[*row, *[-1] * (width - len(row))] for row in sets], width)


class Parts(NamedTuple):
    """Each edge as a sequence of coins, which edges may share, with the gains that `exchange_value` defines."""

    coin: Array  # (edges, width) indices into `p`, padded with -1
    gain: Array  # (edges, width)
    p: Array  # (coins,)

    def values(self, chance: Array) -> Array:
        """Each edge's expected earnings when coin c comes up with `chance[c]`."""
        return earnings(np.append(chance, 1.0)[self.coin], self.gain)


class Exchanges(BaseInstance):
    """The cycles and chains of a kidney pool. Made by `KidneyPool.to_instance`.

    Each edge is one exchange, with the chance `p` that all of its arcs work and the worth `w` if they do.

    Attributes:
        coin: for each exchange its arcs, in order, padded with -1.
        gain: what it earns at each of them, if that arc and all before it work.
        arc_p: each arc's chance of working.

    Examples:
        >>> from stochmatch_env import KidneyPool
        >>> cycle = KidneyPool([(0, 1), (1, 2), (2, 0)]).to_instance(0.5, max_cycle=3)
        >>> cycle.p.tolist(), cycle.gain.tolist()
        ([0.125], [[0.0, 0.0, 3.0]])
    """

    coin: IndexArray
    gain: FloatArray
    arc_p: FloatArray

    def __init__(
        self, members: Array, parts: Parts, patience: Any, ids: tuple[str, ...], name: str, **attributes: Any
    ) -> None:
        self._set(
            name=name,
            ids=ids,
            edges=frozen(members, np.int32),
            p=frozen(np.append(parts.p, 1.0)[parts.coin].prod(1), float),
            w=frozen(parts.gain.sum(1), float),
            patience=checks.patiences(patience, len(ids)),
            kidney=True,
            coin=frozen(parts.coin, np.int32),
            gain=frozen(parts.gain, float),
            arc_p=frozen(parts.p, float),
        )
        self._set_vertex_attributes(attributes)

    def _diagram(self) -> Diagram:
        """Each arc that is in some exchange, once."""
        following = np.column_stack([self.edges[:, 1:], np.full(self.num_edges, -1)])
        heads = np.where(following >= 0, following, self.edges[:, :1])
        arcs, first = np.unique(self.coin, return_index=True)
        p, first = self.arc_p[arcs[arcs >= 0]], first[arcs >= 0]
        ends = np.column_stack([self.edges.ravel()[first], heads.ravel()[first]])
        return Diagram(self.ids, loops(ends), lambda line: f"p = {p[line]:.3g}", directed=True)


AnyInstance: TypeAlias = Instance | SetInstance | Exchanges | ScreeningPool
"""Whatever a file or a generator may give. `BaseInstance` has what they have in common."""


def parts_of(instance: BaseInstance) -> Parts:
    if isinstance(instance, Exchanges):
        return Parts(instance.coin, instance.gain, instance.arc_p)
    return Parts(np.arange(instance.num_edges)[:, None], instance.w[:, None], instance.p)
