"""`--report`: one self-contained page."""

from collections.abc import Sequence
from pathlib import Path

from stochmatch_baselines import Comparison, paired_difference
from stochmatch_baselines.evaluation import Interval, summarise
from stochmatch_env import ScreeningPool
from stochmatch_env.files import write_atomically

from . import explanations, summaries, tables
from .drawings import definitions, html_table, interval_chart, text
from .pages import page, summary_section
from .player import player
from .programme import programme_parts
from .terminal import Row, margin

FORMAT = "stochmatch-report/1"


def write_report(path: Path, comparisons: Sequence[Comparison], settings: Row) -> None:
    first, summary = comparisons[0], summarise(comparisons)
    sections = [_section(each, settings, is_led=not summary and each is first) for each in comparisons]
    if summary:
        title = summaries.title(summary, len(comparisons))
        sections.insert(0, summary_section(title, summary, summaries.notes(summary), first.model.name))
    lead = summaries.finding(summary) if summary else explanations.finding(first, settings)
    write_atomically(path, page(FORMAT, explanations.heading(list(comparisons), settings), lead, sections, settings))


def _section(comparison: Comparison, settings: Row, *, is_led: bool) -> str:
    """With `is_led`, the page already opens with its finding."""
    scores, (headings, cells) = comparison.scores, tables.table(comparison)
    parts = [f"<h2>{text(tables.title(comparison))}</h2>"]
    parts += [] if is_led else [f"<p>{text(explanations.finding(comparison, settings))}</p>"]
    if scores:
        points = {name: Interval.around(score.mean, score.half_width) for name, score in scores.items()}
        lines = {
            kind + (" (sampled)" if not bound.proven else ""): bound.value for kind, bound in comparison.bounds.items()
        }
        parts.append(f"<h3>Expected {explanations.unit(comparison, settings)}, with 95% intervals</h3>")
        parts.append(interval_chart("Expected reward", points, lines))
    if comparison.bounds:
        parts.append(
            "<p>Each dashed line is a bound that no policy's mean can exceed, or a sampled estimate of one.</p>"
        )
        parts.append(definitions(explanations.bound_meanings(comparison)))
    parts += [
        html_table(headings, cells),
        definitions(explanations.policy_meanings(list(scores), comparison.model.name)),
        definitions(explanations.column_meanings(headings, comparison, settings)),
    ]
    parts += [f"<p>{text(name)} failed: {text(error)}</p>" for name, error in comparison.errors.items()]
    if len(scores) > 1:
        leader = comparison.leader
        gaps = {name: paired_difference(score, scores[leader])[::2] for name, score in scores.items() if name != leader}
        rows = [
            _difference(name, *gap, exact=not (scores[name].episodes or scores[leader].episodes))
            for name, gap in gaps.items()
        ]
        parts.append(f"<h3>Paired differences from {text(leader)}, on the same realizations</h3>")
        parts.append("<p>All policies meet the same outcomes, so a difference is sharper than the means are.</p>")
        parts += [
            interval_chart(
                "Paired differences", {name: Interval.around(*gap) for name, gap in gaps.items()}, {leader: 0.0}
            ),
            html_table(("policy", "difference", "±95%", ""), rows),
        ]
    if scores and isinstance(comparison.instance, ScreeningPool):
        parts += programme_parts(comparison, comparison.instance)
    if scores:
        parts.append(player(comparison))
    if certificate := comparison.certificate():
        parts.append(f"<p><strong>{text(certificate)}</strong></p>")
    return f"<section>{''.join(parts)}</section>"


def _difference(name: str, mean: float, half_width: float, *, exact: bool) -> tuple[str, ...]:
    verdict = "worse" if mean + half_width < 0 else "better" if mean > half_width else "no clear difference"
    width = "exact" if exact else margin(half_width) if half_width else "no spread seen"
    return name, f"{mean:+.4g}", width, verdict
