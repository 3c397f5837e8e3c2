"""What a bound is."""

from dataclasses import dataclass
from typing import NamedTuple


@dataclass(frozen=True)
class Bound:
    """A value that no policy's mean exceeds, or a sampled estimate of one.

    Attributes:
        kind: its name.
        value: the bound, or the mean of the samples.
        proven: false if it is sampled.
        stderr: the samples' standard error.
        half_width: of their 95% interval.
        samples: how many independent ones there were.

    Examples:
        >>> from stochmatch_baselines import bound
        >>> from stochmatch_env import generate
        >>> [bound(generate("k4"), "omniscient", exact=exact).proven for exact in (False, True)]
        [False, True]
    """

    kind: str
    value: float
    proven: bool = True
    stderr: float = 0.0
    half_width: float = 0.0
    samples: int = 0


class SampleRequest(NamedTuple):
    """What the factory of a sampled bound is told.

    Attributes:
        exact: whether the user asked for enumeration instead of sampling.
        episodes: the number of samples; None leaves it to the bound.
        seed: where the samples come from.

    Examples:
        >>> SampleRequest(exact=False, episodes=100, seed=0).episodes
        100
    """

    exact: bool
    episodes: int | None
    seed: int
