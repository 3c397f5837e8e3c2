"""A stored network, checked against its description."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from stochmatch_env import InputError, Model
from stochmatch_env.arrays import Array
from stochmatch_env.games import lineage

from .architecture import Architecture
from .bundles import damaged, read_bundle
from .locations import PRETRAINED, SHIPPED_FOR_TURNOVER, Checkpoint, checkpoint_path
from .models import is_for_turnover


class Stored(NamedTuple):
    path: Path
    description: dict[str, Any]
    architecture: Architecture | None  # None for an MLP, which only torch can check and play.
    weights: dict[str, Array]


def read_checkpoint(checkpoint: Checkpoint, model: str | None = None, attributes: Iterable[str] = ()) -> Stored:
    """`checkpoint` is a path, or "pretrained" for the shipped weights.

    If a `model` is given, it must play that, or one from which that borrows. The `attributes` of the vertices that it
    will meet choose among the shipped weights.
    """
    models = lineage(model or Model().name)
    path = checkpoint_path(checkpoint, SHIPPED_FOR_TURNOVER if is_for_turnover(models[-1], attributes) else models[-1])
    advice = f"run stochmatch train --model {model}"
    if checkpoint == PRETRAINED and not path.is_dir():
        raise InputError(f"no agent is shipped for the {model} model: {advice}")
    manifest, weights = read_bundle(path)
    try:
        description = manifest["network"]
        played, architecture = Model(description["model"]).name, _architecture(description)
        if architecture and architecture.shapes() != {name: array.shape for name, array in weights.items()}:
            raise ValueError("their names or shapes differ")
    except (KeyError, TypeError, ValueError) as error:
        raise misdescribed(path, error) from None
    if not all(np.isfinite(array).all() for array in weights.values()):
        raise damaged(path, "some weights are not finite")
    if model is not None and played not in models:
        raise InputError(f"{checkpoint}: this agent plays the {played} model: {advice}")
    return Stored(path, description, architecture, weights)


def misdescribed(path: Path, error: Exception) -> InputError:
    return damaged(path, f"it does not describe its weights ({' '.join(str(error).split())[:200]})")


def _architecture(description: dict[str, Any]) -> Architecture | None:
    if description["architecture"] == "mlp":
        return None
    if description["architecture"] != "graph":
        raise ValueError("unknown architecture")
    size = description["width"], description["depth"]
    inputs = (description.get(name, False) for name in ("hints", "markets", "turnover"))
    return Architecture.checked(description["model"], *size, *inputs)
