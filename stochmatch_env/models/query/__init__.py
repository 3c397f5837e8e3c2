"""The query model (Blum et al.): tests commit nothing, and a packing is chosen at the end."""

from ...games import ModelSpec
from .game import QueryGame, tests_are_limited, view
from .rules import uses_untested

__all__ = ["SPEC", "uses_untested"]

SPEC = ModelSpec(
    "query",
    "StochMatchQuery-v0",
    QueryGame,
    options=("rounds", "round_size", "untested"),
    env=f"{__name__}.env:StochMatchQueryEnv",
    vector_env=f"{__name__}.env:vector_env",
    rows=f"{__name__}.rules:QueryBatch",
    view=view,
    choices_matter=tests_are_limited,
    summary="Rounds of tests show which edges exist, and commit to nothing. The best matching is then made. Patience "
    "here is the number of tests that a vertex allows",
)
