"""Policies and bounds on one instance under one seed: the unit that tables, files and pages show."""

from dataclasses import dataclass, field

from stochmatch_baselines import Bound, Score, paired_difference
from stochmatch_env import Model
from stochmatch_env.instances.base import BaseInstance

from .terminal import Row, duration, number


@dataclass
class Comparison:
    instance: BaseInstance
    file: str | None
    model: Model
    seed: int
    scores: dict[str, Score] = field(default_factory=dict)
    bounds: dict[str, Bound] = field(default_factory=dict)
    errors: dict[str, str] = field(default_factory=dict)  # By policy.

    @property
    def leader(self) -> str:
        """The policy that the others are compared with: the optimal one, else the highest mean."""
        return "optimal" if "optimal" in self.scores else max(self.scores, key=lambda name: self.scores[name].mean)

    def rows(self) -> list[Row]:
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

    def title(self) -> str:
        instance, episodes = self.instance, max((score.episodes for score in self.scores.values()), default=0)
        model = f"{self.model.name} model" + f", {self.model.rounds} rounds" * self.model.has_rounds
        method = f"{episodes:,} episodes, seed {self.seed}" if episodes else "exact"
        return f"{instance.name}: {instance.num_vertices:,} vertices, {instance.num_edges:,} edges; {model}; {method}"

    def table(self) -> tuple[list[str], list[list[str]]]:
        headings = ["policy", "mean", "±95%", *(f"/{kind}" for kind in self.bounds), "probes", "decision"]
        rows = [
            [
                name,
                number(score.mean),
                margin(score.half_width) if score.episodes else "exact",
                *(f"{score.mean / bound.value:.3f}" if bound.value else "-" for bound in self.bounds.values()),
                f"{score.probes:,.1f}",
                duration(score.seconds_per_decision),
            ]
            for name, score in self.scores.items()
        ]
        return headings, rows + [[name, "failed", *[""] * (len(headings) - 2)] for name in self.errors]

    def conclusions(self) -> list[str]:
        """The bounds' values, and how much is provably left to gain."""
        lines = []
        for label, proven in ("Upper bounds", True), ("Sampled benchmark", False):
            chosen = [bound for bound in self.bounds.values() if bound.proven == proven]
            values = (f"{b.kind} {number(b.value)}" + ("" if proven else f" ± {margin(b.half_width)}") for b in chosen)
            lines += [f"{label}: {', '.join(values)}."] if chosen else []
        proofs = [bound.value for bound in self.bounds.values() if bound.proven]
        if proofs and self.scores and "optimal" not in self.scores:
            score = self.scores[self.leader]
            if (low := score.mean - score.half_width) > 0 and low <= min(proofs) * (1 + 1e-9):
                confidence = ", at the low end of its interval" * bool(score.episodes)
                lines.append(
                    f"No policy adds more than {max(min(proofs) / low - 1, 0):.1%} to {self.leader}{confidence}."
                )
        return lines


def margin(half_width: float) -> str:
    return f"{half_width:,.0f}" if 10 <= half_width < 1e12 else f"{half_width:#.2g}" if half_width else "0"
