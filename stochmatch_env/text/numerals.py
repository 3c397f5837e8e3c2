"""Numbers with either decimal mark, thousands separators and percent signs."""

import re
import reprlib
from collections.abc import Iterable
from decimal import Decimal
from numbers import Real
from typing import Any

from .headings import read_heading

_PLAIN = re.compile(r"[-+]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]{1,4})?")
_EITHER_WAY = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")  # 1,234 or 1.234
_SPACING = "'’ \u00a0\u202f\u2009"  # noqa: RUF001
_MISSING = frozenset(("", "-", "–", "?", "na", "n/a", "#n/a", "<na>", "nan", "null", "none"))
_ONE_PERCENT = 0.01
_CURRENCY = r"(?P<sign>[A-Z]{0,3}[$£¥€₩₪₫₱₴₹₺₽฿]|USD|EUR|GBP|CHF|CAD|AUD|JPY|kr\.?|zł)"
_AFTER_A_SIGN = re.compile(rf"(?P<minus>[-−]?){_CURRENCY}\s*(?P<number>[^%]+)")
_BEFORE_A_SIGN = re.compile(rf"(?P<minus>)(?P<number>[^%]*[0-9])\s*{_CURRENCY}")
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9][0-9]{{0,2}}([{other}{_SPACING}][0-9]{{3}})+([{mark}][0-9]*)?")
    for mark, other in (".,", ",.")
}


class Percentage(float):
    """A number that was written in percent, and has been divided by 100. No other scale may be applied to it."""


class ByHeading(Percentage):
    """A number without a sign of its own, under a heading that says percent."""


def look_like_fractions(values: Iterable[object]) -> bool:
    """Whether a heading says percent, though none of the numbers below it is above 1."""
    return 0 < max((value for value in values if isinstance(value, ByHeading)), default=0) <= _ONE_PERCENT


def fractions_refusal(what: str) -> str:
    return f"{what} should be in percent, but none is above 1: multiply them by 100, or give each its own % sign"


def split_currency(text: str) -> tuple[str, str]:
    """An amount's currency sign, or "" if it has none; and its number."""
    if not text.strip("0123456789."):  # Most cells need no more than this.
        return "", text
    if found := _AFTER_A_SIGN.fullmatch(text) or _BEFORE_A_SIGN.fullmatch(text):
        return found["sign"], found["minus"] + found["number"]
    return "", text


def is_missing(text: str) -> bool:
    """Whether a cell is empty, or holds what people and programs write for a value that is not known."""
    return text.lower() in _MISSING


def reads_either_way(text: str) -> bool:
    """Whether a number's comma or point could be a decimal mark or a thousands separator, as in 1.234."""
    return bool(_EITHER_WAY.fullmatch(text.removesuffix("%")))


def decimal_mark(cells: Iterable[str], fractions: Iterable[str], default: str | None) -> str | None:
    """The mark that a file's unambiguous numbers agree on. `fractions` cannot hold thousands, so all of them count."""
    marks = {mark for cell in fractions for mark in ".," if mark in cell}
    for cell in cells:
        last = max(".,", key=cell.rfind)
        if last not in marks and cell.count(last) == 1 and not _EITHER_WAY.fullmatch(cell):
            marks.add(last)
    return default if not marks else marks.pop() if len(marks) == 1 else None


def parse_number(text: str, mark: str | None, percent: bool = False) -> float:
    """Raises ValueError with the cause. `mark` settles only what could be read either way."""
    if mark == "." and not percent and _PLAIN.fullmatch(text):
        return float(text)
    if not text:
        raise ValueError("is empty")
    digits = text.removesuffix("%").strip().replace("−", "-")
    if mark is None and _EITHER_WAY.fullmatch(digits):
        raise ValueError(
            f"{text!r} may hold a decimal mark or a thousands separator: write it with more or no decimals"
        )
    for candidate in (",", ".") if mark == "," else (".", ","):
        plain = re.sub(rf"[^-+0-9{candidate}]", "", digits) if _GROUPED[candidate].fullmatch(digits) else digits
        if _PLAIN.fullmatch(plain := plain.replace(candidate, ".")):
            if text.endswith("%"):
                return Percentage(Decimal(plain).scaleb(-2))
            return ByHeading(Decimal(plain).scaleb(-2)) if percent else float(plain)
    raise ValueError(f"must be a number, not {text!r}")


def read_number(name: str, value: Any) -> float:
    """Raises ValueError with the cause. Only in a chance, which has no thousands, is a comma surely a decimal mark."""
    heading = read_heading(name)
    is_chance = heading.role in ("p", "failure", "cpra")
    if isinstance(value, bool) or not isinstance(value, str | Real) or (type(value) is int and abs(value) > 1e300):
        raise ValueError(f"must be a number, not {reprlib.repr(value)}")
    if not isinstance(value, str):
        return ByHeading(float(value) / 100) if is_chance and heading.percent else float(value)
    mark = "." if "," not in value else "," if is_chance else None
    return parse_number(value.strip(), mark, is_chance and heading.percent)


def success_from(failure: float) -> float:
    """Raises ValueError with the cause."""
    if not 0 <= failure <= 1:
        raise ValueError(f"the chance of failure is {failure:g}, outside [0, 1]")
    return round(1 - failure, 15)
