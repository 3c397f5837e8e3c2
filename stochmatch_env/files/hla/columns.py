"""A roster's columns of antigens."""

import re
from contextlib import suppress
from typing import NamedTuple

from ...errors import InputError, option
from ..tables.ids import plain_spelling
from ..tables.table import Table
from .crossmatch import Typing
from .notation import LOCI, read_antigens

_DONORS, _UNACCEPTABLE, _RECIPIENTS, _UNKNOWN = "donor's", "unacceptable", "recipient's", "unknown"
_AVOIDED = re.compile(r"unacc|forbidden|avoid|\b(uas?|dsas?)\b|^(?!.*reactive).*antibod")
_OF_ANTIGENS = re.compile(r"hla|antigen|allele|typing|tissue")
_BESIDE_A_LOCUS = re.compile(
    "(?:donor|recipient|patient|unacceptable|antigen|allele|^ua|^dsa)s?|hla|typing|forbidden|avoid|antibod(?:y|ies)|locus"
)
_LOCUS = re.compile(f"({'|'.join(sorted(LOCI, key=len, reverse=True))})[12]?")  # A locus may have two columns.


class _Column(NamedTuple):
    position: int
    locus: str | None


def _read_heading(heading: str) -> tuple[str | None, str | None]:
    """Whose antigens it names, if any; and their locus, if it names just one."""
    words = " ".join(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).lower()))
    named = _LOCUS.fullmatch(_BESIDE_A_LOCUS.sub("", words.replace(" ", "")).upper())
    locus = LOCI[named[1]] if named else None
    if _AVOIDED.search(words):
        return _UNACCEPTABLE, locus
    if not (locus or _OF_ANTIGENS.search(words)):
        return None, None
    is_donors, is_recipients = "donor" in words, "recipient" in words or "patient" in words
    if is_donors == is_recipients or "accept" in words:
        return _UNKNOWN, locus
    return _DONORS if is_donors else _RECIPIENTS, locus


class AntigenColumns:
    """Found among the columns that have no role yet. Any that holds antigens is read or refused.

    A recipient's own antigens rule out no donor, so they alone are left unread.
    """

    def __init__(self, table: Table) -> None:
        self._table, unknown = table, list[int]()
        self._donors, self._unacceptable = list[_Column](), list[_Column]()
        for position, heading in enumerate(table.headings):
            if not heading or position in table.columns.values():
                continue
            owner, locus = _read_heading(heading)
            if owner in (_DONORS, _UNACCEPTABLE):
                (self._donors if owner == _DONORS else self._unacceptable).append(_Column(position, locus))
            elif owner == _UNKNOWN or (owner is None and self._holds_antigens(position)):
                unknown.append(position)
        if unknown:
            raise self._unread(unknown[0], "head it 'donor antigens' or 'unacceptable antigens'")
        if self._donors and not self._unacceptable:
            raise self._unread(self._donors[0].position, "add a column 'unacceptable antigens' to compare it with")
        if self._unacceptable and not self._donors:
            raise self._unread(self._unacceptable[0].position, "add a column 'donor antigens' to compare it with")
        table.columns |= {f"antigens {each.position}": each.position for each in self._donors + self._unacceptable}

    def read(self, line: int, cells: list[str]) -> tuple[Typing, Typing]:
        """A row's donor's antigens, and its recipient's unacceptable ones."""
        return self._typing(line, cells, self._donors), self._typing(line, cells, self._unacceptable)

    def _typing(self, line: int, cells: list[str], columns: list[_Column]) -> Typing:
        typing = Typing()
        for position, locus in columns:
            try:
                antigens, loci = read_antigens(plain_spelling(cells[position].strip()), locus)
            except ValueError as error:
                raise self._table.document.error(line, f"under {self._table.headings[position]!r}, {error}") from None
            typing = Typing(typing.antigens | antigens, typing.loci | loci)
        return typing

    def _holds_antigens(self, position: int) -> bool:
        for cell in {cells[position] for _, cells in self._table.whole_rows() if position < len(cells)}:
            with suppress(ValueError):
                if read_antigens(cell)[0]:
                    return True
        return False

    def _unread(self, position: int, advice: str) -> InputError:
        heading = self._table.headings[position]
        skip = option("columns", f"_={heading}")
        cause = f"the column {heading!r} seems to hold antigens, and would go unread: {advice}, or skip it with {skip}"
        return self._table.document.error(self._table.line, cause)
