"""Policies and bounds on one instance under one seed: the unit that tables, files and pages show."""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from stochmatch_env import BaseInstance, Instance, Model, ScreeningPool

from ..formatting import Table, notebook_html
from ..methods.bound import Bound
from .certificate import Certificate, certify, optimal_among
from .score_table import by_score, conclusions, played_sentences, score_table, title_of
from .scores import Score, paired_difference


@dataclass
class Comparison:
    """Policies and bounds on one instance under one seed, as `Experiment.run` returns them. A notebook shows the table.

    Attributes:
        instance: what was played.
        file: where it came from, if from a file.
        model: the process.
        seed: of the episodes.
        scores: by policy.
        bounds: by kind.
        errors: why a policy has no score.
        bound_errors: why a bound is missing.
        notes: remarks that change no figure, such as which methods were left out.
        crashed: whether any of those errors is a bug or a dead worker, rather than bad input.
        tracebacks: of those that were raised in code other than ours, by the policy's or bound's name.
        truth: the instance with the chances that the outcomes and the bounds followed, if those were given.

    Examples:
        >>> from stochmatch_baselines import Experiment
        >>> from stochmatch_env import generate
        >>> experiment = Experiment(policies=["greedy", "matching"], bounds=["optimum"], exact=True)
        >>> experiment.add(generate("path"))
        >>> (comparison,) = experiment.run()
        >>> print(comparison.certificate())
        No policy earns more than 0.56% above matching.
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
    tracebacks: dict[str, str] = field(default_factory=dict)
    truth: Instance | None = None

    @property
    def leader(self) -> str:
        """The policy that the others are compared with: the optimal one, else the highest mean."""
        return optimal_among(self.scores) or max(self.scores, key=lambda name: self.scores[name].mean)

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
        rows, certificate = [], self.certificate()
        for name, score in self.scores.items():
            gap = paired_difference(score, self.scores[self.leader])
            row = head | {"policy": name, "mean": score.mean, "stderr": score.stderr}
            row |= {"ci_low": score.mean - score.half_width, "ci_high": score.mean + score.half_width}
            row |= {
                "episodes": score.episodes,
                "probes": score.probes,
                "seconds_per_decision": score.seconds_per_decision,
            }
            row |= {"crossmatches": self.crossmatches(name)} if self.instance.kidney else {}
            row |= {"versus": self.leader, "difference": gap.mean, "difference_half_width": gap.half_width}
            for kind, bound in self.bounds.items():
                share, half_width = self.share(name, kind) or (None, None)
                row |= {kind: bound.value, f"share_of_{kind}": share, f"share_of_{kind}_half_width": half_width}
                row |= {} if bound.proven else {f"{kind}_stderr": bound.stderr}
            if certificate and certificate.policy == name:
                row |= {"headroom": certificate.headroom, "confidence": certificate.confidence}
            row |= {"probes_half_width": score.probes_half_width} | ({"played": score.played} if score.played else {})
            rows.append(row | {"matches": score.matches, "matches_half_width": score.matches_half_width})
        return rows + [
            head | {"policy": name, "mean": None, "stderr": None, "error": e} for name, e in self.errors.items()
        ]

    def crossmatches(self, policy: str) -> float | None:
        """The arcs that a policy tests in a kidney pool, on average; None if they were not counted. A swap has two."""
        score = self.scores[policy]
        if isinstance(self.instance, ScreeningPool):
            return score.probes
        return 2 * score.probes if isinstance(self.instance, Instance) and self.instance.kidney else score.arcs

    def share(self, policy: str, kind: str) -> tuple[float, float] | None:
        """A policy's share of a bound, and the half-width of that share's 95% interval; None if the bound is 0."""
        score, bound = self.scores[policy], self.bounds[kind]
        if not bound.value:
            return None
        share = score.mean / bound.value
        return share, math.hypot(score.half_width, share * bound.half_width) / bound.value

    def certificate(self) -> Certificate | None:
        """The most that any policy could add to the best one here; None if that cannot be said.

        Raises:
            StochMatchError: if a proven bound lies below an exact score.
        """
        return certify(self.scores, self.bounds)

    def _repr_html_(self) -> str:
        return notebook_html(*display_of(self))


class Display(NamedTuple):
    title: str
    table: Table
    notes: list[str]


def display_of(comparison: Comparison) -> Display:
    """What the terminal and a notebook show, with the best policy first."""
    instance, bounds = comparison.instance, comparison.bounds
    rows = {row["policy"]: row for row in comparison.rows()}
    ordered = [rows[name] for name in [*by_score(comparison.scores), *comparison.errors]]
    title = title_of(instance, comparison.model, comparison.scores)
    notes = [*truth_sentences(comparison), *played_in(comparison), *conclusions(bounds, comparison.certificate())]
    return Display(title, score_table(instance, ordered, list(bounds)), notes)


def truth_sentences(comparison: Comparison) -> list[str]:
    if comparison.truth is None:
        return []
    seen, real = comparison.instance.name, comparison.truth.name
    return [f"The policies saw the chances in {seen!r}, while the outcomes and the bounds follow {real!r}."]


def played_in(comparison: Comparison) -> list[str]:
    """A sentence for each policy that chose another to play."""
    return played_sentences({name: [score.played] for name, score in comparison.scores.items()})
