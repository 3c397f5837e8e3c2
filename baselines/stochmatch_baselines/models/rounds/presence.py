"""Who would be there in each round if nobody were ever matched: the chances of that, and samples of it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from stochmatch_env import BaseInstance
from stochmatch_env.arrays import Array
from stochmatch_env.instances import ARRIVAL_CHANCE, DEPARTURE_CHANCE
from stochmatch_env.models.rounds import Calendar, calendar_of


class Hazards(NamedTuple):
    """Of each vertex, before one round."""

    comes: Array  # If it is still to come.
    stays: Array  # If it was there in the round before.


class PresenceChances(NamedTuple):
    comes: Array  # That a vertex ever does.
    stay: Array  # The mean number of rounds for which it is there.
    meet: Array  # That an edge's ends are ever there together.


def has_chances(instance: BaseInstance) -> bool:
    """Whether it takes more than windows to say who is there."""
    return bool(instance.vertex_attributes.keys() & {ARRIVAL_CHANCE.name, DEPARTURE_CHANCE.name})


def hazards(calendar: Calendar, rounds: int) -> Iterator[Hazards]:
    for step in range(1, rounds + 1):
        is_open = (calendar.first <= step) & (step <= calendar.last)
        yield Hazards(calendar.arrival * is_open, (1 - calendar.departure) * is_open)


def presence_chances(instance: BaseInstance, rounds: int) -> PresenceChances:
    """A stay has no gaps, so two vertices begin to meet at most once: in a round to which one of them is new."""
    (u, v), meet = instance.edges.T, np.zeros(instance.num_edges)
    came, there, stay = np.zeros((3, instance.num_vertices))
    for comes, stays in hazards(calendar_of(instance, rounds), rounds):
        new, old = (1 - came) * comes, there * stays
        came, there = came + new, old + new
        stay += there
        meet += new[u] * there[v] + old[u] * new[v]
    return PresenceChances(came, stay, meet.clip(0, 1))


def draw_stays(calendar: Calendar, rng: np.random.Generator) -> tuple[Array, Array]:
    """Each vertex's first and last round. For one that never comes, the first is after the last."""
    waits, stays = rng.geometric(np.array([calendar.arrival, calendar.departure]).clip(1e-15))
    first = calendar.first + np.where(calendar.arrival > 0, waits - 1, calendar.last)
    return first, np.minimum(first + np.where(calendar.departure > 0, stays - 1, calendar.last), calendar.last)
