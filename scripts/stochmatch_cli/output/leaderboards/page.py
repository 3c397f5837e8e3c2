"""A leaderboard as one self-contained page."""

from collections.abc import Sequence

from stochmatch_baselines.evaluation import span
from stochmatch_baselines.formatting import Table, html_table
from stochmatch_env.escaping import as_markup

from ..findings import summary_lead
from ..pages import page, paragraph, share_chart, summary_section
from .overview import Overview
from .sheet import FORMAT, Sheet


def html(sheets: Sequence[Sheet]) -> str:
    return _of_one(sheets[0]) if len(sheets) == 1 else _of_several(sheets)


def _of_several(sheets: Sequence[Sheet]) -> str:
    overview = Overview(sheets)
    lead, *methods = overview.notes
    sections = [f"<section>{html_table(overview.table)}{''.join(map(paragraph, methods))}</section>"]
    for sheet in sheets:
        sections += _whole_suite(sheet, sheet.title)
    return page(FORMAT, overview.title, lead, sections, sheets[0].board.suite.model, {"seed": sheets[0].board.seed})


def _whole_suite(sheet: Sheet, heading: str) -> list[str]:
    summary, model = sheet.summary, sheet.board.suite.model
    sections = [summary_section(heading, summary, sheet.notes, model)] if summary.standings else []
    return sections + [paragraph(f"{policy} failed on {error}") for policy, error in sheet.board.errors.items()]


def _of_one(sheet: Sheet) -> str:
    summary, sections = sheet.summary, _whole_suite(sheet, "The whole suite")
    parts = ["<h2>Shares by family</h2>", paragraph("A family is one kind of random graph in the suite.")]
    for family, shares in sheet.shares.items():
        rows = [[policy, f"{share.mean:.4f}", span(share)] for policy, share in shares.items()]
        parts.append(f"<h3>{as_markup(family)}</h3>{share_chart(shares)}")
        parts.append(html_table(Table(("policy", "share", "95% interval"), rows)))
    sections.append(f"<section>{''.join(parts)}</section>")
    lead = summary_lead(summary) if summary.standings else "No policy could be scored on the whole suite."
    return page(FORMAT, sheet.title, lead, sections, sheet.board.suite.model, sheet.settings)
