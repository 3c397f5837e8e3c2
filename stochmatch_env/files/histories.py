"""Records of the probes or tests that have been made."""

import os
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError, option, wrong_type
from .decoding.document import Document
from .tables.columns import OUTCOME, Columns, Names, among, parse_columns
from .tables.ids import USUAL_SIDES, side_words
from .tables.layout import by_headings
from .tables.sheets import only_sheet
from .tables.table import Table

History = str | os.PathLike[str] | Iterable[tuple[Any, ...]]
NOT_MADE = "not made"  # Means the same as an empty outcome, in a row that is not on the present list.
NO_ANSWER = "no answer", "no reply", "no response", "unanswered"
_ROLES = "u", "v", OUTCOME


def _words(passed: str, failed: str) -> dict[str, bool | None]:
    return {**dict.fromkeys(passed.split(), True), **dict.fromkeys(failed.split(), False)}


_PLAIN_WORDS = _words(
    "success succeeded matched match pass passed compatible accepted",
    "failure failed fail incompatible declined rejected",
) | dict.fromkeys(("", NOT_MADE, "untested"))
# A laboratory records whether there was a reaction, so its 1 is a failure. Anyone else's is a success.
_CODES = _words("1 1.0 true yes y exists present", "0 0.0 false no n absent")
_LABORATORY_WORDS = _words("negative neg", "positive pos")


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


def read_history(
    history: History,
    encoding: str | None = None,
    columns: Columns | None = None,
    *,
    of_pool: bool = False,
    of_arcs: bool = False,
) -> ParsedHistory:
    """A table's rows, or (u, v, success) triples. An outcome may be empty. Those `of_arcs` add a donor fourth.

    A table may have the headings that `columns` names, or the usual ones.
    """
    if isinstance(history, ParsedHistory):
        return history
    if isinstance(history, str | os.PathLike):
        names = [(role, name) for role, name in parse_columns(columns).by_name if role in _ROLES]
        table = history_table(Document(history, encoding), names, ["which donor"] if of_arcs else [])
        return ParsedHistory(list(_table_entries(table, of_pool)), table)
    if not isinstance(history, Iterable):
        raise wrong_type("the history", history, "a path or (u, v, success) triples")
    return ParsedHistory([_given_entry(number, given, of_pool, of_arcs) for number, given in enumerate(history, 1)])


def history_table(document: Document, names: Names, optional: Sequence[str] = ()) -> Table:
    def has_header(sheet: Document) -> bool:
        return by_headings(sheet, _ROLES, (), names) is not None

    document = only_sheet(document, has_header, "the outcomes", "put them all in one")
    table = Table.with_header(document, _ROLES, optional, names)
    table.assign(among(names, table.headings))
    table.find(*_ROLES, *optional)
    if OUTCOME not in dict(among(names, table.headings)):
        _check_no_stray_outcomes(table)
    return table


def _check_no_stray_outcomes(table: Table) -> None:
    """An answer that was written in another column would leave its probe to be made again."""
    for line, cells in table.whole_rows():
        if table.pick(cells, [OUTCOME]) == [""]:
            others = (cell.strip() for i, cell in enumerate(cells) if i not in table.columns.values())
            if word := next((cell for cell in others if _PLAIN_WORDS.get(cell.lower()) is not None), None):
                advice = f"move it there, or say which column counts with {option('columns', 'outcome=NAME')}"
                raise table.document.error(
                    line, f"{table.label(OUTCOME)} is empty, but {word!r} is beside it: {advice}"
                )


def are_answers(cells: Iterable[str]) -> bool:
    """Whether a column holds outcomes in words, and nothing else."""
    words = {cell.lower() for cell in cells} - {"", *NO_ANSWER}
    return bool(words) and all(word.isalpha() and word in _PLAIN_WORDS | _CODES for word in words)


def _table_entries(table: Table, of_pool: bool) -> Iterator[Entry]:
    """Any other column is the user's own."""
    sides = side_words([table.heading("u"), table.heading("v")])
    for line, cells in table.whole_rows():
        table.check_cells(line)
        u, v, word, donor = table.pick(cells, (*_ROLES, "which donor"))
        error = partial(table.document.error, line)
        yield Entry(u, v, read_outcome(word, of_pool, error), word, donor, sides, f"line {line}", error, cells)


def _given_entry(number: int, given: Any, of_pool: bool, of_arcs: bool) -> Entry:
    error = partial(_entry_error, number)
    if not isinstance(given, Iterable) or len(fields := list(given)) not in (3, 3 + of_arcs):
        raise error("expected u, v and the outcome")
    u, v, word, donor = ["" if field is None else str(field) for field in (*fields, "")][:4]
    success = bool(fields[2]) if isinstance(fields[2], bool | np.bool_) else read_outcome(word, of_pool, error)
    return Entry(u, v, success, word, donor, USUAL_SIDES, f"entry {number}", error)


def _entry_error(number: int, cause: str) -> InputError:
    return InputError(f"history entry {number}: {cause}")


def read_outcome(word: str, of_pool: bool, error: Callable[[str], InputError]) -> bool | None:
    outcomes = _PLAIN_WORDS | (_LABORATORY_WORDS if of_pool else _CODES)
    if word.lower() in outcomes:
        return outcomes[word.lower()]
    if of_pool and word.lower() in _CODES:
        cause = f"{word!r} may say whether the crossmatch passed, or whether it was positive, which is a failure"
        raise error(f"{cause}: write passed or failed, or negative or positive")
    allowed = (
        "passed or failed (or negative or positive)" if of_pool else "success or failure (or accepted or declined)"
    )
    raise error(f"the outcome must be {allowed}, or empty if untested, not {word!r}")
