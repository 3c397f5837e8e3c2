"""A random order in which each event comes first with a target probability (Costello et al., Appendix B)."""

import numpy as np

from stochmatch_env.arrays import Array


def draw_order(p: Array, targets: Array, rng: np.random.Generator) -> list[int]:
    """An order in which event i is the earliest to occur with probability at least targets[i]. Takes O(k²).

    The targets are first scaled by the largest feasible factor. It is below 1 only if they break the
    condition of Lemma 1, as noisy estimates may.
    """
    ranked = np.argsort(-targets / p.clip(1e-300), kind="stable")
    p, targets = p[ranked], targets[ranked].astype(float)
    if targets.any():
        targets *= ((1 - (1 - p).cumprod()) / targets.cumsum()).min()
    order: list[int] = []
    pending = [(0, targets)] if len(p) else []
    while pending:
        first, r = pending.pop()
        absent = 1 - p[first : first + len(r)]
        none_so_far = absent.cumprod()
        none_later = np.append(absent[:0:-1].cumprod()[::-1], 1.0)
        # Step 1: the most weight z that the reversed order can take before some proper prefix is tight.
        slack, rate = (1 - none_so_far - r.cumsum())[:-1], ((1 - none_so_far) * (1 - none_later))[:-1]
        limits = np.divide(slack.clip(0), rate, out=np.ones(len(rate)), where=rate > 0)
        z = limits.min(initial=1.0)
        if rng.random() < z:
            order += range(first + len(r) - 1, first - 1, -1)
            continue
        # Step 2: the tight prefix goes before the rest.
        r, k = (r - z * (1 - absent) * none_later) / (1 - z), int(limits.argmin()) + 1
        rest = r[k:] / none_so_far[k - 1] if none_so_far[k - 1] > 0 else np.zeros(len(r) - k)
        pending += [(first + k, rest), (first, r[:k])]
    return ranked[order].tolist()
