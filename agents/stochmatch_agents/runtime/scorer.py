"""What the players need of a network."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from stochmatch_env import Observation
from stochmatch_env.core import Array, model_spec


class Scorer(Protocol):
    """Observations in, edge scores and values out."""

    model: str

    def score(self, batch: Observation) -> tuple[Array, Array]:
        """For each row of a stacked batch: a score for each action, and the value of the state."""


def stack(observations: Sequence[Observation]) -> Observation:
    return {name: np.stack([observation[name] for observation in observations]) for name in observations[0]}


def outcome_values(scorer: Scorer, batch: Observation, actions: Array) -> tuple[Array, Array]:
    """The values after each row's probe succeeds, and after it fails. The model must have `after_probes`."""
    after = model_spec(scorer.model).after_probes
    assert after is not None
    on_success, on_failure = (scorer.score(after(batch, actions, success))[1] for success in (True, False))
    return on_success.astype(float), on_failure.astype(float)
