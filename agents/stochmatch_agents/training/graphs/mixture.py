"""The default mixture: a shape, a kind of probabilities and weights, and patience, each drawn at random."""

from collections.abc import Mapping
from typing import NamedTuple, TypeVar

import numpy as np

from stochmatch_baselines.graphs import piece_of
from stochmatch_env import UNLIMITED, BaseInstance, Instance, generate
from stochmatch_env.arrays import Array

from .shapes import draw_ends

# How often each is drawn.
_SHAPES = {"uniform": 11, "bipartite": 2.5, "lopsided": 1.5, "hubs": 2.5, "lattice": 2, "saidman": 2}
_KINDS = {
    "weighted": 5, "unweighted": 6.5, "unlikely": 2, "heavy": 1.5, "sure": 3, "uniform": 2, "any": 3,
    "correlated": 0.5, "spread": 1, "inverse": 1.5, "certain": 1.2,
}  # fmt: skip
_PATIENCES = {(1, 3): 15, (1, 1): 0.7, (2, 2): 2, (3, 3): 1, (1, 5): 1.5, (4, 10): 1.5, (UNLIMITED, UNLIMITED): 4}
_ROOMY_SHAPES = {"lopsided": 1.5, "hubs": 1.4, "lattice": 1.4}  # These need so many times the vertices.

SHORT_PATIENCE = 3
_CHANCES = 0.03, 0.97
_MAX_FAILURE_RATE = 0.9
T = TypeVar("T")


class Size(NamedTuple):
    """The exact solvers' cost grows with patience, so a patient graph may be given fewer edges."""

    vertices: int
    edges: int
    patient_edges: int
    pairs: int  # Of a kidney pool, which is then cut down to its edges.
    room: int  # The most vertices that fit.


def choose(rng: np.random.Generator, shares: Mapping[T, float]) -> T:
    weights = np.array(list(shares.values()))
    return list(shares)[rng.choice(len(shares), p=weights / weights.sum())]


def draw_graph(rng: np.random.Generator, size: Size, shapes: Mapping[str, float] = _SHAPES) -> BaseInstance:
    shape, (least, most) = choose(rng, shapes), choose(rng, _PATIENCES)
    edges = size.edges if least + most <= 2 * (SHORT_PATIENCE - 1) else min(size.patient_edges, size.edges)
    if shape == "saidman":
        failure_rate = _MAX_FAILURE_RATE * rng.uniform(*_CHANCES)
        patience = None if most == UNLIMITED else (least + most) // 2
        pool = generate(shape, seed=rng, pairs=size.pairs, failure_rate=failure_rate, patience=patience)
        return piece_of(pool, rng, size.room, edges)
    vertices = int(np.clip(round(size.vertices * edges / size.edges * _ROOMY_SHAPES.get(shape, 1)), 5, size.room))
    ends = draw_ends(shape, rng, vertices, edges)
    p, w = draw_numbers(choose(rng, _KINDS), rng, ends)
    return Instance(ends, p, w, rng.integers(least, most, vertices, endpoint=True), vertices=vertices)


def draw_numbers(kind: str, rng: np.random.Generator, ends: Array) -> tuple[Array, Array]:
    """Each edge's p and w. A kind with the name of a generator's family is like that family."""
    count = len(ends)
    p, w, ones = rng.uniform(0.1, 0.9, count), rng.uniform(0.1, 1, count), np.ones(count)
    sometimes_equal = w if rng.random() < 0.6 else ones
    match kind:
        case "unweighted":
            w = ones
        case "unlikely":
            p, w = rng.uniform(0.02, 0.3, count), sometimes_equal
        case "heavy":
            w = rng.lognormal(0, 1, count)
        case "sure":
            p = np.where(rng.random(count) < 0.25, 1, rng.uniform(0.5, 0.95, count))
        case "uniform":
            p, w = ones * rng.uniform(*_CHANCES), ones
        case "any":
            low, high = sorted([rng.uniform(*_CHANCES), float(rng.integers(2))])
            p = rng.uniform(low, high, count)
            w = rng.uniform(rng.random() ** 3, 1, count)
        case "correlated":
            p, w = rng.uniform(0.2, 1, ends.max() + 1)[ends].prod(1), ones
        case "spread":
            w = rng.lognormal(0, rng.uniform(1.5, 3), count)
        case "inverse":  # Every probe earns about the same on average.
            p = p if rng.random() < 0.5 else 10 ** rng.uniform(-2, 0, count)
            w = rng.lognormal(0, rng.uniform(0, 0.3), count) / p
        case "certain":
            p, w = rng.uniform(rng.choice([0.9, 1]), 1, count), sometimes_equal
    return p, w
