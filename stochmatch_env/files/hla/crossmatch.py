"""The virtual crossmatch: a donor's antigens against those that a recipient must avoid."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...arrays import BoolArray
from .nomenclature import BESIDE_DR, BW, Antigen, epitopes, linked, may_be_same

_BESIDE_DR = frozenset(BESIDE_DR.values())


class Typing(NamedTuple):
    """A donor's antigens, or a recipient's unacceptable ones."""

    antigens: frozenset[Antigen] = frozenset()
    loci: frozenset[str] = frozenset()


def _carried(donor: Typing) -> set[Antigen]:
    """Her antigens and what they imply: Bw4 and Bw6, and DR51 to DR53 unless those were typed."""
    antigens = set(donor.antigens)
    for antigen in donor.antigens:
        antigens |= epitopes(antigen)
        if not donor.loci & _BESIDE_DR:
            antigens |= linked(antigen)
    return antigens


def clashes(donors: Sequence[Typing], recipients: Sequence[Typing]) -> BoolArray:
    """By donor and recipient: whether she may have an antigen that is unacceptable."""
    carriers, avoiders = _holders(map(_carried, donors)), _holders(each.antigens for each in recipients)
    found = np.zeros((len(donors), len(recipients)), bool)
    for unacceptable, avoiding in avoiders.items():
        carrying = {donor for own, holders in carriers.items() if may_be_same(own, unacceptable) for donor in holders}
        found[np.ix_(sorted(carrying), avoiding)] = True
    return found


def _holders(people: Iterable[Iterable[Antigen]]) -> dict[Antigen, list[int]]:
    holders = defaultdict(list)
    for person, antigens in enumerate(people):
        for antigen in antigens:
            holders[antigen].append(person)
    return holders


@lru_cache(maxsize=4096)
def untyped_loci(typed: frozenset[str], listed: frozenset[str]) -> str:
    """Those of a recipient's loci at which a donor is not typed, as in "C DQ". A clash there cannot be seen."""
    missing = listed - typed
    if "B" in typed:
        missing -= {BW}
    if typed & {"DR", *_BESIDE_DR}:
        missing -= _BESIDE_DR
    return " ".join(sorted(missing))
