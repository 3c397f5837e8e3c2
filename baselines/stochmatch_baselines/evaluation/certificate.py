"""How much any policy could add to those that were scored.

The best policy and the tightest bound are picked after sampling, so every interval must hold at once. The 5% chance
of error is therefore shared out (Bonferroni): half among the sampled policies, and half among the sampled bounds.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from ..methods.bound import Bound
from ..statistics import quantile
from .scores import Score

ERROR = 0.05
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Certificate:
    """No policy's mean exceeds that of `policy` by more than the share `headroom`. `str` says so in a sentence.

    Attributes:
        policy: the one that is certified best.
        bound: the kind of bound that shows it.
        headroom: as a share of the policy's mean.
        confidence: 0.95, or 1 if both figures are exact or proven.

    Examples:
        >>> print(Certificate("agent", "hindsight", 0.0132, 0.95))
        With 95% confidence, no policy earns more than 1.4% above agent.
    """

    policy: str
    bound: str
    headroom: float
    confidence: float

    def __str__(self) -> str:
        opening = "No" if self.confidence == 1 else f"With {self.confidence:.0%} confidence, no"
        if self.headroom == 0:
            return f"{opening} policy earns more than {self.policy}."
        digits = 1 if self.headroom >= 0.01 else 2
        percent = math.ceil(100 * 10**digits * self.headroom * (1 - _ROUNDING)) / 10**digits  # Rounded up.
        return f"{opening} policy earns more than {percent:,.{digits}f}% above {self.policy}."


def _margin(stderr: float, half_width: float, samples: int, error: float) -> float:
    """A one-sided margin at another level than the interval's. What that allows for rare events is kept."""
    if samples < 2:  # An exact figure, or a plug-in's that does not say.
        return half_width * quantile(math.inf, error) / quantile(math.inf) if half_width else 0.0
    return half_width + stderr * (quantile(samples, error) - quantile(samples))


def certify(scores: Mapping[str, Score], bounds: Mapping[str, Bound]) -> Certificate | None:
    """None if there is no policy or no bound, or if no policy surely earns anything."""
    if not (scores and bounds):
        return None
    sampled = sum(score.episodes > 0 for score in scores.values()), sum(not bound.proven for bound in bounds.values())
    for_policy, for_bound = (ERROR / max(sum(map(bool, sampled)) * count, 1) for count in sampled)
    low = {name: s.mean - _margin(s.stderr, s.half_width, s.episodes, for_policy) for name, s in scores.items()}
    high = {kind: b.value + _margin(b.stderr, b.half_width, b.samples, for_bound) for kind, b in bounds.items()}
    kind, top = min(high, key=high.__getitem__), max(low.values())
    policy = "optimal" if low.get("optimal", -1) >= top * (1 - _ROUNDING) else max(low, key=low.__getitem__)
    if top <= 0 < high[kind]:
        return None
    headroom = high[kind] / top - 1 if top > 0 else 0.0
    exact = scores[policy].episodes == 0 and bounds[kind].proven
    return Certificate(policy, kind, headroom if headroom > _ROUNDING else 0.0, 1.0 if exact else 1 - ERROR)
