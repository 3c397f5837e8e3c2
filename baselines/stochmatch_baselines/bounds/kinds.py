"""Bounds and benchmarks by name."""

from dataclasses import dataclass

import numpy as np

from stochmatch_env import Model
from stochmatch_env.errors import unknown
from stochmatch_env.instances.base import BaseInstance
from stochmatch_env.rules.model import GAMES, as_model

from ..evaluation.sampling import coin_keys, estimate

KINDS = {
    "commit": ("lp", "blossom", "star", "best", "omniscient", "optimum"),
    "rounds": ("lp", "blossom", "star", "best", "omniscient", "optimum"),
    "online": ("lp", "best", "optimum"),
    "query": ("lp", "best", "omniscient"),
}


@dataclass(frozen=True)
class Bound:
    """A value that no policy's mean exceeds. If `proven` is false it is only a sampled estimate of one."""

    kind: str
    value: float
    proven: bool = True
    stderr: float = 0.0
    half_width: float = 0.0  # Of the 95% interval.


def check_kind(kind: str, model: Model) -> None:
    if kind not in KINDS[model.name]:
        raise unknown(f"bound for the {model.name} model", kind, KINDS[model.name])


def bound(
    instance: BaseInstance,
    kind: str = "best",
    *,
    model: Model | str = "commit",
    exact: bool = False,
    episodes: int | None = None,
    seed: int = 0,
) -> Bound:
    """Compute one bound. `exact`, `episodes` and `seed` concern `omniscient`, which is otherwise sampled."""
    model = as_model(model)
    check_kind(kind, model)
    GAMES[model.name].check(instance)
    if kind == "omniscient":
        return _omniscient(instance, exact, episodes, seed)
    if kind == "optimum":
        return Bound(kind, _optimum(instance, model))
    from .linear import program_for

    if kind == "lp" or model.name in ("online", "query"):
        return Bound(kind, program_for(instance, model).solve().value)
    if model.name == "commit":
        return Bound(kind, _beyond_lp(instance, kind))
    # Rounds only restrict a commit policy, and allow each vertex one probe a round.
    relaxed = instance.replace(patience=np.minimum(instance.patience, model.rounds))  # type: ignore[attr-defined]
    return Bound(kind, min(_beyond_lp(relaxed, kind), program_for(instance, model).solve().value))


def _beyond_lp(instance: BaseInstance, kind: str) -> float:
    from .best import best_bound
    from .blossom import solve_general
    from .star import star_split

    if kind == "blossom":
        return solve_general(instance)[0].value
    return star_split(instance).value if kind == "star" else best_bound(instance)


def _optimum(instance: BaseInstance, model: Model) -> float:
    if model.name == "rounds":
        from ..exact.rounds import RoundsSolver

        return RoundsSolver(instance).value(model.rounds, model.round_size)
    if model.name == "online":
        from ..exact.online import OnlineSolver

        return OnlineSolver(instance).value()
    from ..exact.solver import ExactSolver

    return ExactSolver(instance).value()


def _omniscient(instance: BaseInstance, exact: bool, episodes: int | None, seed: int) -> Bound:
    from . import omniscient

    if exact or omniscient.is_certain(instance):
        return Bound("omniscient", omniscient.exact(instance))
    if episodes is None:
        cost = instance.num_edges * (1 if instance.edges.shape[1] == 2 else 10) + 1
        episodes = int(np.clip(500_000 // cost, 10, 1000))
    mean, stderr, half_width = estimate(omniscient.sampled(instance, coin_keys(seed, episodes)))
    return Bound("omniscient", mean, False, stderr, half_width)
