"""The formulas behind the guarantees of Adamczyk et al., which also decide between their algorithms.

Each `*_ratios` gives the share of the LP that the matching policy and the rounding policy are proven to
earn, when edges with p ≥ δ carry the share γ of the LP's value.
"""

import math
from typing import Any

import numpy as np

from stochmatch_env import BaseInstance
from stochmatch_env.arrays import Array

HYBRID_DELTA, GENERAL_DELTA, ONLINE_DELTA = 0.6, 0.558, 0.74
ARRIVES = 1 - 1 / math.e


def safety(p: Any, load: float) -> Any:
    """The paper's g(p) for load 2 (Lemma 2), and h(p) for load 1 (Lemma 6), with their limits at 0 and 1."""
    p = np.clip(p, 1e-300, 1)
    with np.errstate(divide="ignore"):
        return -np.expm1((load + p) * np.log1p(-p) / p) / (load + p)


def large_share(instance: BaseInstance, x: Array, delta: float) -> float:
    earned = instance.w * instance.p * x
    return float(earned[instance.p >= delta].sum() / (earned.sum() or 1.0))


def hybrid_ratios(gamma: float) -> tuple[float, float]:
    return gamma * HYBRID_DELTA, gamma / 3 + (1 - gamma) * safety(HYBRID_DELTA, 2)


def general_ratios(gamma: float) -> tuple[float, float]:
    return gamma * GENERAL_DELTA, gamma / 4 + (1 - gamma) * safety(GENERAL_DELTA, 1) / 2


def online_ratios(gamma: float) -> tuple[float, float]:
    h = safety(ONLINE_DELTA, 1)
    return ARRIVES * gamma * ONLINE_DELTA, ARRIVES * (gamma / 2 + (1 - gamma) * h) / (1 + h * ARRIVES)
