"""--columns, which gives the roles of a table's columns by their positions or by their headings."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from ...errors import InputError, option, unknown, wrong_type
from ...instances.vertex_attributes import OPTIONAL, PATIENCE, RATE
from ...text.headings import UnclearHeadingError, choose, remarks_on, role_of

Columns = str | Sequence[str] | Mapping[str, str]
Names = Sequence[tuple[str, str]]  # Roles, each with a heading.
SKIP = "_"
EDGE_ROLES = "u", "v", "p", "failure", "w"
OUTCOME = "outcome"
_SAME_MEANING = {"score": "w"}
_BEFORE_A_ROLE = re.compile(r",(?=\s*\w+\s*=)")  # A heading may have commas of its own.


class ColumnRoles(NamedTuple):
    """At most one of the two is not empty."""

    by_position: list[str]
    by_name: Names


def vertex_roles() -> list[str]:
    return ["id", "side", "role", "altruist", "cpra", PATIENCE.name, RATE.name, *OPTIONAL]


def parse_columns(columns: Columns | None) -> ColumnRoles:
    if columns is None:
        return ColumnRoles([], [])
    if isinstance(columns, Mapping):
        entries = [f"{role}={name}" for role, name in columns.items()]
    elif isinstance(columns, str):
        entries = _BEFORE_A_ROLE.split(columns) if "=" in columns else columns.split(",")
    elif isinstance(columns, Sequence):
        entries = [str(entry) for entry in columns]
    else:
        raise wrong_type("columns", columns, 'text such as "u,v,p" or "p=NAME", a list or a dictionary')
    roles = [entry.partition("=")[0].strip().lower() for entry in entries]
    names = [entry.partition("=")[2].strip() for entry in entries]
    is_by_name = any("=" in entry for entry in entries)
    if is_by_name and not all(names):
        raise InputError(
            f"{option('columns')} takes roles in order, such as u,v,p, or each with a heading, such as u=NAME,p=NAME"
        )
    _check_roles(roles, [*EDGE_ROLES, SKIP, *([*vertex_roles(), OUTCOME] if is_by_name else [])])
    if is_by_name:
        return ColumnRoles([], list(zip(roles, names, strict=True)))
    if not {"u", "v"} <= {*roles}:
        raise InputError(f"{option('columns')} needs u and v")
    return ColumnRoles(roles, [])


def _check_roles(roles: list[str], known: list[str]) -> None:
    for role in roles:
        if role not in known:
            raise unknown(f"role in {option('columns')}", role, known)
        if role != SKIP and roles.count(role) > 1:
            raise InputError(f"{option('columns')} names {role} twice")
    if {"p", "failure"} <= {*roles}:
        raise InputError(f"{option('columns')} takes at most one of p and failure")


def positions_of(name: str, headings: Sequence[str]) -> list[int]:
    """Case, spacing and a comment's mark count only where they tell two headings apart."""

    def plain(text: str) -> str:
        return " ".join(text.casefold().removeprefix("#").split())

    exact = [i for i, heading in enumerate(headings) if heading == name]
    return exact or [i for i, heading in enumerate(headings) if heading and plain(heading) == plain(name)]


def among(names: Names, headings: Sequence[str]) -> Names:
    """Those that are among these headings."""
    return [(role, name) for role, name in names if positions_of(name, headings)]


def contradictions(headings: Mapping[str, str]) -> list[str]:
    """A remark on each heading that --columns gives another role than it has."""
    stated = {role: role_of(heading) or role for role, heading in headings.items()}
    return [
        f"{option('columns')} reads {heading!r} as {role}, against its heading"
        for role, heading in headings.items()
        if _SAME_MEANING.get(stated[role], stated[role]) != role
    ]


def assign_names(headings: Sequence[str], names: Names, what: str = "column") -> tuple[list[str], dict[str, int]]:
    """The headings, with "" for those to skip, and the position of each role. Raises ValueError with the cause."""
    positions, taken = dict[str, int](), set[int]()
    for role, name in names:
        found = positions_of(name, headings)
        if not found:
            raise unknown(f"{what} in {option('columns')}", name, filter(None, headings))
        if taken & {*found}:
            raise ValueError(f"{option('columns')} names {name!r} twice")
        if role != SKIP and len(found) > 1:
            raise ValueError(f"{len(found)} {what}s are called {name!r}: rename one")
        if role != SKIP:
            positions[role] = found[0]
        taken.update(found)
    skipped = taken - {*positions.values()}
    return ["" if i in skipped else heading for i, heading in enumerate(headings)], positions


def find_roles(
    headings: Sequence[str],
    roles: Iterable[str],
    known: Mapping[str, int],
    mention: Callable[[str], None],
    what: str = "column",
) -> dict[str, int]:
    """The `known` positions, and those of the other roles that a heading has. Raises ValueError with the cause."""
    try:
        chosen = choose(headings, roles, f"{what}s", known)
    except UnclearHeadingError as error:
        raise ValueError(f"{error}{_naming_advice(error.roles)}") from None
    for remark in remarks_on(headings[i] for role, i in chosen.items() if role not in known):
        mention(remark)
    return chosen


def _naming_advice(roles: tuple[str, ...]) -> str:
    if not {*roles} <= {*EDGE_ROLES, *vertex_roles(), OUTCOME}:
        return ""
    flags = ["u=NAME,v=NAME"] if roles == ("u", "v") else [f"{role}=NAME" for role in roles]
    return f", or say which with {' or '.join(option('columns', flag) for flag in flags)}"
