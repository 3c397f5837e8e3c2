"""What this package keeps only to resume the training runs of earlier releases."""

import dataclasses
from typing import Any

from ..runtime.bundles import FIRST_FORMAT, SECOND_FORMAT

# What a training run of the format `stochmatch-agent/1` did where its settings were left open.
_FIRST_PRESETS = {
    "quick": {"graphs": 3200, "steps": 8000, "scratch_steps": 100_000},
    "shipped": {"graphs": 28_000, "steps": 50_000, "scratch_steps": 10**6},
}
_FIRST_IMITATED_MODELS = ("commit",)
# The second format had no look-ahead, and its shipped preset had these graphs.
_SECOND_SHIPPED_GRAPHS = {"commit": 80_000, "rounds": 20_000}


def as_it_began(settings: Any, stored_format: str) -> Any:
    """The `TrainSettings` of a run that began under this format, with any stages and budgets that differ spelt out."""
    spell_out = {FIRST_FORMAT: _with_first_defaults, SECOND_FORMAT: _with_second_defaults}.get(stored_format)
    return spell_out(settings) if spell_out else settings


def _with_second_defaults(settings: Any) -> Any:
    if not settings.imitates:
        return dataclasses.replace(settings, stage="rl")
    usual = _SECOND_SHIPPED_GRAPHS.get(settings.model.name) if settings.preset == "shipped" else None
    stage = "both" if settings.reinforces else "imitation"
    return dataclasses.replace(settings, stage=stage, graphs=settings.graphs or usual)


def _with_first_defaults(settings: Any) -> Any:
    stage = settings.stage or ("both" if settings.imitates and settings.model.name in _FIRST_IMITATED_MODELS else "rl")
    staged, preset = dataclasses.replace(settings, stage=stage), _FIRST_PRESETS[settings.preset]
    steps = staged.steps or preset["steps" if staged.fine_tunes else "scratch_steps"]
    graphs = staged.graphs or preset["graphs"]
    return dataclasses.replace(
        staged, steps=steps if staged.reinforces else None, graphs=graphs if staged.imitates else None
    )


def first_format_of(manifest: dict[str, Any]) -> str:
    """The format under which a run began, if its progress does not say. The second noted the first as a flag."""
    return FIRST_FORMAT if manifest["progress"].get("first_defaults") else manifest["format"]
