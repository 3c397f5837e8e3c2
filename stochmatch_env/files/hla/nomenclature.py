"""Which HLA names may stand for the same molecule.

The relations are those of the WHO Nomenclature Committee and the HLA Dictionary (hla.alleles.org). A *broad* antigen
has been divided into *splits*, and each antigen is the product of many *alleles*.
"""

from functools import cache
from typing import NamedTuple

BW = "Bw"  # Bw4 and Bw6 are parts of many antigens of the loci A and B. They count as a locus of their own.
BESIDE_DR = {51: "DRB5", 52: "DRB3", 53: "DRB4"}  # These three antigens come from other genes than the rest of DR.


class Antigen(NamedTuple):
    """A2 is ("A", (2,)), and the allele A*02:01 is ("A", (2, 1)). Without fields, it is any product of its locus."""

    locus: str
    fields: tuple[int, ...]


def _numbers(text: str) -> list[int]:
    return [int(word) for word in text.split()]


_SPLITS: dict[str, dict[int, tuple[int, ...]]] = {
    "A": {9: (23, 24), 10: (25, 26, 34, 66), 19: (29, 30, 31, 32, 33, 74), 28: (68, 69)},
    "B": {
        5: (51, 52),
        12: (44, 45),
        14: (64, 65),
        15: (62, 63, 75, 76, 77, 71, 72),  # The last two are B70's, but a molecular typing calls them B15 as well.
        16: (38, 39),
        17: (57, 58),
        21: (49, 50),
        22: (54, 55, 56),
        40: (60, 61),
        70: (71, 72),
    },
    "C": {3: (9, 10)},
    "DR": {2: (15, 16), 3: (17, 18), 5: (11, 12), 6: (13, 14)},
    "DQ": {1: (5, 6), 3: (7, 8, 9)},
}
_UNSPLIT = {
    "A": _numbers("1 2 3 11 36 43 80"),
    "B": _numbers("7 8 13 18 27 35 37 41 42 46 47 48 53 59 67 73 78 81 82 83"),
    "C": _numbers("1 2 4 5 6 7 8 12 14 15 16 17 18"),
    "DR": _numbers("1 4 7 8 9 10"),
    "DQ": _numbers("2 4"),
}
_FIRST_FIELDS = {"DRB3": 3, "DRB4": 3, "DRB5": 3, "DQA": 6, "DPA": 4, "DP": 9999}  # The greatest at each other locus.
# The alleles that have another antigen than the one that their first field names. A few have several.
_ALLELES_OF = {
    "A": {9: "24:05 24:19 24:22", 10: "26:10 26:15 26:26 66:03", 19: "33:09", 28: "68:10 68:12 68:17 68:26"},
    "B": {
        5: "51:16",
        12: "44:15",
        13: "13:04",
        15: "13:04",
        16: "38:03 38:09",
        17: "58:08",
        21: "13:04 40:05 40:26 44:42",
        22: "55:05 55:09 55:12 55:16 56:03",
        35: "15:68",
        40: "40:05",
        41: "40:39",
        42: "07:31",
        45: "44:09 50:02",
        47: "44:16",
        54: "55:07",
        55: "56:10 56:12",
        56: "55:08",
        60: "40:01 40:07 40:10 40:14 40:31 40:34 40:48 40:52 40:54",
        61: "40:02 40:03 40:04 40:06 40:09 40:11 40:16 40:20 40:27 40:29 40:35 40:50 40:53 40:56 40:70",
        62: "15:01 15:04 15:05 15:06 15:07 15:15 15:20 15:24 15:25 15:27 15:28 15:30 15:32 15:34 15:35 15:39 15:45 "
        "15:48 15:58 15:70 15:71 15:73 15:82 15:84 15:96 15:102 15:107",
        63: "15:16 15:17",
        64: "14:01",
        65: "14:02",
        70: "15:09 15:37 15:51 15:80 15:103 15:114",
        71: "15:10 15:18 15:93 15:108",
        72: "15:03 15:46",
        75: "15:02 15:08 15:11 15:21 15:31",
        76: "15:12 15:14 15:19",
        77: "15:13",
        78: "56:06",
    },
    "C": {9: "03:03", 10: "03:02 03:04 03:06 03:26 03:28"},
    "DR": {
        2: "15:08 16:03",
        5: "12:04",
        6: "14:16 14:17 14:18",
        8: "14:15",
        11: "08:31",
        13: "11:16 14:53",
        14: "13:54",
        17: "03:01 03:04 03:10 03:11",
        18: "03:02 03:03",
    },
    "DQ": {1: "06:11 06:12", 7: "03:01 03:04", 8: "03:02 03:05 03:10", 9: "03:03"},
}
# The associated antigens that are not simply the allele with the same four digits.
ASSOCIATED = {
    ("A", "203"): "02:03",
    ("A", "210"): "02:10",
    ("A", "2403"): "24:03 24:10 24:23 24:33",
    ("B", "703"): "07:03",
    ("DR", "103"): "01:03",
}
_WITH_BW4 = {"A": _numbers("23 24 25 32"), "B": _numbers("13 27 37 38 44 47 49 51 52 53 57 58 59 63 77")}
_OTHER_BW = {(8, 2): 4, (8, 3): 4, (15, 24): 4, (18, 9): 4, (27, 8): 6, (40, 13): 4, (40, 19): 4, (47, 2): 6}  # Of B.
_LINKED = {51: (15, 16), 52: (11, 12, 13, 14, 17, 18), 53: (4, 7, 9)}  # The DR antigens that are inherited with each.


