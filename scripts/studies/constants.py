"""The papers' constants, recomputed from their formulas, and their examples, played."""

import itertools
import math
from collections.abc import Callable, Iterator

import numpy as np
from scipy.optimize import brentq, linprog

from stochmatch_baselines import bound, evaluate, make_policy
from stochmatch_baselines.estimation.statistics import estimate
from stochmatch_baselines.models.commit.policies.sampling import ALPHA
from stochmatch_baselines.models.query.nonadaptive import NonAdaptive
from stochmatch_baselines.orderings import guarantees
from stochmatch_env import Instance, Model, generate

from .markdown import with_margin


def _worst_case(ratios: Callable[[float], tuple[float, float]]) -> float:
    return ratios(brentq(lambda gamma: np.subtract(*ratios(gamma)), 0, 1))[0]


def _main_ratio() -> float:
    """Program (9) of Adamczyk et al., over distributions on a grid of probabilities."""
    q = np.linspace(0, 1, 2001)
    rows = [[*guarantees.safety(q, 2), -1], [*q, -1]]
    return float(linprog([*0 * q, 1], rows, [0, 0], [[*1 + 0 * q, 0]], [1]).fun)


def _sampling_ratio() -> float:
    phi = (1 - 1 / math.e) * (1 - math.exp(-1 / (2 * ALPHA)))
    return min(1 / (2 - ALPHA), phi / (1 - ((1 - phi) / 2) ** 2))


def _unlucky_ties(trap: Instance, size: int) -> NonAdaptive:
    """Algorithm 2 with the maximum matchings that the proof of Theorem 5.2 picks."""
    half, turns = size // 2, itertools.count()
    edge = {trap.edge_ids(e): e for e in range(trap.num_edges)}

    def pack(allowed: np.ndarray) -> np.ndarray:
        turn = next(turns)
        inner, outer = (0, half) if turn == 0 else (half, 0)
        pairs = [(f"B{inner + i}", f"C{inner + i}") for i in range(half) if turn < 2]
        pairs += [(f"A{(i + turn) % half}", f"B{outer + i}") for i in range(half)]
        pairs += [(f"C{outer + i}", f"D{(i + turn) % half}") for i in range(half)]
        return np.array([edge[pair] for pair in pairs])

    return NonAdaptive(trap, pack)


def rows() -> Iterator[tuple[str, str, str]]:
    yield "`lp-hybrid` (Adamczyk §2.1)", "0.351", f"{_worst_case(guarantees.hybrid_ratios):.6f}"
    yield "`lp-main`, bipartite (§2.2)", "0.393", f"{_main_ratio():.6f}"
    yield "`lp-main`, general (§3)", "0.269", f"{_worst_case(guarantees.general_ratios):.6f}"
    yield "`online-main` (§4.1)", "0.245", f"{_worst_case(guarantees.online_ratios):.6f}"
    yield "`sampling` (Costello, Theorem 3)", "0.573", f"{_sampling_ratio():.6f}"
    optimum, omniscient = (bound(generate("k4"), kind, exact=True).value for kind in ("optimum", "omniscient"))
    yield "K4: optimum", "1.607", f"{optimum:.6f}"
    yield "K4: omniscient", "1.792", f"{omniscient:.6f}"
    yield "K4: their ratio", "0.898", f"{optimum / omniscient:.6f}"
    optimum, omniscient = (
        bound(generate("star", leaves=25), kind, exact=True).value for kind in ("optimum", "omniscient")
    )
    yield "Star of n = 25: optimum", "1/n", f"{optimum:.6f}"
    yield "Star of n = 25: omniscient", "1 − 1/e = 0.632 as n grows", f"{omniscient:.6f}"
    for size in 4, 16:
        trap = generate("greedy-trap", size=size)
        share = evaluate(trap, "greedy-expected", exact=True).mean / bound(trap, "optimum").value
        yield (
            f"Weighted greedy over the optimum, `greedy-trap` of size {size} (Chen §5)",
            "unbounded gap",
            f"{share:.6f}",
        )
    size, model, episodes = 120, Model("query", 12), 40
    trap = generate("nonadaptive-trap", size=size)
    everything = bound(trap, "omniscient", episodes=episodes).value
    ours = make_policy("nonadaptive", trap)
    for ties, published, policy in ("the proof's", "5/6 = 0.833", _unlucky_ties(trap, size)), ("our", "", ours):
        mean, _, half_width = estimate(
            evaluate(trap, policy, model=model, episodes=episodes, reward="expected").returns / everything
        )
        yield f"Blum, Theorem 5.2, t = {size}, R = 12, {ties} ties", published, with_margin(mean, half_width)
