"""From the ids in a table's cells to the names of vertices."""

import re
from collections.abc import Iterable, Sequence

from ...escaping import escape_controls
from ..decoding.document import Document

USUAL_SIDES = "left", "right"
_WHOLE_WITH_DECIMALS = re.compile(r"(-?(?:0|[1-9][0-9]*))[.,]0+")


def plain_spelling(name: str) -> str:
    """2 for 2.0, which is how data frames write a column of whole numbers that has a gap."""
    match = _WHOLE_WITH_DECIMALS.fullmatch(name)
    return match[1] if match else name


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


def mention_possible_comments(document: Document, first: set[str], second: set[str]) -> None:
    """`#a` is an id, but may have been meant as a row of `a` that is commented out."""
    marked = sorted(name for name in first - second if name.startswith("#"))
    if doubtful := next((name for name in marked if name[1:] in first or name[1:] in second), None):
        document.mention(f"{doubtful!r} is read as an id: to comment out its row, put a space after the #")


def on_side(side: str, name: str) -> str:
    """A vertex's name where the two sides have ids in common."""
    return f"{side} {name}"


def spellings(ids: Sequence[str]) -> dict[str, int]:
    """Each vertex by its id, and by what that id may become in a table."""
    others = {spell(name): v for v, name in enumerate(ids) for spell in (plain_spelling, escape_controls)}
    return others | {name: v for v, name in enumerate(ids)}
