"""A comparison in words and cells, for the terminal and the report."""

import math

from stochmatch_baselines import Comparison
from stochmatch_env import Model, ScreeningPool

from .terminal import duration, margin, number


def setting(model: Model) -> str:
    rounds = (f", {model.rounds} rounds" if model.has_rounds else "") + (
        f" of {model.round_size}" if model.round_size else ""
    )
    return f"{model.name} model{rounds}"


def title(comparison: Comparison) -> str:
    instance = comparison.instance
    size = f"{instance.num_vertices:,} vertices, {instance.num_edges:,} edges"
    method = f"seed {comparison.seed}" if any(score.episodes for score in comparison.scores.values()) else "exact"
    return f"{instance.name}: {size}; {setting(comparison.model)}; {method}"


def with_margin(share: float, half_width: float) -> str:
    """The margin is rounded up, so that only an exact share has none."""
    return f"{share:.3f}" + (f"±{math.ceil(1000 * half_width) / 1000:.3f}".replace("±0.", "±.") if half_width else "")


def _share(comparison: Comparison, policy: str, kind: str) -> str:
    found = comparison.share(policy, kind)
    return "-" if found is None else with_margin(*found)


def _counted(comparison: Comparison) -> list[str]:
    """In the screening model a probe is a crossmatch."""
    if isinstance(comparison.instance, ScreeningPool):
        return ["crossmatches"]
    return ["probes", "crossmatches"] if comparison.instance.kidney else ["probes"]


def _count(comparison: Comparison, policy: str, what: str) -> str:
    count = comparison.scores[policy].probes if what == "probes" else comparison.crossmatches(policy)
    return "" if count is None else f"{count:,.1f}"


def table(comparison: Comparison) -> tuple[list[str], list[list[str]]]:
    shares = [f"/{kind}" for kind in comparison.bounds]
    headings = ["policy", "mean", "±95%", *shares, "episodes", *_counted(comparison), "decision"]
    rows = [
        [
            name,
            number(score.mean),
            margin(score.half_width) if score.episodes else "exact",
            *(_share(comparison, name, kind) for kind in comparison.bounds),
            f"{score.episodes:,}" if score.episodes else "",
            *(_count(comparison, name, what) for what in _counted(comparison)),
            duration(score.seconds_per_decision),
        ]
        for name, score in comparison.scores.items()
    ]
    return headings, rows + [[name, "failed", *[""] * (len(headings) - 2)] for name in comparison.errors]


def conclusions(comparison: Comparison) -> list[str]:
    """The bounds' values, and then the certificate."""
    lines = []
    for label, proven in ("Proven bounds", True), ("Sampled bounds (95%)", False):
        chosen = [bound for bound in comparison.bounds.values() if bound.proven == proven]
        values = (f"{b.kind} {number(b.value)}" + ("" if proven else f" ± {margin(b.half_width)}") for b in chosen)
        lines += [f"{label}: {', '.join(values)}."] if chosen else []
    certificate = comparison.certificate()
    return [*lines, str(certificate)] if certificate else lines
