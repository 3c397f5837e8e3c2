"""For each model that has an exact solver to imitate: the instances and settings that it can label in time."""

import dataclasses
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from stochmatch_env import BaseInstance, Model, Padding, generate
from stochmatch_env.instances import CAPACITY, WINDOWS, as_graph

from .arrivals import draw_arrivals
from .markets import draw_graph_or_market
from .mixture import Size, choose, draw_graph

# How often each setting is drawn, where the user has left them all at their defaults.
_ROUNDS = {1: 1, 2: 4, 3: 5, 4: 2, 5: 1, 7: 0.7, 12: 0.5, 50: 0.3}
_ROUND_SIZES = {None: 15, 1: 1.5, 2: 3, 3: 2.5, 4: 1.2, 5: 1, 7: 0.7}
_UNTESTED_SHARE, _SETS_SHARE, _UNLIMITED_SHARE = 0.3, 0.12, 0.3
_FEW_ROUNDS, _FEW_MOVES = 3, 6


class SizeRanges(NamedTuple):
    """Ranges of the edges that the solver labels in a few hundredths of a second."""

    edges: tuple[int, int]
    patient_edges: tuple[int, int]
    vertices: tuple[int, int] = 7, 17


class ImitationTask(NamedTuple):
    padding: Padding  # Of the labelled states.
    sizes: Callable[[Model], SizeRanges]
    solver_options: dict[str, int]  # A harder graph is dropped, since easier ones teach more in the same time.
    draw: Callable[[np.random.Generator, Size], BaseInstance]
    vary: Callable[[np.random.Generator, Model], Model] = lambda rng, model: model


def _vary_rounds(rng: np.random.Generator, model: Model) -> Model:
    return dataclasses.replace(model, rounds=choose(rng, _ROUNDS), round_size=choose(rng, _ROUND_SIZES))


def _vary_tests(rng: np.random.Generator, model: Model) -> Model:
    return dataclasses.replace(_vary_rounds(rng, model), untested=bool(rng.random() < _UNTESTED_SHARE))


def _has_few_moves(model: Model) -> bool:
    """Then larger and sparser graphs can be solved, on which room in a round is as scarce as on a large one."""
    return model.round_size is not None and model.rounds * model.round_size <= _FEW_MOVES


def _query_sizes(model: Model) -> SizeRanges:
    return SizeRanges((12, 17), (11, 17), (7, 14)) if _has_few_moves(model) else SizeRanges((9, 13), (7, 10), (5, 9))


def _rounds_sizes(model: Model) -> SizeRanges:
    if _has_few_moves(model):
        return SizeRanges((16, 25), (16, 25), (9, 22))
    return (
        SizeRanges((14, 21), (12, 18), (7, 12))
        if model.rounds <= _FEW_ROUNDS
        else SizeRanges((11, 17), (10, 14), (6, 11))
    )


def _draw_for_tests(rng: np.random.Generator, size: Size) -> BaseInstance:
    """Sometimes sets of three. Most vertices get a budget, since without one every edge can be tested."""
    if rng.random() < _SETS_SHARE:
        w = rng.choice([0.1, 1]), 1
        return generate(
            "sets", seed=rng, vertices=size.vertices + 3, edges=size.edges, patience=(1, 3), p=(0.1, 0.9), w=w
        )
    graph = as_graph(draw_graph(rng, size))
    if (graph.patience < graph.degree).any() or rng.random() < _UNLIMITED_SHARE:
        return graph
    return graph.replace(patience=rng.integers(1, np.maximum(graph.degree, 2), endpoint=True))


def _with_seats(vertices: int, edges: int) -> Padding:
    return Padding(vertices, edges).with_attributes([CAPACITY.name])


IMITATION_TASKS = {
    "commit": ImitationTask(
        _with_seats(24, 30), lambda model: SizeRanges((16, 27), (13, 18)), {"max_states": 95_000}, draw_graph_or_market
    ),
    "rounds": ImitationTask(
        _with_seats(22, 24), _rounds_sizes, {"max_states": 40_000}, draw_graph_or_market, _vary_rounds
    ),
    "online": ImitationTask(
        Padding(36, 120).with_attributes([CAPACITY.name, *WINDOWS]),
        lambda model: SizeRanges((14, 45), (14, 45), (8, 18)),
        {},
        draw_arrivals,
    ),
    "query": ImitationTask(Padding(17, 16, 3), _query_sizes, {"max_states": 40_000}, _draw_for_tests, _vary_tests),
}
