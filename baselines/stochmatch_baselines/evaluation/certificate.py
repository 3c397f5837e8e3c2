"""How much any policy could add to those that were scored.

The best policy and the tightest bound are picked after sampling, so every interval must hold at once. The 5% chance
of error is therefore shared out (Bonferroni): half among the sampled policies, and half among the sampled bounds.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from stochmatch_env import StochMatchError

from ..estimation.statistics import MISSABLE, quantile
from ..methods.bound import Bound
from ..methods.spec import OPTIMAL
from .scores import Score

ERROR = 0.05
_ROUNDING = 1e-9
_SOLVER_TOLERANCE = 1e-5  # Integer programs stop within a tenth of this share of their optimum.


@dataclass(frozen=True)
class Certificate:
    """No policy's mean exceeds that of `policy` by more than the share `headroom`. `str` says so in a sentence.

    Attributes:
        policy: the one that is certified best.
        bound: the kind of bound that shows it.
        headroom: as a share of the policy's mean.
        confidence: 0.95, or 1 if both figures are exact or proven, or if the policy is `optimal`.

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
    """A one-sided margin that fails with chance `error`.

    Part of an interval allows for skew and for missed events. An event that is expected k times is missed with chance
    exp(−k), so that part grows as the logarithm of 1 / `error`.
    """
    if samples < 2:  # An exact figure, or a plug-in's that does not say.
        return half_width * quantile(math.inf, error) / quantile(math.inf) if half_width else 0.0
    allowance = max(half_width - stderr * quantile(samples), 0.0)
    return stderr * quantile(samples, error) + allowance * -math.log(error) / MISSABLE


def exceeds(value: float, bound: float) -> bool:
    """Whether a value lies above a bound by more than the solvers' tolerance."""
    return value > bound * (1 + _SOLVER_TOLERANCE)


def refuted(scores: Mapping[str, Score], bounds: Mapping[str, Bound]) -> dict[str, str]:
    """By kind, a message for each proven bound that lies below an exact score."""
    return {
        kind: f"the proven bound {kind} is {bound.value:.8g}, but {name} earns exactly {score.mean:.8g}: one is wrong"
        for kind, bound in bounds.items()
        for name, score in scores.items()
        if bound.proven and score.episodes == 0 and exceeds(score.mean, bound.value)
    }


def optimal_among(scores: Mapping[str, Score]) -> str | None:
    """The exact solver's policy, whatever its options, if it saw the real chances. No other can have its name."""
    informed = (name for name, score in scores.items() if not score.is_misled)
    return next((name for name in informed if name.partition(":")[0] == OPTIMAL), None)


def certify(scores: Mapping[str, Score], bounds: Mapping[str, Bound]) -> Certificate | None:
    """None if there is no policy or no bound, or if no policy surely earns anything.

    The exact solver's policy needs no bound, and the noise in its score does not matter.
    A sampled interval that lies wholly on the wrong side of another figure has failed, and certifies nothing.
    """
    if messages := refuted(scores, bounds):
        raise StochMatchError("; ".join(messages.values()))
    if optimal := optimal_among(scores):
        return Certificate(optimal, "optimum", 0.0, 1.0)
    sampled = sum(score.episodes > 0 for score in scores.values()), sum(not bound.proven for bound in bounds.values())
    for_policy, for_bound = (ERROR / max(sum(map(bool, sampled)) * count, 1) for count in sampled)
    low = {name: s.mean - _margin(s.stderr, s.half_width, s.episodes, for_policy) for name, s in scores.items()}
    high = {kind: b.value + _margin(b.stderr, b.half_width, b.samples, for_bound) for kind, b in bounds.items()}
    proven = min((bound.value for bound in bounds.values() if bound.proven), default=math.inf)
    low = {name: value for name, value in low.items() if not exceeds(value, proven)}
    top = max(low.values(), default=math.inf)
    high = {kind: value for kind, value in high.items() if not exceeds(top, value)}
    if not high:
        return None
    kind, policy = min(high, key=high.__getitem__), max(low, key=low.__getitem__)
    if top <= 0 < high[kind]:
        return None
    headroom = high[kind] / top - 1 if top > 0 else 0.0
    exact = scores[policy].episodes == 0 and bounds[kind].proven
    return Certificate(policy, kind, headroom if headroom > _ROUNDING else 0.0, 1.0 if exact else 1 - ERROR)
