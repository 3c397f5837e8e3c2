"""Scoring policies on groups of graphs that no training has seen."""

import zlib
from argparse import Namespace
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from stochmatch_baselines import Bound, Score, paired_difference
from stochmatch_baselines.evaluation.cells import Cell
from stochmatch_baselines.evaluation.sweep import sweep
from stochmatch_env import BaseInstance, Model, generate
from stochmatch_env.randomness import Purpose, stream

from .markdown import with_margin

COMMIT = Model()


class Share(NamedTuple):
    mean: float
    half_width: float  # Of the 95% interval over episodes and samples; the graphs count as fixed.
    seconds_per_decision: float


class Lead(NamedTuple):
    """In percent of what the rival earns, with the half-width of its 95% interval over episodes."""

    mean: float
    half_width: float

    def __str__(self) -> str:
        return f"{with_margin(self.mean, self.half_width, 2, '+')}%"


def lead(scores: Sequence[Score], rival: Sequence[Score]) -> Lead:
    """The mean over graphs of a paired difference."""
    gaps = np.array(list(map(paired_difference, scores, rival)))
    leads, _, margins = gaps.T * 100 / [score.mean for score in rival]
    return Lead(float(leads.mean()), float(np.linalg.norm(margins)) / len(leads))


def unseen(generator: str, count: int, **options: Any) -> list[BaseInstance]:
    rng = stream(0, Purpose.BENCHMARK_INSTANCES, zlib.crc32(repr((generator, options)).encode()))
    return [generate(generator, seed=rng, **options) for _ in range(count)]


def policy_cells(
    graphs: Sequence[BaseInstance],
    name: str,
    episodes: int | None = None,
    model: Model = COMMIT,
    precision: float = 0.002,
) -> list[Cell]:
    """Each graph has its own seed. Without `episodes`, a score is exact where that is cheap, or else to `precision`."""
    wanted = None if episodes else precision
    return [Cell(graph, model, "policy", name, episodes, seed, precision=wanted) for seed, graph in enumerate(graphs)]


def bound_cells(
    graphs: Sequence[BaseInstance], kind: str, model: Model = COMMIT, episodes: int | None = None
) -> list[Cell]:
    return [Cell(graph, model, "bound", kind, episodes, seed) for seed, graph in enumerate(graphs)]


def run_groups(groups: dict[Any, list[Cell]], arguments: Namespace) -> dict[Any, list[Any]]:
    """Each group's scores or bounds."""
    cells = [cell for group in groups.values() for cell in group]
    outcomes = dict(zip(cells, sweep(cells, jobs=arguments.jobs, store=arguments.work / "cells"), strict=True))
    for cell, outcome in outcomes.items():
        if outcome.error:
            raise RuntimeError(f"{cell.name}: {outcome.error}")
    return {key: [outcomes[cell].result for cell in group] for key, group in groups.items()}


def tightest(*kinds: Sequence[Bound]) -> list[Bound]:
    """For each graph, the bound whose interval ends lowest."""
    return [min(bounds, key=lambda bound: bound.value + bound.half_width) for bounds in zip(*kinds, strict=True)]


def share(scores: Sequence[Score], references: Sequence[Bound]) -> Share:
    values = np.array([reference.value for reference in references])
    shares = [score.mean for score in scores] / values
    margins = (
        np.hypot([score.half_width for score in scores], shares * [each.half_width for each in references]) / values
    )
    seconds = np.median([score.seconds_per_decision for score in scores])
    return Share(float(shares.mean()), float(np.linalg.norm(margins) / len(scores)), float(seconds))
