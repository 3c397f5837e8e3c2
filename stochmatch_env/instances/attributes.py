"""The attributes of nodes and edges, which GraphML files and networkx graphs share."""

from collections.abc import Mapping
from typing import Any

from .headings import role_of
from .numerals import parse_number

ROLES = {"node": ("patience", "rate"), "edge": ("p", "w")}
_PREFERRED = ("patience", "rate", "p", "w", "weight")  # These win over other names for the same thing, in this order.


class NodeAttributes(dict[str, Any]):
    """GraphML cannot hold None, so an unlimited patience is left out, and is None when asked for."""

    def __missing__(self, name: str) -> None:
        if name != "patience":
            raise KeyError(name)


def read_number(role: str, text: str) -> float:
    """Raises ValueError with the cause. Only in p, which has no thousands, is a comma surely a decimal mark."""
    if "," not in text:
        return parse_number(text, ".")
    return parse_number(text, "," if role == "p" else None)


def by_role(attributes: Mapping[Any, Any], kind: str) -> dict[str, Any]:
    """What the attributes of a "node" or an "edge" say of each of its roles. Raises ValueError with the cause."""
    names: dict[str, list[str]] = {}
    for name in attributes:
        if isinstance(name, str) and (role := role_of(name)) in ROLES[kind]:
            names.setdefault(role, []).append(name)
    values = {}
    for role, candidates in names.items():
        name, *others = [name for name in _PREFERRED if name in candidates][:1] or candidates
        if others:
            raise ValueError(f"the attributes {name!r} and {others[0]!r} could each be {role}: keep one")
        value = attributes[name]
        try:
            values[role] = read_number(role, value.strip()) if isinstance(value, str) else value
        except ValueError as error:
            raise ValueError(f"{role} {error}") from None
    return values
