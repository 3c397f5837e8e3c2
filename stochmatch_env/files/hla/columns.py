"""A roster's columns of antigens."""

import re
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

from ...errors import InputError, option
from ..tables.ids import plain_spelling
from ..tables.table import Table
from .crossmatch import Typing
from .notation import LOCI, read_antigens

_DONORS, _UNACCEPTABLE, _RECIPIENTS, _UNKNOWN = "donor's", "unacceptable", "recipient's", "unknown"
_SETTLED = "settled"  # Another role has it, or it is skipped.
_UNNAMED = re.compile(r"Unnamed: \d+")  # What a data frame calls a column without a heading.
_AVOIDED = re.compile(r"unacc|forbidden|avoid|\b(uas?|dsas?)\b|^(?!.*reactive).*antibod")
_OF_ANTIGENS = re.compile(r"hla|antigen|allele|typing|tissue")
_BESIDE_A_LOCUS = re.compile(
    "(?:donor|recipient|patient|unacceptable|antigen|allele|^ua|^dsa)s?|hla|typing|forbidden|avoid|antibod(?:y|ies)|locus"
)
_LOCUS = re.compile(f"({'|'.join(sorted(LOCI, key=len, reverse=True))})[12]?")  # A locus may have two columns.


class _Column(NamedTuple):
    position: int
    locus: str | None
    heading: str


def _read_heading(heading: str) -> tuple[str | None, str | None]:
    """Whose antigens it names, if any; and their locus, if it names just one."""
    words = " ".join(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).lower()))
    rest = _BESIDE_A_LOCUS.sub("", words.replace(" ", "")).upper()
    named = _LOCUS.fullmatch(rest)
    locus = LOCI[named[1]] if named else None
    if _AVOIDED.search(words):
        return _UNACCEPTABLE, locus
    if not (locus or _LOCUS.fullmatch(rest.rstrip("0123456789")) or _OF_ANTIGENS.search(words)):
        return None, None
    is_donors, is_recipients = "donor" in words, "recipient" in words or "patient" in words
    if is_donors == is_recipients or "accept" in words:
        return _UNKNOWN, locus
    return _DONORS if is_donors else _RECIPIENTS, locus


def _holds_antigens(cells: Iterable[str]) -> bool:
    for word in {word for cell in cells for word in re.findall(r"[\w*:]+", cell)}:
        with suppress(ValueError):
            if read_antigens(word)[0]:
                return True
    return False


class AntigenColumns:
    """Found among the columns that have no role yet. Any that holds antigens is read or refused.

    A recipient's own antigens rule out no donor, so they alone are left unread. A column without a heading goes with
    the one before it, since a heading is often merged over a locus's two cells.
    """

    def __init__(self, table: Table) -> None:
        self._table, self._donors, self._unacceptable = table, list[_Column](), list[_Column]()
        owner, locus, heading = None, None, ""
        for position, cells in enumerate(table.by_column()):
            own = "".join(table.layout.cells[position : position + 1])
            if own and not _UNNAMED.fullmatch(own):
                is_free = table.headings[position] and position not in table.columns.values()
                heading, (owner, locus) = own, _read_heading(own) if is_free else (_SETTLED, None)
            elif not any(cells) or owner not in (_DONORS, _UNACCEPTABLE, _RECIPIENTS):
                heading, owner = own, None
            if owner in (_DONORS, _UNACCEPTABLE):
                (self._donors if owner == _DONORS else self._unacceptable).append(_Column(position, locus, heading))
            elif owner == _UNKNOWN or (owner is None and _holds_antigens(cells)):
                advice = "head it 'donor antigens' or 'unacceptable antigens'"
                raise self._unread(_Column(position, None, heading), advice)
        if self._donors and not self._unacceptable:
            raise self._unread(self._donors[0], "add a column 'unacceptable antigens' to compare it with")
        if self._unacceptable and not self._donors:
            raise self._unread(self._unacceptable[0], "add a column 'donor antigens' to compare it with")
        table.columns |= {f"antigens {each.position}": each.position for each in self._donors + self._unacceptable}

    def read(self, line: int, cells: list[str]) -> tuple[Typing, Typing]:
        """A row's donor's antigens, and its recipient's unacceptable ones."""
        return self._typing(line, cells, self._donors), self._typing(line, cells, self._unacceptable)

    def _typing(self, line: int, cells: list[str], columns: list[_Column]) -> Typing:
        typing = Typing()
        for position, locus, heading in columns:
            try:
                antigens, loci = read_antigens(plain_spelling(cells[position].strip()), locus)
            except ValueError as error:
                raise self._table.document.error(line, f"under {heading!r}, {error}") from None
            typing = Typing(typing.antigens | antigens, typing.loci | loci)
        return typing

    def _unread(self, column: _Column, advice: str) -> InputError:
        what = repr(column.heading) if column.heading else column.position + 1
        skip = f", or skip it with {option('columns', f'_={column.heading}')}" if column.heading else ""
        cause = f"the column {what} seems to hold antigens, and would go unread: {advice}{skip}"
        return self._table.document.error(self._table.line, cause)
