"""Records of the probes or tests that have been made."""

import os
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

from ..errors import InputError, wrong_type
from ..instances.headings import read_heading
from .decoding.document import Document
from .tables.ids import USUAL_SIDES
from .tables.table import Table

History = str | os.PathLike[str] | Iterable[tuple[Any, ...]]
_PLAIN_WORDS = {
    True: "success succeeded matched match pass passed compatible accepted",
    False: "failure failed fail incompatible declined",
}
# A laboratory would write these the other way round, since it records whether there was a reaction.
_CODES = {True: "1 1.0 true yes y exists present", False: "0 0.0 false no n absent"}
_CODED = {word: outcome for outcome, words in _CODES.items() for word in words.split()}
_OUTCOMES = {word: outcome for outcome, words in _PLAIN_WORDS.items() for word in words.split()} | _CODED
NOT_MADE = "not made"  # Means the same as an empty outcome, in a row that is not on the present list.
_LABORATORY_WORDS = "positive", "negative", "pos", "neg", "+", "-"


class Entry(NamedTuple):
    u: str
    v: str
    success: bool | None  # None if the outcome is empty.
    word: str  # The outcome as it was written.
    donor: str
    sides: tuple[str, ...]  # What the two columns are called.
    place: str
    error: Callable[[str], InputError]
    cells: Sequence[str] = ()  # The table's whole row.


@dataclass(frozen=True)
class ParsedHistory:
    """A history that has been read. It is itself a `History`, so that a file is read only once."""

    entries: list[Entry]
    table: Table | None = None

    def __iter__(self) -> Iterator[Entry]:
        return iter(self.entries)

    def counts(self) -> str:
        counts = Counter(entry.success for entry in self.entries)
        return f"{counts[True]:,} passed, {counts[False]:,} failed, {counts[None]:,} untested"

    def mention_laboratory_coding(self) -> None:
        """For a kidney pool's history."""
        coded = next((entry for entry in self.entries if entry.word.lower() in _CODED), None)
        if coded and self.table:
            self.table.document.mention(
                f"the outcome {coded.word!r} is read as {'passed' if coded.success else 'failed'}. A laboratory's 1 or "
                "yes means a positive crossmatch, which is a failure: to be safe, write passed or failed"
            )


def read_history(history: History, encoding: str | None, *, of_arcs: bool = False) -> ParsedHistory:
    """A table's rows, or (u, v, success) triples. An outcome may be empty. Those `of_arcs` add a donor fourth."""
    if isinstance(history, ParsedHistory):
        return history
    if isinstance(history, str | os.PathLike):
        optional = ["which donor"] if of_arcs else []
        table = Table.by_headings(Document(history, encoding), ("u", "v", "outcome"), optional)
        return ParsedHistory(list(_table_entries(table)), table)
    if not isinstance(history, Iterable):
        raise wrong_type("the history", history, "a path or (u, v, success) triples")
    return ParsedHistory([_given_entry(number, given, of_arcs) for number, given in enumerate(history, 1)])


def side_words(headings: Iterable[str]) -> tuple[str, ...]:
    """What the columns of the two ends call their sides."""
    return tuple(read_heading(heading).end or usual for heading, usual in zip(headings, USUAL_SIDES, strict=True))


def _table_entries(table: Table) -> Iterator[Entry]:
    """Any other column is the user's own."""
    sides = side_words(map(table.heading, "uv"))
    for line, cells in table.whole_rows():
        table.check_cells(line)
        row = table.pick(cells, ("u", "v", "outcome", "which donor"))
        yield _entry(row, sides, f"line {line}", partial(table.document.error, line))._replace(cells=cells)


def _given_entry(number: int, given: Any, of_arcs: bool) -> Entry:
    error = partial(_entry_error, number)
    if not isinstance(given, Iterable) or len(fields := list(given)) not in (3, 3 + of_arcs):
        raise error("expected u, v and the outcome")
    row = ["" if field is None else str(field) for field in (*fields, "")]
    return _entry(row[:4], USUAL_SIDES, f"entry {number}", error)


def _entry_error(number: int, cause: str) -> InputError:
    return InputError(f"history entry {number}: {cause}")


def _entry(row: list[str], sides: tuple[str, ...], place: str, error: Callable[[str], InputError]) -> Entry:
    u, v, word, donor = row
    if word and word.lower() not in (*_OUTCOMES, NOT_MADE):
        hint = "; a positive crossmatch is a failure" if word.lower() in _LABORATORY_WORDS else ""
        allowed = "success or failure (or accepted or declined), or empty if untested"
        raise error(f"the outcome must be {allowed}, not {word!r}{hint}")
    return Entry(u, v, _OUTCOMES.get(word.lower()), word, donor, sides, place, error)
