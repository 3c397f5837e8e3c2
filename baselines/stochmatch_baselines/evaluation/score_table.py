"""The parts of a comparison in words and cells, for the terminal, the report and a notebook."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from stochmatch_env import BaseInstance, Model, ScreeningPool

from ..formatting import Table, duration, listed, margin, number, setting, with_margin
from ..methods.bound import Bound
from .certificate import Certificate, optimal_among
from .scores import Score

_TIE_DIGITS = 9


def title_of(instance: BaseInstance, model: Model, scores: Mapping[str, Score]) -> str:
    size = f"{instance.num_vertices:,} vertices, {instance.num_edges:,} edges"
    method = next((f"seed {score.seed}" for score in scores.values() if score.episodes), "exact")
    return f"{instance.name}: {size}; {setting(model)}; {method}"


def by_score(scores: Mapping[str, Score]) -> list[str]:
    """The policies, best first. That is `optimal`, even if another was luckier in its episodes."""
    optimal = optimal_among(scores)
    return sorted(scores, key=lambda name: (name != optimal, -float(f"{scores[name].mean:.{_TIE_DIGITS}g}")))


def score_table(instance: BaseInstance, rows: Sequence[Mapping[str, Any]], kinds: Sequence[str]) -> Table:
    """From rows as `Comparison.rows` gives them, with a share of each of these kinds of bound."""
    counted = ["probes", "crossmatches"] if instance.kidney else ["probes"]
    if isinstance(instance, ScreeningPool):
        counted = ["crossmatches"]  # Which is what its probes are.
    headings = ["policy", "mean", "±95%", *(f"/{kind}" for kind in kinds), "episodes", *counted, "decision"]

    def cells(row: Mapping[str, Any]) -> list[str]:
        if "error" in row:
            return [row["policy"], "failed", *[""] * (len(headings) - 2)]
        shares = [(row[f"share_of_{kind}"], row[f"share_of_{kind}_half_width"]) for kind in kinds]
        return [
            row["policy"],
            number(row["mean"]),
            margin(row["ci_high"] - row["mean"]) if row["episodes"] else "exact",
            *("-" if share is None else with_margin(share, half_width) for share, half_width in shares),
            f"{row['episodes']:,}" if row["episodes"] else "",
            *("" if row[what] is None else f"{row[what]:,.1f}" for what in counted),
            duration(row["seconds_per_decision"]),
        ]

    return Table(headings, [cells(row) for row in rows])


def played_sentences(played: Mapping[str, Iterable[str | None]]) -> list[str]:
    """For each policy that chose another to play: which, on each of some instances."""
    lines = []
    for policy, choices in played.items():
        counts = Counter(filter(None, choices))
        if counts.total() == 1:
            lines.append(f"Here {policy} played {next(iter(counts))}.")
        elif counts:
            chosen = listed([f"{name} on {count:,}" for name, count in counts.most_common()])
            lines.append(f"Of {counts.total():,} instances, {policy} played {chosen}.")
    return lines


def conclusions(bounds: Mapping[str, Bound], certificate: Certificate | None) -> list[str]:
    """What the columns mean, the bounds' values, and then the certificate."""
    shares = ", and a column such as /{} is that mean divided by a bound".format(*bounds) if bounds else ""
    lines = [f"The mean is the expected reward{shares}."]
    for label, proven in ("Proven bounds", True), ("Sampled bounds (95%)", False):
        chosen = [bound for bound in bounds.values() if bound.proven == proven]
        values = (f"{b.kind} {number(b.value)}" + ("" if proven else f" ± {margin(b.half_width)}") for b in chosen)
        lines += [f"{label}: {', '.join(values)}."] if chosen else []
    return [*lines, str(certificate)] if certificate else lines
