"""From the ids in a table's cells to the names of vertices."""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Sequence

from ...escaping import escape_controls
from ...text.headings import read_heading
from ..decoding.document import Document
from .totals import says_total

USUAL_SIDES = "left", "right"
_INVISIBLE = re.compile("[\u00ad\u200b\u2060\ufeff]")
_LEAST_LIKENESS = 0.3
_WHOLE_WITH_DECIMALS = re.compile(r"(-?(?:0|[1-9][0-9]*))[.,]0+")


def plain_spelling(name: str) -> str:
    """2 for 2.0, which is how data frames write a column of whole numbers that has a gap."""
    match = _WHOLE_WITH_DECIMALS.fullmatch(name)
    return match[1] if match else name


def look_of(name: str) -> str:
    """The same for names that differ only in case, spacing, a final full stop or how an accent is encoded."""
    visible = name if name.isascii() else _INVISIBLE.sub("", unicodedata.normalize("NFKC", name))
    return " ".join(visible.casefold().split()).removesuffix(".")


def respell(document: Document, used: Iterable[str], declared: Iterable[str] = ()) -> dict[str, str]:
    """The other spelling of each id that has one. Those that a vertex table declares stay apart."""
    declared, used = dict.fromkeys(declared), dict.fromkeys(used)
    chosen: dict[str, str] = {}
    for name in *sorted(declared, key=len), *sorted(used, key=len):
        chosen.setdefault(plain_spelling(name), name)
    changes = {name: chosen[plain_spelling(name)] for name in used if name not in declared}
    changes = {name: meant for name, meant in changes.items() if name != meant}
    if changes:
        name, meant = next(iter(changes.items()))
        document.mention(f"ids that differ only in a decimal zero are one vertex, such as {name!r} and {meant!r}")
    return changes


def doubtful_id(first: set[str], second: set[str], declared: set[str]) -> tuple[str, str] | None:
    """An id that may be no vertex, with the reason. One that a vertex table declares is certain."""
    for name in sorted((first | second) - declared):
        if name.startswith("#") and name not in second and (name[1:] in first or name[1:] in second):
            return name, f"{name!r} may be an id, or a row that is commented out: put a space after the #"
        if says_total(name):
            return name, f"{name!r} may be an id, or the label of totals: delete the totals"
    return None


def side_words(headings: Sequence[str]) -> tuple[str, str]:
    """What the columns of the two ends call their sides."""
    first, second = (read_heading(heading).end for heading in headings)
    return (first, second) if first and second and first != second else USUAL_SIDES


def on_side(side: str, name: str) -> str:
    """A vertex's name where the two sides have ids in common."""
    return f"{side} {name}"


def spellings(ids: Sequence[str]) -> dict[str, int]:
    """Each vertex by its id, and by what that id may become in a table."""
    others = {spell(name): v for v, name in enumerate(ids) for spell in (plain_spelling, escape_controls)}
    return others | {name: v for v, name in enumerate(ids)}


def nearest(name: str, ids: Iterable[str]) -> str | None:
    """The id that a slip most likely stands for, if any is near."""
    by_spelling = {_loosely(each): each for each in ids}
    close = difflib.get_close_matches(_loosely(name), by_spelling, n=1, cutoff=_LEAST_LIKENESS)
    return by_spelling[close[0]] if close else None


def unknown_id(name: str, meant: str | None) -> str:
    """Why a history cannot name someone whom the instance lacks."""
    slip = f"did you mean {meant!r}? If" if meant else "correct it, or if"
    return f"unknown id {name!r}: {slip} {name!r} has left, say so with --withdraw (in Python, withdrawn)"


def _loosely(name: str) -> str:
    """Without what a spreadsheet or a typist may change: case, accents, punctuation and leading zeros."""
    words = re.findall(r"[^\W_]+", unicodedata.normalize("NFKD", name).casefold())
    return "".join(word.lstrip("0") for word in words) or name
