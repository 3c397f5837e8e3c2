"""A cell of antigens as a laboratory writes it, such as "HLA-A2, 24; B71(70); DRB1*04:01/05"."""

import re

from .nomenclature import ASSOCIATED, BESIDE_DR, BW, Antigen, allele_fields, exists, is_narrower, may_be_same, serotypes

LOCI = {
    **{name: name.removesuffix("W") for name in ("A", "AW", "B", "C", "CW", "DRB3", "DRB4", "DRB5")},
    **dict.fromkeys(("DR", "DRW", "DRB", "DRB1"), "DR"),
    **dict.fromkeys(("DQ", "DQW", "DQB", "DQB1"), "DQ"),
    **dict.fromkeys(("DP", "DPW", "DPB", "DPB1"), "DP"),
    **dict.fromkeys(("DQA", "DQA1"), "DQA"),
    **dict.fromkeys(("DPA", "DPA1"), "DPA"),
    "BW": BW,
}
"""Each locus by its spellings, in capitals."""

_NOTHING = "-", "–", "0", "X", "BLANK", "NA", "<NA>", "NAN", "NULL", "NONE", "NIL", "NO", "NEG", "NEGATIVE"
_PREFIX = re.compile(r"\b(?:ANTI|HLA)\b[-_ ]*|\bHLA")
_LOCUS = "|".join(sorted(LOCI, key=len, reverse=True))
_SPACED_LOCUS = re.compile(rf"\b({_LOCUS})(?:\s*:\s*|\s*\*\s*|\s+)(?=\d)")  # As in "A: 2" and "DRB1 04".
_GENE = re.compile(r"D[RQP][AB]\d")  # Alone, its digit is no antigen's.
_PIECE = re.compile(r"\((?P<bracket>[^()]*)\)|(?P<word>/?[^\s,;|+^~&()/]+)|(?P<stray>[()])")
_DASH = re.compile(r"(?<=[\d)])-(?=[A-Z])")  # Between the antigens of a haplotype.
_NAME = re.compile(
    rf"(?:(?P<locus>{_LOCUS})(?:\*|(?<!\d)|(?=\d\d)))?"  # So DRB15 is DR15, and DRB104 is DRB1*04.
    r"(?P<digits>[0-9]{1,8}(?::[0-9]{1,4}){0,3})"
    r"(?P<mark>:[A-Z]{2,5}|[GPNLSCAQ])?"  # A code for several alleles, a group, or how the allele is expressed.
)
_NULL_ALLELE = re.compile(r"\dN$")
_EXAMPLE = "write antigens as in A2, B71(70), Bw4 or DRB1*04:01, and nothing else"


def read_antigens(cell: str, locus: str | None = None) -> tuple[set[Antigen], set[str]]:
    """All that the cell may name, and the loci that it names. Raises ValueError with the cause.

    A bare number is of its column's `locus`, or else of the locus before it. A null allele names its locus alone.
    """
    text = _SPACED_LOCUS.sub(r"\1*", _DASH.sub(" ", _PREFIX.sub("", cell.upper())))
    text = re.sub(r"/\s+", "/", re.sub(r"#?\bN/A\b", "", text))
    found, loci, latest = list[Antigen](), set[str](), list[Antigen]()
    for piece in _PIECE.finditer(text):
        word = (piece["word"] or "").removeprefix("/")
        if word in _NOTHING:
            continue
        if piece["stray"] or (piece["bracket"] is not None and not latest):
            raise ValueError(f"the brackets in {cell!r} follow no antigen, or are not closed")
        if piece["bracket"] is not None:
            del found[-len(latest) :]
            latest = _with_bracket(latest, piece["bracket"])
        else:
            latest = _read_word(word, locus, latest[0] if latest else None, piece["word"].startswith("/"))
            loci.add(latest[0].locus)
            latest = [] if _NULL_ALLELE.search(word) else latest
        found += latest
    return set(found), loci


def _with_bracket(named: list[Antigen], inside: str) -> list[Antigen]:
    """A bracket holds the broad antigen, the split or the epitope of what stands before it."""
    others = read_antigens(inside, named[0].locus)[0]
    epitopes = {other for other in others if other.locus == BW}
    others -= epitopes
    if not all(any(may_be_same(other, each) for each in named) for other in others):
        raise ValueError(f"({inside}) is not the broad antigen or a split of the one before it: {_EXAMPLE}")
    says_more = others and all(is_narrower(other, named[0]) for other in others)
    return [*(sorted(others) if says_more else named), *epitopes]


def _read_word(word: str, column: str | None, previous: Antigen | None, is_alternative: bool) -> list[Antigen]:
    """Each antigen that one word may mean."""
    if _GENE.fullmatch(word):
        raise ValueError(f"{word!r} is a gene: name its allele, or its antigen, such as DR52 for DRB3")
    if (name := _NAME.fullmatch(f"B{word}" if word in ("W4", "W6") and column == "B" else word)) is None:
        raise ValueError(f"{word.lower()!r} is no antigen: {_EXAMPLE}")
    locus = _locus_of(name["locus"], column, previous, is_alternative)
    if locus is None:
        raise ValueError(f"{word!r} has no locus: write it as in A2, or head its column with one, as in 'donor HLA-A'")
    readings = _readings(locus, name["digits"], name["mark"] or "")
    if is_alternative and previous and len(previous.fields) == 2 and word.isdecimal() and len(word) <= 3:
        readings.append(Antigen(locus, (previous.fields[0], int(word))))  # As in A*02:01/05.
        readings = readings[-1:] if word.startswith("0") else readings
    if not (known := [each for each in readings if exists(each)]):
        raise ValueError(f"{word!r} is no antigen of the locus {locus}: {_EXAMPLE}")
    return known


def _locus_of(written: str | None, column: str | None, previous: Antigen | None, is_alternative: bool) -> str | None:
    if written:
        return LOCI[written]
    if previous and (is_alternative or not column):
        return "DR" if not previous.fields else previous.locus
    return column


def _readings(locus: str, digits: str, mark: str) -> list[Antigen]:
    if (locus, digits) in ASSOCIATED:
        return [Antigen(locus, fields) for fields in allele_fields(ASSOCIATED[locus, digits])]
    if ":" in digits:
        fields = allele_fields(digits)[0][:2]
    elif len(digits) in (4, 6, 8):  # The older spelling, as in A*0201.
        fields = int(digits[:2]), int(digits[2:4])
    else:
        fields = (int(digits),)
    if locus == BW and not exists(Antigen(BW, fields)):  # An older name, as in Bw52.
        locus = "B"
    if locus.startswith("DR") and len(fields) == 1 and fields[0] in BESIDE_DR:
        return [Antigen(BESIDE_DR[fields[0]], ())]
    if locus == "DP" and len(digits) == 3:  # DP401 is DPB1*04:01 to most, but DPB1*401 exists too.
        return [Antigen(locus, (int(digits[0]), int(digits[1:]))), Antigen(locus, fields)]
    antigen = Antigen(locus, fields)
    if mark in ("G", "P") and exists(antigen):  # A group of alleles, which share the antigen of the one that names it.
        return [Antigen(locus, (number,)) for number in sorted(serotypes(antigen) or fields[:1])]
    return [antigen]
