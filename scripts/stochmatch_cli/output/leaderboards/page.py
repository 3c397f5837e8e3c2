"""A leaderboard as one self-contained page."""

from stochmatch_baselines.evaluation import span
from stochmatch_baselines.formatting import Table, html_table
from stochmatch_env.escaping import as_markup

from ..findings import summary_lead
from ..pages import page, paragraph, share_chart, summary_section
from .sheet import FORMAT, Sheet


def html(sheet: Sheet) -> str:
    summary, model = sheet.summary, sheet.board.suite.model
    sections = [summary_section("The whole suite", summary, sheet.notes, model)] if summary.standings else []
    sections += [paragraph(f"{policy} failed on {error}") for policy, error in sheet.board.errors.items()]
    parts = ["<h2>Shares by family</h2>", paragraph("A family is one kind of random graph in the suite.")]
    for family, shares in sheet.shares.items():
        rows = [[policy, f"{share.mean:.4f}", span(share)] for policy, share in shares.items()]
        parts.append(f"<h3>{as_markup(family)}</h3>{share_chart(shares)}")
        parts.append(html_table(Table(("policy", "share", "95% interval"), rows)))
    sections.append(f"<section>{''.join(parts)}</section>")
    lead = summary_lead(summary) if summary.standings else "No policy could be scored on the whole suite."
    return page(FORMAT, sheet.title, lead, sections, model, sheet.settings)
