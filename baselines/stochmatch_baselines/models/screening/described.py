"""A plan in the user's own ids."""

from dataclasses import dataclass

from stochmatch_env import ScreeningPool
from stochmatch_env.arrays import Array
from stochmatch_env.models.screening import are_chains, members_of, values_of


@dataclass(frozen=True)
class PlannedExchange:
    """A cycle or a chain. Each vertex gives to the next, and the last of a cycle to the first.

    Attributes:
        kind: "cycle" or "chain".
        vertices: their ids. A chain starts with its altruist.
        value: what it earns on average.
        donors: for each transplant the donor's own id, or "" if that is not known.
        chances: for each transplant, the chance that its arc works: 1 once it has passed.

    Examples:
        >>> PlannedExchange("cycle", ["P1", "P2"], 1.0, ["", ""], [1.0, 0.5]).value
        1.0
    """

    kind: str
    vertices: list[str]
    value: float
    donors: list[str]
    chances: list[float]


def describe_plan(pool: ScreeningPool, exchanges: Array, p: Array) -> list[PlannedExchange]:
    described = []
    facts = exchanges, members_of(pool, exchanges), are_chains(pool, exchanges), values_of(pool, exchanges, p)
    for row, members, is_chain, value in zip(*facts, strict=True):
        arcs, ids = row[row >= 0], [pool.ids[v] for v in members if v >= 0]
        donors = [pool.donors[arc] for arc in arcs]
        described.append(PlannedExchange("chain" if is_chain else "cycle", ids, float(value), donors, p[arcs].tolist()))
    return sorted(described, key=lambda exchange: -exchange.value)
