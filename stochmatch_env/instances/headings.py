"""The names that people give to columns and attributes."""

import re
from functools import lru_cache

_NAMES = {
    "u": "u source src from tail left node1 vertex1 id1 nodea vertexa sourceid fromid",
    "v": "v target dst to head right node2 vertex2 id2 nodeb vertexb targetid toid dest destination",
    "p": "p prob probability chance likelihood successprobability successprob psuccess",
    "w": "w weight value reward profit utility",
    "id": "id vertex node name pair vertexid nodeid",
    "patience": "patience timeout t",
    "rate": "rate arrivalrate arrivals",
    "altruist": "altruist",
    "outcome": "outcome result success exists matched",
}
_ROLES = {name: role for role, names in _NAMES.items() for name in names.split()}


@lru_cache(maxsize=1024)
def role_of(heading: str) -> str | None:
    """What a column holds, whatever its case, spacing, punctuation or bracketed unit."""
    return _ROLES.get(re.sub(r"\([^()]*\)|\[[^][]*\]|[\W_]", "", heading[:200].lower()))
