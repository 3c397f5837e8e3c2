"""Policies and bounds on one instance under one seed: the unit that tables, files and pages show."""

from dataclasses import dataclass, field
from typing import Any

from stochmatch_env import BaseInstance, Model

from ..methods.bound import Bound
from .scores import Score, paired_difference


@dataclass
class Comparison:
    """Policies and bounds on one instance under one seed, as `Experiment.run` returns them.

    Attributes:
        instance: what was played.
        file: where it came from, if from a file.
        model: the process.
        seed: of the episodes.
        scores: by policy.
        bounds: by kind.
        errors: why a policy has no score.
        bound_errors: why a bound is missing.
        notes: what was assumed or left out.
        crashed: whether any of those errors is a bug or a dead worker, rather than bad input.

    Examples:
        >>> from stochmatch_baselines import Experiment
        >>> from stochmatch_env import generate
        >>> experiment = Experiment(policies=["greedy", "matching"], bounds=["optimum"], exact=True)
        >>> experiment.add(generate("path"))
        >>> (comparison,) = experiment.run()
        >>> comparison.leader, f"{comparison.headroom():.1%}"
        ('matching', '0.6%')
    """

    instance: BaseInstance
    file: str | None
    model: Model
    seed: int
    scores: dict[str, Score] = field(default_factory=dict)
    bounds: dict[str, Bound] = field(default_factory=dict)
    errors: dict[str, str] = field(default_factory=dict)
    bound_errors: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    crashed: bool = False

    @property
    def leader(self) -> str:
        """The policy that the others are compared with: the optimal one, else the highest mean."""
        return "optimal" if "optimal" in self.scores else max(self.scores, key=lambda name: self.scores[name].mean)

    @property
    def label(self) -> str:
        """The file, or else the instance's name."""
        return self.file or self.instance.name

    def failures(self) -> list[str]:
        """A message for each policy and bound that failed."""
        return [f"{self.label}: {name}: {error}" for name, error in [*self.errors.items(), *self.bound_errors.items()]]

    def rows(self) -> list[dict[str, Any]]:
        """One flat dictionary for each policy, as `stochmatch evaluate --json` prints them."""
        head = {"instance": self.instance.name, "file": self.file, "seed": self.seed}
        rows = []
        for name, score in self.scores.items():
            gap = paired_difference(score, self.scores[self.leader])
            row = head | {"policy": name, "mean": score.mean, "stderr": score.stderr}
            row |= {"ci_low": score.mean - score.half_width, "ci_high": score.mean + score.half_width}
            row |= {
                "episodes": score.episodes,
                "probes": score.probes,
                "seconds_per_decision": score.seconds_per_decision,
            }
            row |= {"versus": self.leader, "difference": gap.mean, "difference_half_width": gap.half_width}
            for kind, bound in self.bounds.items():
                row |= {kind: bound.value, f"share_of_{kind}": score.mean / bound.value if bound.value else None}
                row |= {} if bound.proven else {f"{kind}_stderr": bound.stderr}
            rows.append(row)
        return rows + [
            head | {"policy": name, "mean": None, "stderr": None, "error": e} for name, e in self.errors.items()
        ]

    def headroom(self) -> float | None:
        """The most that any policy adds to the leader, as a share of the low end of its interval; None if unknown."""
        proofs = [bound.value for bound in self.bounds.values() if bound.proven]
        if not (proofs and self.scores):
            return None
        score = self.scores[self.leader]
        low = score.mean - score.half_width
        return max(min(proofs) / low - 1, 0) if 0 < low <= min(proofs) * (1 + 1e-9) else None
