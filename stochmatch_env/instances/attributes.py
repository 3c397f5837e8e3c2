"""The attributes of nodes and edges, which graph files and networkx graphs share."""

import reprlib
from numbers import Real
from typing import Any

from .headings import read_heading
from .numerals import Percentage, parse_number


class NodeAttributes(dict[str, Any]):
    """GraphML cannot hold None, so an unlimited patience is left out, and is None when asked for."""

    def __missing__(self, name: str) -> None:
        if name != "patience":
            raise KeyError(name)


def read_number(name: str, value: Any) -> float:
    """Raises ValueError with the cause. Only in a chance, which has no thousands, is a comma surely a decimal mark."""
    heading = read_heading(name)
    is_chance = heading.role in ("p", "failure", "cpra")
    if isinstance(value, bool) or not isinstance(value, str | Real) or (type(value) is int and abs(value) > 1e300):
        raise ValueError(f"must be a number, not {reprlib.repr(value)}")
    if not isinstance(value, str):
        return Percentage(float(value) / 100) if is_chance and heading.percent else float(value)
    mark = "." if "," not in value else "," if is_chance else None
    return parse_number(value.strip(), mark, is_chance and heading.percent)


def success_from(failure: float) -> float:
    """Raises ValueError with the cause."""
    if not 0 <= failure <= 1:
        raise ValueError(f"the chance of failure is {failure:g}, outside [0, 1]")
    return round(1 - failure, 15)
