"""A leaderboard as one self-contained page."""

from stochmatch_baselines import bound_specs

from .. import explanations, summaries
from ..drawings import definitions, html_table, text
from ..pages import page, share_chart, summary_section
from .sheet import FORMAT, Sheet


def html(sheet: Sheet) -> str:
    summary, model = sheet.summary, sheet.board.suite.model.name
    kinds = [spec for spec in bound_specs() if model in spec.models and spec.name in summary.yardsticks]
    sections = [summary_section("The whole suite", summary, sheet.notes, model)] if summary.standings else []
    sections += [f"<p>{text(policy)} failed on {text(error)}</p>" for policy, error in sheet.board.errors.items()]
    parts = ["<h2>Shares by family</h2>"]
    parts.append(definitions(explanations.SHARE | {spec.name: spec.summary for spec in kinds}))
    for family, shares in sheet.shares.items():
        parts.append(f"<h3>{text(family)}</h3>{share_chart(shares, summaries.yardstick(summary))}")
        rows = [[policy, f"{share.mean:.4f}", summaries.span(share)] for policy, share in shares.items()]
        parts.append(html_table(("policy", "share", "95% interval"), rows))
    sections.append(f"<section>{''.join(parts)}</section>")
    lead = summaries.finding(summary) if summary.standings else "No policy could be scored on the whole suite."
    return page(FORMAT, sheet.title, lead, sections, sheet.settings)
