"""A control variate that takes the coins' noise out of commit-model rewards."""

import numpy as np

from stochmatch_env import Observation
from stochmatch_env.core import Array, model_spec

from ..runtime.scorer import Scorer


def without_luck(scorer: Scorer, batch: Observation, actions: Array, success: Array) -> Array:
    """p·w, less how much better the outcome left the network's value than expected.

    The correction has mean 0 whatever the network believes, so returns keep their mean.
    """
    rows, stop = np.arange(len(actions)), batch["p"].shape[1]
    p, w = (np.pad(batch[name], ((0, 0), (0, 1)))[rows, actions] for name in ("p", "w"))
    after = model_spec(scorer.model).after_probes
    assert after is not None
    on_success, on_failure = (scorer.score(after(batch, actions, outcome))[1] for outcome in (True, False))
    return np.where(actions < stop, p * w - (success - p) * (on_success - on_failure), 0.0)
