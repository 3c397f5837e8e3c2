"""A plan in the user's own ids."""

from dataclasses import dataclass, field

from stochmatch_env import ScreeningPool
from stochmatch_env.arrays import Array
from stochmatch_env.models.screening import are_chains, by_arc, in_best_order, members_of, values_of


@dataclass(frozen=True)
class PlannedTransplant:
    """One arc that an exchange may use.

    Attributes:
        u: the id of the donor's pair, or of an altruist.
        v: the id of the recipient's.
        donor: the donor's own id, or "" if that is not known.
        p: the chance that its crossmatch passes: 1 once it has.
        worth: what it earns if it takes place.
        chance: that it takes place.
        is_fallback: whether it is outside the planned cycle, and serves as recourse.
        passed: whether its crossmatch has been made, and has passed.
        untyped: the HLA loci at which the recipient has unacceptable antigens and the donor is not typed, or "".

    Examples:
        >>> PlannedTransplant("P1", "P2", "", 1.0, 1.0, 0.5, False).chance
        0.5
    """

    u: str
    v: str
    donor: str
    p: float
    worth: float
    chance: float
    is_fallback: bool
    passed: bool = False
    untyped: str = ""


@dataclass(frozen=True)
class PlannedExchange:
    """A cycle or a chain. Each vertex gives to the next, and the last of a cycle to the first.

    Attributes:
        kind: "cycle" or "chain".
        vertices: their ids. A chain starts with its altruist.
        value: what it earns on average.
        donors: for each transplant the donor's own id, or "" if that is not known.
        chances: for each transplant, the chance that its arc works: 1 once it has passed.
        transplants: all that may take place. With recourse, those include the arcs that a broken cycle falls back on.

    Examples:
        >>> PlannedExchange("cycle", ["P1", "P2"], 1.0, ["", ""], [1.0, 0.5]).value
        1.0
    """

    kind: str
    vertices: list[str]
    value: float
    donors: list[str]
    chances: list[float]
    transplants: list[PlannedTransplant] = field(default_factory=list)


def describe_plan(pool: ScreeningPool, exchanges: Array, p: Array, revealed: Array) -> list[PlannedExchange]:
    return sorted(describe_each(pool, exchanges, p, revealed), key=lambda exchange: -exchange.value)


def describe_each(pool: ScreeningPool, exchanges: Array, p: Array, revealed: Array) -> list[PlannedExchange]:
    exchanges, described = in_best_order(pool, exchanges, p), []
    members, is_chain, values = members_of(pool, exchanges), are_chains(pool, exchanges), values_of(pool, exchanges, p)
    usable, used, _ = by_arc(pool, exchanges, p)
    for row, own in enumerate(exchanges):
        arcs, ids = own[own >= 0].tolist(), [pool.ids[v] for v in members[row] if v >= 0]
        chances = dict(zip(usable[row].tolist(), used[row].tolist(), strict=True))
        listed = [arc for arc in arcs if p[arc]] + [arc for arc in chances if arc not in arcs and chances[arc]]
        transplants = []
        for arc in listed:
            (u, v), numbers = pool.edge_ids(arc), (float(p[arc]), float(pool.w[arc]), chances[arc])
            known = bool(revealed[arc] > 0), pool.untyped[arc] if pool.untyped else ""
            transplants.append(PlannedTransplant(u, v, pool.donors[arc], *numbers, arc not in arcs, *known))
        kind, donors = "chain" if is_chain[row] else "cycle", [pool.donors[arc] for arc in arcs]
        described.append(PlannedExchange(kind, ids, float(values[row]), donors, p[arcs].tolist(), transplants))
    return described
