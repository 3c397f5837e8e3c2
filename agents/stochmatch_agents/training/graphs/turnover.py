"""The mixture for turnover: markets that people flow through, and desks where most are there from the start."""

import dataclasses

import numpy as np

from stochmatch_env import Instance, Model, Padding, generate
from stochmatch_env.arrays import Array
from stochmatch_env.generators import make_generator
from stochmatch_env.instances import CAPACITY, TURNOVER, as_graph

from .markets import draw_graph_or_market
from .mixture import Size, choose, draw_numbers

PADDING = Padding(160, 2000).with_attributes([CAPACITY.name, *TURNOVER])

# How often each is drawn.
_FAMILIES = {"turnover": 3, "riders": 2, "hard-and-easy": 1.5, "shifts": 1.5}
_PATIENCES = {(1, 3): 8, (1, 1): 1, (2, 5): 1, None: 1.5}
_NUMBERS = {None: 12, "weighted": 1, "unweighted": 1, "unlikely": 0.5, "heavy": 2, "any": 1, "certain": 1}
_DESK_ROUNDS = {2: 2, 3: 4, 4: 2, 5: 2, 7: 1}
_DESK_SHARE, _SEATED_SHARE, _LIMITED_SHARE = 0.5, 0.08, 0.1


def draw_turnover(rng: np.random.Generator, model: Model) -> tuple[Instance, Model]:
    """An instance and its settings. Those vary unless the user has set any."""
    is_desk = rng.random() < _DESK_SHARE
    varies = model == Model(model.name)
    if varies:
        model = dataclasses.replace(model, rounds=choose(rng, _DESK_ROUNDS) if is_desk else int(rng.integers(8, 29)))
    instance = _desk(rng, model.rounds) if is_desk else _flow(rng)
    if varies and rng.random() < _LIMITED_SHARE:
        busy = instance.num_vertices / 2 / max(model.rounds, 1)  # About as many probes as a round would have.
        model = dataclasses.replace(model, round_size=int(busy * rng.uniform(0.3, 1.5)) + 1)
    return instance, model


def _around_one(rng: np.random.Generator, factor: float) -> float:
    return float(factor ** rng.uniform(-1, 1))


def _flow(rng: np.random.Generator) -> Instance:
    family, vertices = choose(rng, _FAMILIES), int(rng.integers(30, PADDING.vertices, endpoint=True))
    usual = make_generator(family, vertices=vertices).padding.edges  # type: ignore[attr-defined]
    edges = int(usual * min(1, rng.uniform(0.15, 2)))
    market = as_graph(generate(family, seed=rng, vertices=vertices, edges=edges, patience=choose(rng, _PATIENCES)))
    arrival, departure = (market.vertex_attribute(name) for name in ("arrival_chance", "departure_chance"))
    changes: dict[str, Array] = {
        "arrival_chance": 1 - (1 - arrival) ** _around_one(rng, 2),
        "departure_chance": 1 - (1 - departure) ** _around_one(rng, 2),
    }
    if kind := choose(rng, _NUMBERS):
        changes["p"], changes["w"] = draw_numbers(kind, rng, market.edges)
    if rng.random() < _SEATED_SHARE:
        changes["capacity"] = rng.integers(1, 4, vertices)
    return market.replace(**changes)


def _desk(rng: np.random.Generator, rounds: int) -> Instance:
    vertices = int(rng.integers(12, 60))
    edges = round(vertices * rng.uniform(1.5, 5))
    market = as_graph(draw_graph_or_market(rng, Size(vertices, edges, edges, vertices + 20, PADDING.vertices)))
    count = market.num_vertices

    def some() -> Array:
        return rng.random(count) < rng.choice([0, 0.3, 1])

    first, last = np.sort(rng.integers(1, max(rounds, 1), (2, count), endpoint=True), axis=0)
    return market.replace(
        first_step=np.where(some() & some(), first, 1),
        last_step=np.where(some(), last, rounds + 1),
        arrival_chance=np.where(some() & some(), rng.uniform(0.2, 0.9, count), 1),
        departure_chance=np.where(some(), rng.uniform(0, rng.uniform(0.05, 0.7), count), 0),
    )
