"""Who is still to come, as the exact solver packs it. A vertex that is gone has no live edge, and needs no mark."""

from typing import Any

import numpy as np

from stochmatch_env.arrays import Array
from stochmatch_env.compilation import jit_leaf
from stochmatch_env.models.rounds import Calendar

from ..commit.exact.states import SLOTS

CALENDAR = np.dtype(
    [
        ("vertices", "i8"),  # 0 if nobody comes or goes.
        ("rounds", "i8"),  # Of the episode.
        *[(name, "i8", SLOTS) for name in ("first", "last")],
        *[(name, "f8", SLOTS) for name in ("arrival", "departure")],
    ],
    align=True,
)


def fill_calendar(record: Any, calendar: Calendar, vertices: Array, rounds: int) -> None:
    record["vertices"], record["rounds"] = len(vertices), rounds
    for name, values in calendar._asdict().items():
        record[name][: len(vertices)] = values[vertices]


@jit_leaf
def after_change(graph: Any, live: int, coming: int, v: int) -> tuple[int, int]:
    """A vertex that was still to come has arrived, or one that was there has left."""
    if coming >> v & 1:
        return live, coming & ~(1 << v)
    return live & ~graph.at[v], coming


@jit_leaf
def next_change(calendar: Any, graph: Any, live: int, coming: int, rounds: int, v: int) -> tuple[int, int, int, float]:
    """With so many rounds left, bring the vertices from v on to this round, up to the first whose change is uncertain.

    Returns the state, that vertex and the chance of its change. The chance is 0 if there is no such vertex.
    """
    step, chance = calendar.rounds - rounds + 1, 0.0
    while v < calendar.vertices:
        if step > calendar.last[v]:
            live &= ~graph.at[v]
        elif live & graph.at[v] and step >= calendar.first[v]:
            chance = calendar.arrival[v] if coming >> v & 1 else calendar.departure[v]
            if 0 < chance < 1:
                break
            if chance == 1:
                live, coming = after_change(graph, live, coming, v)
        v, chance = v + 1, 0.0
    for each in range(calendar.vertices):  # So that equal states get equal keys.
        if live & graph.at[each] == 0:
            coming &= ~(1 << each)
    return live, coming, v, chance


@jit_leaf
def edges_there(calendar: Any, graph: Any, live: int, coming: int) -> int:
    for v in range(calendar.vertices):
        if coming >> v & 1:
            live &= ~graph.at[v]
    return live
