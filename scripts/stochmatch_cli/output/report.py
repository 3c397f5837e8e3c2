"""`--report`: one self-contained page. It gives the findings first, and the method last."""

from collections.abc import Sequence
from pathlib import Path

from stochmatch_baselines import Comparison
from stochmatch_baselines.evaluation import (
    Interval,
    by_score,
    display_of,
    played_in,
    summarise,
    summary_notes,
    summary_title,
    truth_sentences,
)
from stochmatch_baselines.formatting import Table, html_table
from stochmatch_env import ScreeningPool
from stochmatch_env.escaping import as_markup
from stochmatch_env.files import write_atomically

from . import explanations
from .charts import interval_chart
from .findings import Findings, summary_lead
from .pages import REPORT_FORMAT, definitions, page, paragraph, summary_section, tiles
from .player import player
from .programme import Progress, programme_parts
from .terminal import Row

_NO_SCORES = "No policy could be scored."
_SHOWN_ABOVE = "mean", "±95%", "probes"


def write_report(
    path: Path, comparisons: Sequence[Comparison], settings: Row, progress: Progress = lambda *_: None
) -> None:
    first, summary = comparisons[0], summarise(comparisons)
    findings = [Findings(each, settings) if each.scores else None for each in comparisons]
    sections = [
        _section(each, found, progress, is_led=not summary and each is first)
        for each, found in zip(comparisons, findings, strict=True)
    ]
    lead = findings[0].lead() if findings[0] else _NO_SCORES
    if summary:
        lead = summary_lead(summary)
        title = summary_title(summary, len(comparisons))
        sections.insert(0, summary_section(title, summary, summary_notes(summary), first.model))
    elif findings[0]:
        sections.insert(0, tiles(findings[0].tiles()) + paragraph(explanations.first_terms(first), "aside"))
    heading = explanations.heading(comparisons, settings)
    write_atomically(path, page(REPORT_FORMAT, heading, lead, sections, first.model, settings))


def _section(comparison: Comparison, findings: Findings | None, progress: Progress, *, is_led: bool) -> str:
    """With `is_led`, the page already opens with its findings."""
    title = "How the policies compare" if is_led else display_of(comparison).title
    parts = [f"<h2>{as_markup(title)}</h2>"]
    if not is_led:
        parts.append(paragraph(findings.lead()) + tiles(findings.tiles()) if findings else paragraph(_NO_SCORES))
    parts += [paragraph(f"{name} failed: {error}") for name, error in comparison.errors.items()]
    if findings:
        described = [*by_score(comparison.scores), *([findings.plain.name] if findings.plain else [])]
        parts.append(html_table(findings.table()))
        parts += [paragraph(sentence, "aside") for sentence in (*truth_sentences(comparison), *played_in(comparison))]
        if findings.plain and findings.plain.score.probes:
            plain = f"The plain rule, {findings.plain.name}, is what one would do without planning ahead."
            parts.append(paragraph(plain, "aside"))
        parts.append(definitions(explanations.policy_meanings(described, comparison.model)))
        parts += _against_bounds(comparison, findings.unit)
        if isinstance(comparison.instance, ScreeningPool):
            parts += programme_parts(comparison, comparison.instance, progress)
        parts += [player(comparison), *_method(comparison)]
    return f"<section>{''.join(parts)}</section>"


def _against_bounds(comparison: Comparison, unit: str) -> list[str]:
    scores, bounds = comparison.scores, sorted(comparison.bounds.values(), key=lambda bound: -bound.value)
    points = {name: Interval.around(scores[name].mean, scores[name].half_width) for name in by_score(scores)}
    limits = {
        f"{bound.kind} ({'bound' if bound.proven else 'sampled bound'})": Interval.around(bound.value, bound.half_width)
        for bound in bounds
    }
    meaning = f"Each blue dot is a policy's expected {unit}, with its 95% interval."
    if bounds:
        meaning += " Each grey dot is a value that no policy can exceed, or an estimate of one. The lowest is dashed."
    title = "How much is left to gain" if bounds else "The same figures as a chart"
    return [f"<h3>{title}</h3>", paragraph(meaning), interval_chart(f"Expected {unit}", points, limits)]


def _method(comparison: Comparison) -> list[str]:
    title, table, _ = display_of(comparison)
    kept = [column for column, heading in enumerate(table.headings) if heading not in _SHOWN_ABOVE]
    headings, *rows = ([row[column] for column in kept] for row in (table.headings, *table.rows))
    return [
        "<h3>Method</h3>",
        paragraph(f"{title}. All policies meet the same outcomes, so the gaps between them are paired differences."),
        definitions(explanations.bound_meanings(comparison)),
        html_table(Table(headings, rows)),
        definitions(explanations.column_meanings(headings)),
    ]
