"""What a history says of a graph's edges and vertices, checked against a model's rules."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from stochmatch_env import InputError, Instance
from stochmatch_env.arrays import Array
from stochmatch_env.errors import notify, option, wrong_type
from stochmatch_env.files import Entry, ParsedHistory, nearest, on_side, plain_spelling, spellings, unknown_id

WHOLE_SWAPS = (
    "in this model a history's row is a whole swap, and a success means that both of its arcs work; "
    f"for the results of single crossmatches, give {option('model', 'screening')}"
)


class HistoryRules(NamedTuple):
    in_order: bool = False  # Whether the rows are in the order of the probes. Otherwise any order that fits will do.
    are_tests: bool = False  # Whether a probe costs one patience whatever its outcome, and takes no seat.
    of_arrivals: bool = False  # Whether an end may be a type of buyer, who comes many times.


class Tally:
    """Someone who is in the history but not in the market must be withdrawn. Her probes still count for the other end.

    Attributes:
        outcome: of each edge's latest probe: 1 success, -1 failure, 0 none.
        successes: of each vertex.
        failures: of each vertex.
        probes: the number that were made.
        weight: of the successes, as far as their edges are in the market.
        withdrawn: whether each vertex is.
        listed: whether each vertex is in some row, even one without an outcome.
        to_cover: for each match of which one end is withdrawn, that end's id and the other's.
    """

    def __init__(
        self, instance: Instance, history: ParsedHistory, rules: HistoryRules, withdrawn: Iterable[str] = ()
    ) -> None:
        self.instance, self._rules, self._index = instance, rules, spellings(instance.ids)
        self.outcome = np.zeros(instance.num_edges, np.int8)
        self.successes, self.failures = np.zeros((2, instance.num_vertices), np.int64)
        self.probes, self.weight = 0, 0.0
        self.to_cover: list[tuple[str, str]] = []
        self._edge_of = (
            {frozenset(ends): e for e, ends in enumerate(instance.edges.tolist())} if history.entries else {}
        )
        self._unpriced = 0
        self.listed, names = np.zeros(instance.num_vertices, bool), _ids("withdrawn", withdrawn)
        self.withdrawn = np.isin(np.arange(instance.num_vertices), [self._index.get(name, -1) for name in names])
        self._absent = dict.fromkeys((name for name in names if name not in self._index), False)  # Whether in a row.
        for entry in history:
            self._add(entry)
        self._check_withdrawn()
        if self._unpriced:
            notify(f"{self._unpriced:,} matches are no longer in the market, so what is earned leaves out their value")

    def named(self, ids: Iterable[str], what: str) -> Array:
        """Whether each vertex is among these. They are an option's, which is called `what`."""
        is_named = np.zeros(self.instance.num_vertices, bool)
        for name in _ids(what, ids):
            if name not in self._index:
                raise InputError(f"{option(what)} names {name!r}, but {self._lacks(name)}")
            is_named[self._index[name]] = True
        return is_named

    def _add(self, entry: Entry) -> None:
        names = entry.u, entry.v
        found = [self._find(entry, side, name) for side, name in zip(entry.sides, names, strict=True)]
        ends = [v for v in found if v is not None]
        edge = self._edge_of.get(frozenset(ends))
        if len(ends) == 2 and edge is None:
            raise self._error(entry, f"there is no edge between {entry.u!r} and {entry.v!r}")
        self.listed[ends] = True
        if entry.success is None:
            return
        if cause := self._fault(entry, edge, ends):
            raise self._error(entry, cause)
        (self.successes if entry.success else self.failures)[ends] += 1
        self.probes += 1
        self._unpriced += entry.success and edge is None
        if edge is not None:
            self.outcome[edge] = 1 if entry.success else -1
            self.weight += float(self.instance.w[edge]) if entry.success else 0.0
        stay = [v for v in ends if not self.withdrawn[v]]
        if entry.success and len(stay) == 1 and not (self._rules.are_tests or self._rules.of_arrivals):
            leaver = 1 - found.index(stay[0])
            gone = found[leaver]
            self.to_cover.append(
                (names[leaver] if gone is None else self.instance.ids[gone], self.instance.ids[stay[0]])
            )

    def _error(self, entry: Entry, cause: str) -> InputError:
        return entry.error(f"{cause}; {WHOLE_SWAPS}" if self.instance.kidney else cause)

    def _find(self, entry: Entry, side: str, name: str) -> int | None:
        """None for someone who is withdrawn, and whom the market lacks."""
        if not name:
            raise entry.error("an end of the probe is empty")
        plain, prefix = plain_spelling(name), on_side(side, "")
        guesses = name, plain, prefix + name, prefix + plain, name.removeprefix(prefix)
        for guess in guesses:
            if guess in self._index:
                return self._index[guess]
        for guess in guesses:
            if guess in self._absent:
                self._absent[guess] = True
                return None
        has_prefix = any(each.startswith(prefix) for each in self.instance.ids)
        on_a_side = [] if has_prefix else self._on_either_side(name)  # The heading did not give its side.
        meant = on_a_side[0] if on_a_side else nearest(prefix * has_prefix + name, self.instance.ids)
        raise entry.error(unknown_id(prefix * has_prefix + name, meant))

    def _on_either_side(self, name: str) -> list[str]:
        """The ids that are this one after a side's word."""
        return [
            each for each in self.instance.ids if each.partition(" ")[2] == name and each.partition(" ")[0].islower()
        ]

    def _fault(self, entry: Entry, edge: int | None, ends: list[int]) -> str | None:
        """Why this probe cannot have been made. What happened outranks a chance of 0 or 1."""
        if self.instance.kidney and entry.success and entry.sides[0] == "donor":
            return "a row from a donor to a recipient is one crossmatch: head the columns u and v if it is not"
        if edge is not None and self.outcome[edge] and not self._rules.of_arrivals:
            return "this edge was probed before"
        return next(filter(None, (self._vertex_fault(v, bool(entry.success)) for v in ends)), None)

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

    def _check_withdrawn(self) -> None:
        for name, is_in_history in self._absent.items():
            if not is_in_history:
                raise InputError(f"{name!r} cannot be withdrawn: {self._lacks(name)}")

    def _lacks(self, name: str) -> str:
        meant = self._on_either_side(name) or [*filter(None, [nearest(name, self.instance.ids)])]
        hint = f"; did you mean {' or '.join(map(repr, meant))}?" if meant else ""
        return f"the market has no such vertex{hint}"


def _ids(what: str, given: Iterable[str]) -> list[str]:
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise wrong_type(what, given, "a list of ids")
    return list(map(str, given))
