"""Everything that determines a training run."""

import os
from dataclasses import dataclass, field
from typing import Any

from stochmatch_env import InputError, Model
from stochmatch_env.errors import check_int, option, unknown
from stochmatch_env.games import as_model

from ..runtime.models import is_for_turnover
from .graphs.tasks import IMITATION_TASKS

STAGES = ("imitation", "rl", "both", "lookahead", "trials")
ARCHITECTURES = ("graph", "mlp")
_QUICK = {"width": 24, "depth": 5, "graphs": 3200, "steps": 8000, "scratch_steps": 100_000, "validation": 8}
_QUICK |= {"iterations": 36, "confirmation": 80_000}  # The second counts the decisions of the last, paired test.
_SHIPPED = _QUICK | {
    "steps": 50_000,
    "scratch_steps": 10**6,
    "validation": 48,
    "iterations": 200,
    "confirmation": 200_000,
}
PRESETS: dict[str, dict[str, int]] = {"quick": _QUICK, "shipped": _SHIPPED}
_SHIPPED_BY_MODEL = {
    "commit": {"width": 16, "depth": 8, "graphs": 84_000},
    "rounds": {"width": 24, "depth": 6, "graphs": 26_000},
    "online": {"width": 16, "depth": 4, "graphs": 5000},
    "query": {"width": 24, "depth": 6, "graphs": 16_000},
}
_FOR_TRIALS = {
    "quick": {"width": 24, "depth": 2, "iterations": 100},
    "shipped": {"width": 32, "depth": 3, "iterations": 600},
}
_LOOKS_AHEAD = ("commit",)
_ALWAYS_IMITATED = ("commit",)  # In the other models, `steps` alone asks for reinforcement learning alone.


def has_teacher(model: Model) -> bool:
    """Whether an exact solver labels small instances, which the curriculum then draws or cuts from larger ones."""
    return model.name in IMITATION_TASKS


@dataclass(frozen=True)
class TrainSettings:
    """Everything that determines a training run. None takes the preset's value.

    Args:
        model: the process to learn.
        architecture: "graph", or "mlp" for Stable-Baselines3's stock network.
        preset: "quick" or "shipped".
        stage: imitation, rl, both of those, lookahead or trials. By default imitation, where there is an exact solver.
            `steps` then adds rl; outside the commit model it replaces imitation, unless `graphs` is given too. In the
            commit model, `iterations` or the shipped preset adds look-ahead, and look-ahead alone fine-tunes on large
            graphs of your own. Where people come and go between rounds, trials take the place of imitation.
        graphs: how many graphs the exact solver labels.
        steps: how many environment steps reinforcement learning takes.
        width: of a new graph network.
        depth: its rounds of message passing.
        seed: of the training streams, which validation and evaluation never use.
        generator: a named generator to train on instead of the default mixture.
        options: that generator's options.
        init: a checkpoint to fine-tune, or "pretrained".
        iterations: of learning by look-ahead or by trials. Each takes a few seconds.

    Raises:
        InputError: if settings are unknown or contradict one another.

    Examples:
        >>> TrainSettings(stage="imitation", graphs=500).reinforces
        False
    """

    model: Model = field(default_factory=Model)
    architecture: str = "graph"
    preset: str = "quick"
    stage: str | None = None
    graphs: int | None = None
    steps: int | None = None
    width: int | None = None
    depth: int | None = None
    seed: int = 0
    generator: str | None = None
    options: dict[str, Any] = field(default_factory=dict)
    init: str | None = None
    iterations: int | None = None

    def __post_init__(self) -> None:
        if isinstance(self.init, os.PathLike):
            object.__setattr__(self, "init", os.fspath(self.init))
        object.__setattr__(self, "model", as_model(self.model))
        for what, known in ("architecture", ARCHITECTURES), ("preset", PRESETS), ("stage", STAGES):
            if getattr(self, what) not in (*known, None):
                raise unknown(what, getattr(self, what), known)
        for name in "graphs", "steps", "iterations":
            if getattr(self, name) is not None:
                check_int(name, getattr(self, name), 1)
        check_int("seed", self.seed)
        if self.imitates and not self._can_imitate:
            raise InputError(
                f"imitation is for the graph network, in a model with an exact solver: use {option('stage', 'rl')}"
            )
        if (self.graphs and not self.imitates) or (self.steps and not self.reinforces):
            raise InputError(
                f"{option('graphs')} belongs to imitation and {option('steps')} to reinforcement learning: "
                f"check {option('stage')}"
            )
        if self.runs_trials and not (self.architecture == "graph" and is_for_turnover(self.model.name)):
            raise InputError("trials are for the graph network, in the rounds model")
        if (self.stage == "lookahead" or self.iterations) and not (self.can_look_ahead or self.runs_trials):
            raise InputError("look-ahead is for the graph network, in the commit model")
        if self.stage == "lookahead" and self.init is None:
            raise InputError(f"look-ahead improves a trained network: give {option('init')}")
        if self.iterations and not (self.looks_ahead or self.runs_trials):
            raise InputError(f"{option('iterations')} belongs to look-ahead and to trials: check {option('stage')}")
        if (self.init or self.architecture == "mlp") and (self.width or self.depth):
            raise InputError(f"{option('width')} and {option('depth')} apply only to a new graph network")
        if self.init and self.architecture == "mlp":
            raise InputError("only a graph network can be fine-tuned")

    @property
    def _can_imitate(self) -> bool:
        return self.architecture == "graph" and has_teacher(self.model)

    @property
    def imitates(self) -> bool:
        """Whether the run imitates the exact solver."""
        if self.stage is not None:
            return self.stage in ("imitation", "both")
        if self.runs_trials:
            return False
        asks_for_steps_alone = self.steps is not None and self.graphs is None
        return self._can_imitate and (self.model.name in _ALWAYS_IMITATED or not asks_for_steps_alone)

    @property
    def reinforces(self) -> bool:
        """Whether the run has a stage of reinforcement learning."""
        if self.stage is None:
            return self.steps is not None or not self._can_imitate
        return self.stage in ("rl", "both")

    @property
    def can_look_ahead(self) -> bool:
        """Whether this network and model allow a stage of look-ahead."""
        return self.architecture == "graph" and self.model.name in _LOOKS_AHEAD

    @property
    def looks_ahead(self) -> bool:
        """Whether the run ends with a stage of look-ahead."""
        if self.stage is not None:
            return self.stage == "lookahead"
        return self.can_look_ahead and (self.iterations is not None or self.preset == "shipped")

    @property
    def runs_trials(self) -> bool:
        """Whether the run learns by trials, and by nothing else."""
        if self.stage is not None:
            return self.stage == "trials"
        return is_for_turnover(self.model.name) and self.iterations is not None and self.steps is None

    @property
    def fine_tunes(self) -> bool:
        """Whether reinforcement learning starts from a trained network."""
        return self.imitates or self.init is not None

    def amount(self, name: str) -> int:
        """One of the run's sizes, such as its graphs or width: its own, or else the preset's."""
        own = getattr(self, name, None)
        preset = PRESETS[self.preset] | (_SHIPPED_BY_MODEL.get(self.model.name, {}) if self.preset == "shipped" else {})
        preset |= _FOR_TRIALS[self.preset] if self.runs_trials else {}
        return preset["scratch_steps" if name == "steps" and not self.fine_tunes else name] if own is None else own
