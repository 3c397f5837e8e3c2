"""The query model (Blum et al.): tests commit nothing, and a packing is chosen at the end."""

from ...core import ModelSpec
from .game import QueryGame, tests_are_limited
from .view import view

SPEC = ModelSpec(
    "query",
    "StochMatchQuery-v0",
    QueryGame,
    options=("rounds", "round_size", "untested"),
    env=f"{__name__}.env:StochMatchQueryEnv",
    view=view,
    choices_matter=tests_are_limited,
)
