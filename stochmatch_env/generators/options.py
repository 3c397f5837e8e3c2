"""Options that take one number or a range."""

from collections.abc import Sequence
from typing import Any, TypeAlias

from ..errors import InputError, check_int
from ..instances.base import MAX_WEIGHT
from ..instances.checks import UNLIMITED

Range: TypeAlias = float | Sequence[float]


def _ends(name: str, value: Any) -> tuple[Any, Any]:
    ends = tuple(value) if isinstance(value, list | tuple) else (value, value)
    if len(ends) != 2:
        raise InputError(f"{name} must be one number or a pair (low, high), not {value!r}")
    return ends


def number_range(name: str, value: Range, most: float = MAX_WEIGHT) -> tuple[float, float]:
    low, high = _ends(name, value)
    if not (isinstance(low, int | float) and isinstance(high, int | float) and 0 <= low <= high <= most):
        raise InputError(f"{name} must be a number or a rising pair of numbers in [0, {most:g}], not {value!r}")
    return float(low), float(high)


def patience_range(value: Range | None) -> tuple[int, int]:
    """None is unlimited."""
    return whole_range("patience", UNLIMITED if value is None else value, UNLIMITED)


def whole_range(name: str, value: Range, most: int) -> tuple[int, int]:
    low, high = _ends(name, value)
    return check_int(name, low, 0, most), check_int(name, high, low, most)
