"""What a history says of a graph's edges and vertices, checked against a model's rules."""

import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from stochmatch_env import InputError, Instance
from stochmatch_env.errors import notify, option, wrong_type
from stochmatch_env.files import Entry, ParsedHistory, on_side, plain_spelling, spellings

from ..formatting import listed

WHOLE_SWAPS = (
    "in this model a history's row is a whole swap, and a success means that both of its arcs work; "
    f"for the results of single crossmatches, give {option('model', 'screening')}"
)
_MOST_NAMED = 5


class HistoryRules(NamedTuple):
    in_order: bool = False  # Whether the rows are in the order of the probes. Otherwise any order that fits will do.
    are_tests: bool = False  # Whether a probe costs one patience whatever its outcome, and takes no seat.
    of_arrivals: bool = False  # Whether an end may be a type of buyer, who comes many times.


class Tally:
    """Someone who is in the history but not in the market has left. Their probes still count for the other end.

    Attributes:
        outcome: of each edge's latest probe: 1 success, -1 failure, 0 none.
        successes: of each vertex.
        failures: of each vertex.
        probes: the number that were made.
        weight: of the successes, as far as their edges are in the market.
        withdrawn: whether each vertex is.
    """

    def __init__(
        self, instance: Instance, history: ParsedHistory, rules: HistoryRules, withdrawn: Iterable[str] = ()
    ) -> None:
        self.instance, self._rules, self._index = instance, rules, spellings(instance.ids)
        self.outcome = np.zeros(instance.num_edges, np.int8)
        self.successes, self.failures = np.zeros((2, instance.num_vertices), np.int64)
        self.probes, self.weight = 0, 0.0
        self._missing: dict[str, Entry] = {}  # With the first row that names each.
        self._edge_of = (
            {frozenset(ends): e for e, ends in enumerate(instance.edges.tolist())} if history.entries else {}
        )
        self._alike = {_loosely(name): name for name in instance.ids}
        self._unpriced = 0
        if instance.kidney:
            history.mention_laboratory_coding()
        knows_anyone = [self._add(entry) for entry in history]
        if history.entries and not any(knows_anyone):
            name, entry = next(iter(self._missing.items()))
            raise entry.error(f"unknown vertex {name!r}: nobody in this history is in the market")
        self._mention_missing()
        if instance.kidney and self.probes:
            notify(WHOLE_SWAPS)
        self.withdrawn = np.isin(np.arange(instance.num_vertices), self._withdrawn(withdrawn))

    def _add(self, entry: Entry) -> bool:
        """Say whether either end is in the market."""
        found = [self._find(entry, side, name) for side, name in zip(entry.sides, (entry.u, entry.v), strict=True)]
        ends = [v for v in found if v is not None]
        edge = self._edge_of.get(frozenset(ends))
        if len(ends) == 2 and edge is None:
            raise self._error(entry, f"there is no edge between {entry.u!r} and {entry.v!r}")
        if entry.success is not None:
            causes = [self._edge_fault(edge, entry.success), *(self._vertex_fault(v, entry.success) for v in ends)]
            if cause := next(filter(None, causes), None):
                raise self._error(entry, cause)
            (self.successes if entry.success else self.failures)[ends] += 1
            self.probes += 1
            self._unpriced += entry.success and edge is None
            if edge is not None:
                self.outcome[edge] = 1 if entry.success else -1
                self.weight += float(self.instance.w[edge]) if entry.success else 0.0
        return bool(ends)

    def _error(self, entry: Entry, cause: str) -> InputError:
        return entry.error(f"{cause}; {WHOLE_SWAPS}" if self.instance.kidney else cause)

    def _find(self, entry: Entry, side: str, name: str) -> int | None:
        """None for someone who has left. What looks like a slip in spelling is refused instead."""
        if not name:
            raise entry.error("an end of the probe is empty")
        plain, prefix = plain_spelling(name), on_side(side, "")
        for guess in name, plain, prefix + name, prefix + plain, name.removeprefix(prefix):
            if guess in self._index:
                return self._index[guess]
        if name not in self._missing:
            meant = self._alike.get(_loosely(name)) or self._alike.get(_loosely(prefix + name))
            if not any(each.startswith(prefix) for each in self.instance.ids):  # The heading did not give its side.
                meant = meant or next(iter(self._on_either_side(name)), None)
            if meant:
                raise entry.error(f"unknown vertex {name!r}: did you mean {meant!r}?")
            self._missing[name] = entry
        return None

    def _on_either_side(self, name: str) -> list[str]:
        """The ids that are this one after a side's word."""
        return [
            each for each in self.instance.ids if each.partition(" ")[2] == name and each.partition(" ")[0].islower()
        ]

    def _edge_fault(self, edge: int | None, success: bool) -> str | None:
        if edge is None:
            return None
        if self.outcome[edge] and not self._rules.of_arrivals:
            return "this edge was probed before"
        p = self.instance.p[edge]
        return f"an edge with p = {p:g} cannot {'succeed' if success else 'fail'}" if p == (not success) else None

    def _vertex_fault(self, v: int, success: bool) -> str | None:
        """Why this vertex cannot have had one more probe."""
        instance, name = self.instance, repr(self.instance.ids[v])
        seats, patience = int(instance.capacity[v]), int(instance.patience[v])
        seats_left, patience_left = seats - self.successes[v], patience - self.failures[v]
        no_seat = f"{name} is already matched" if seats == 1 else f"{name} has no capacity left, out of {seats}"
        no_patience = f"{name} has no patience left, out of {patience}"
        if self._rules.are_tests:
            return no_patience if patience_left <= self.successes[v] else None
        if self._rules.of_arrivals:
            return (
                no_seat
                if success and instance.rates is not None and np.isnan(instance.rates[v]) and seats_left <= 0
                else None
            )
        # In any order, a vertex that has reached one limit may have had this probe before, unless it reaches the other.
        was_before = not self._rules.in_order and (seats_left if success else patience_left) > 1
        if seats_left <= 0 and not (was_before and seats):
            return no_seat
        return no_patience if patience_left <= 0 and not (was_before and patience) else None

    def _mention_missing(self) -> None:
        if self._missing:
            names = [f"{name!r} ({entry.place})" for name, entry in self._missing.items()]
            names[_MOST_NAMED:] = [f"{len(names) - _MOST_NAMED} more"] if len(names) > _MOST_NAMED else []
            value = ", but the value of their matches is not known" if self._unpriced else ""
            notify(
                f"in the history but not in the market, and so taken to have left: {listed(names)}. "
                f"Their probes still count for the others{value}"
            )

    def _withdrawn(self, names: Iterable[str]) -> list[int]:
        if isinstance(names, str) or not isinstance(names, Iterable):
            raise wrong_type("withdrawn", names, "a list of ids")
        found = []
        for name in map(str, names):
            if name in self._index:
                found.append(self._index[name])
            elif name not in self._missing:
                meant = self._on_either_side(name) or [*filter(None, [self._alike.get(_loosely(name))])]
                hint = f"; did you mean {' or '.join(map(repr, meant))}?" if meant else ""
                raise InputError(f"{name!r} cannot be withdrawn: the market has no such vertex{hint}")
        return found


def _loosely(name: str) -> str:
    """Without what a spreadsheet or a typist may change: case, accents, punctuation and leading zeros."""
    words = re.findall(r"[^\W_]+", unicodedata.normalize("NFKD", name).casefold())
    return "".join(word.lstrip("0") for word in words) or name