def allele_fields(names: str) -> list[tuple[int, ...]]:
    return [tuple(map(int, name.split(":"))) for name in names.split()]


def _splits(locus: str, number: int) -> set[int]:
    return set(_SPLITS[locus].get(number, (number,)))


@cache
def serotypes(antigen: Antigen) -> frozenset[int]:
    """The finest antigens that it may be. There are none at a locus that is named by its alleles alone."""
    locus, fields = antigen
    if locus not in _SPLITS:
        return frozenset()
    numbers = [number for number, alleles in _ALLELES_OF[locus].items() if fields in allele_fields(alleles)]
    numbers = numbers or [fields[0]]
    return frozenset(split for number in numbers for split in _splits(locus, number))


def exists(antigen: Antigen) -> bool:
    """Whether its first field is one that its locus has."""
    locus, fields = antigen
    if locus == BW:
        return fields in ((4,), (6,))
    if locus in _FIRST_FIELDS:
        return not fields or 1 <= fields[0] <= _FIRST_FIELDS[locus]
    splits = _SPLITS[locus]
    return fields[0] in (*_UNSPLIT[locus], *splits, *(split for each in splits.values() for split in each))


def may_be_same(first: Antigen, second: Antigen) -> bool:
    """Two alleles are the same only by name. Anything less exact is the same as whatever it may stand for."""
    if first.locus != second.locus:
        return False
    shared = min(len(first.fields), len(second.fields))
    if first.fields[:shared] == second.fields[:shared]:
        return True
    return shared < 2 and bool(serotypes(first) & serotypes(second))


def is_narrower(first: Antigen, second: Antigen) -> bool:
    """Of two names for one antigen, whether the first says more."""
    if len(first.fields) != len(second.fields):
        return len(first.fields) > len(second.fields)
    return serotypes(first) < serotypes(second)


def epitopes(antigen: Antigen) -> set[Antigen]:
    """Whichever of Bw4 and Bw6 it may carry. Every antigen of B has one of them."""
    locus, fields = antigen
    if locus == "B" and fields in _OTHER_BW:
        return {Antigen(BW, (_OTHER_BW[fields[0], fields[1]],))}
    found = set()
    for number in serotypes(antigen):
        if number in _WITH_BW4.get(locus, ()):
            found.add(Antigen(BW, (4,)))
        elif locus == "B":
            found.add(Antigen(BW, (6,)))
    return found


def linked(antigen: Antigen) -> set[Antigen]:
    """Whichever of DR51, DR52 and DR53 are usually inherited with it."""
    numbers = serotypes(antigen) if antigen.locus == "DR" else frozenset()
    return {Antigen(BESIDE_DR[number], ()) for number, partners in _LINKED.items() if numbers & {*partners}}
