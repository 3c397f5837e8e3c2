"""The results of the crossmatches so far."""

from collections import defaultdict
from collections.abc import Collection

import numpy as np

from ...arrays import Array
from ...errors import notify
from ...escaping import escape_controls
from ...files.histories import History, read_history
from ...files.tables.ids import plain_spelling, spellings
from ...instances.screening import ScreeningPool

HISTORY_COLUMNS = "donor", "recipient", "which donor", "outcome"
_MOST_NAMED = 10


def _roughly(name: str) -> str:
    return "".join(escape_controls(plain_spelling(name)).casefold().split())


class _Arcs:
    """Finds the arc that a row means."""

    def __init__(self, pool: ScreeningPool) -> None:
        self.pool, self.index, self.into = pool, spellings(pool.ids), defaultdict[int, list[int]](list)
        for arc, v in enumerate(pool.edges[:, 1].tolist()):
            self.into[v].append(arc)
        self._rough = {_roughly(name) for name in {*pool.ids, *pool.donors}}

    def vertex(self, name: str) -> int:
        return self.index.get(name, self.index.get(plain_spelling(name), -1))

    def absent(self, u: str, v: str) -> set[str]:
        """Those of these ids that the pool lacks, in any case or spacing. One that it nearly has is a slip."""
        return {name for name in (u, v) if name and self.vertex(name) < 0 and _roughly(name) not in self._rough}

    def _of_donor(self, arcs: list[int], name: str) -> list[int]:
        return [
            arc
            for arc in arcs
            if escape_controls(self.pool.donors[arc]) in (escape_controls(name), plain_spelling(name))
        ]

    def find(self, u: str, v: str, donor: str) -> int:
        """`u` is the donor's pair, or failing that her own id. Raises ValueError with the cause."""
        if self.vertex(v) < 0:
            raise ValueError(f"unknown recipient {v!r}")
        entering = self.into[self.vertex(v)]
        arcs = [arc for arc in entering if self.pool.edges[arc, 0] == self.vertex(u)] or self._of_donor(entering, u)
        arcs = self._of_donor(arcs, donor) if donor else arcs
        if not arcs:
            backwards = any(self.pool.edges[arc, 0] == self.vertex(v) for arc in self.into[self.vertex(u)])
            who = f"the donor {donor!r} of {u!r}" if donor else repr(u)
            raise ValueError(
                f"the pool has no arc from {who} to {v!r}"
                + (", only one the other way" if backwards and not donor else "")
            )
        if len(arcs) > 1:
            names = " or ".join(repr(self.pool.donors[arc]) for arc in arcs)
            raise ValueError(f"{u!r} has several donors for {v!r}: say {names} in a column {HISTORY_COLUMNS[2]!r}")
        return arcs[0]


def read_results(pool: ScreeningPool, history: History) -> Array:
    """For each arc: 1 passed, -1 failed, 0 untested. A row without an outcome is a test that was not made."""
    return read_history_of(pool, history)[0]


def read_history_of(pool: ScreeningPool, history: History, withdrawn: Collection[str] = ()) -> tuple[Array, set[str]]:
    """The results, and the ids that the history has but the pool no longer. Their rows are passed over.

    If no row is about the pool at all, the history is taken to be another pool's, unless those ids are `withdrawn`.
    """
    arcs, revealed, stated_at = _Arcs(pool), np.zeros(pool.num_edges, np.int8), dict[int, str]()
    record = read_history(history, None, of_arcs=True)
    record.mention_laboratory_coding()
    absent = [arcs.absent(entry.u, entry.v) for entry in record]
    gone = set[str]().union(*absent)
    if all(absent) and not gone <= {*withdrawn}:
        absent = [names & {*withdrawn} for names in absent]
    for entry, names in zip(record, absent, strict=True):
        if names:
            continue
        try:
            arc = arcs.find(entry.u, entry.v, entry.donor)
        except ValueError as error:
            raise entry.error(str(error)) from None
        if entry.success is None:
            continue
        result = 1 if entry.success else -1
        if revealed[arc] == -result:
            raise entry.error(f"the result for {entry.u!r} to {entry.v!r} conflicts with that of {stated_at[arc]}")
        revealed[arc], stated_at[arc] = result, entry.place
    if gone:
        shown = ", ".join(map(repr, sorted(gone)[:_MOST_NAMED])) + (" and others" if len(gone) > _MOST_NAMED else "")
        notify(
            f"{sum(map(bool, absent)):,} of the history's rows are passed over, since the pool no longer has {shown}"
        )
    return revealed, gone
