"""A comparison in words and cells, for the terminal and the report."""

from stochmatch_baselines import Comparison

from .terminal import duration, margin, number


def title(comparison: Comparison) -> str:
    instance, episodes = comparison.instance, max((score.episodes for score in comparison.scores.values()), default=0)
    model = f"{comparison.model.name} model" + f", {comparison.model.rounds} rounds" * comparison.model.has_rounds
    method = f"{episodes:,} episodes, seed {comparison.seed}" if episodes else "exact"
    return f"{instance.name}: {instance.num_vertices:,} vertices, {instance.num_edges:,} edges; {model}; {method}"


def table(comparison: Comparison) -> tuple[list[str], list[list[str]]]:
    headings = ["policy", "mean", "±95%", *(f"/{kind}" for kind in comparison.bounds), "probes", "decision"]
    rows = [
        [
            name,
            number(score.mean),
            margin(score.half_width) if score.episodes else "exact",
            *(f"{score.mean / bound.value:.3f}" if bound.value else "-" for bound in comparison.bounds.values()),
            f"{score.probes:,.1f}",
            duration(score.seconds_per_decision),
        ]
        for name, score in comparison.scores.items()
    ]
    return headings, rows + [[name, "failed", *[""] * (len(headings) - 2)] for name in comparison.errors]


def conclusions(comparison: Comparison) -> list[str]:
    """The bounds' values, and how much is provably left to gain."""
    lines = []
    for label, proven in ("Upper bounds", True), ("Sampled benchmark", False):
        chosen = [bound for bound in comparison.bounds.values() if bound.proven == proven]
        values = (f"{b.kind} {number(b.value)}" + ("" if proven else f" ± {margin(b.half_width)}") for b in chosen)
        lines += [f"{label}: {', '.join(values)}."] if chosen else []
    if "optimal" not in comparison.scores and (headroom := comparison.headroom()) is not None:
        confidence = ", at the low end of its interval" * bool(comparison.scores[comparison.leader].episodes)
        lines.append(f"No policy adds more than {headroom:.1%} to {comparison.leader}{confidence}.")
    return lines
