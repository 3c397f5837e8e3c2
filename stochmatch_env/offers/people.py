"""Who is who, in the log and in the market."""

import unicodedata
from collections import Counter

import numpy as np

from ..files.tables.ids import look_of, plain_spelling
from .log import Log
from .market import Market
from .values import Category, category_of


def ends_of(log: Log, market: Market) -> tuple[Category, Category]:
    """Ids that look alike are one person, unless one of the market's columns has both."""
    _check_same_people(log, market)
    alike = set[str]()
    for end in market.ends:
        looks = Counter(map(look_of, {*map(plain_spelling, end.cells)}))
        alike |= {look for look, count in looks.items() if count > 1}
    cells = [cell for old, new in zip(log.ends, market.ends, strict=True) for cell in (*old.cells, *new.cells)]
    both = category_of("", cells, str, lambda name: name if look_of(name) in alike else look_of(name))
    first, second = np.split(both.codes, 2)
    return Category(log.ends[0].heading, first, both.labels), Category(log.ends[1].heading, second, both.labels)


def _check_same_people(log: Log, market: Market) -> None:
    """These slips would make newcomers of people whom the log knows."""
    known = [set(end.cells) for end in log.ends]
    for end, own, other in zip(market.ends, known, known[::-1], strict=True):
        new, looks = set(end.cells) - own, set(map(look_of, set(end.cells)))
        others = {_bare(name): name for name in sorted(own) if look_of(name) not in looks}
        if name := next((name for name in dict.fromkeys(end.cells) if _bare(name) in others), None):
            raise end.error(name, f"{name!r} may be the log's {others[_bare(name)]!r}: spell them the same")
        is_one_sided = own.isdisjoint(other) and {*market.ends[0].cells}.isdisjoint(market.ends[1].cells)
        if is_one_sided and own.isdisjoint(end.cells) and (moved := {x for x in new & other if not x.isdecimal()}):
            raise end.error(min(moved), f"{min(moved)!r} is at the other end in the log: swap the market's two sides")


def _bare(name: str) -> str:
    """Without the accents or the leading zeros that a typist or a spreadsheet may drop."""
    letters = unicodedata.normalize("NFKD", look_of(name))
    return "".join(each for each in letters if not unicodedata.combining(each)).lstrip("0")
