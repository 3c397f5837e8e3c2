"""What our self-contained pages share: the frame, small parts, and a summary of several graphs."""

import base64
import hashlib
from collections.abc import Mapping, Sequence
from pathlib import Path

from stochmatch_baselines.evaluation import Interval, Summary, standings_table
from stochmatch_baselines.formatting import html_table
from stochmatch_env import Model
from stochmatch_env.compilation import versions
from stochmatch_env.escaping import as_markup
from stochmatch_env.games import Mark
from stochmatch_env.rendering import COLOURS, WIDTHS

from . import explanations
from .charts import interval_chart
from .terminal import Row

REPORT_FORMAT = "stochmatch-report/1"


def page(format: str, heading: str, finding: str, sections: Sequence[str], model: Model, settings: Row) -> str:
    """A `frame` with a model's terms."""
    return frame(format, heading, finding, sections, explanations.glossary(model), settings)


def frame(
    format: str, heading: str, finding: str, sections: Sequence[str], terms: Mapping[str, str], settings: Row
) -> str:
    """`sections` are HTML, and the rest is text."""
    here = Path(__file__).parent
    script, style = (here / "report.js").read_text("utf-8"), (here / "report.css").read_text("utf-8")
    for mark in Mark:
        style += f".graph .m{mark.value}{{stroke:{COLOURS[mark]};stroke-width:{WIDTHS[mark]}}}"
        style += f".key.m{mark.value}::before{{border-color:{COLOURS[mark]}}}"
    lead = as_markup(finding).replace(" ± ", "&nbsp;±&nbsp;")
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    return f"""<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="generator" content="{format}">
<meta http-equiv="Content-Security-Policy"
 content="default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-{digest}'">
<title>{as_markup(heading)}</title><style>{style}</style></head>
<body><h1>{as_markup(heading)}</h1><p class="finding">{lead}</p>
{"".join(sections)}
<footer><h2>Terms</h2>{definitions(terms)}
<p>Made by stochmatch. Settings: {_listing(settings)}.</p>
<p>Versions: {_listing(versions())}.</p></footer>
<script>{script}</script></body></html>
"""


def _listing(values: Row) -> str:
    given = {name: value for name, value in values.items() if value is not None and value is not False}
    return as_markup(", ".join(f"{name} {value}" for name, value in given.items()))


def paragraph(text: str, kind: str = "") -> str:
    return f'<p class="{kind}">{as_markup(text)}</p>' if kind else f"<p>{as_markup(text)}</p>"


def definitions(meanings: Mapping[str, str]) -> str:
    entries = (f"<dt>{as_markup(term)}</dt><dd>{as_markup(meaning)}</dd>" for term, meaning in meanings.items())
    return f"<dl>{''.join(entries)}</dl>"


def tiles(figures: Mapping[str, str]) -> str:
    """Each figure in large type, above its caption."""
    boxes = (f"<p><b>{as_markup(figure)}</b>{as_markup(caption)}</p>" for caption, figure in figures.items())
    return f'<div class="tiles">{"".join(boxes)}</div>'


def share_chart(shares: Mapping[str, Interval]) -> str:
    return interval_chart("Mean share", shares, {"a share of 1": Interval.around(1.0, 0.0)})


def summary_section(title: str, summary: Summary, notes: Sequence[str], model: Model) -> str:
    shares, table = {each.policy: each.share for each in summary.standings}, standings_table(summary)
    meanings = explanations.policy_meanings(shares, model) | explanations.bound_summaries(summary.yardsticks, model)
    parts = [
        f"<h2>{as_markup(title)}</h2>",
        paragraph(f"A policy is a rule for choosing which match to try next. {notes[0]}"),
        share_chart(shares),
        html_table(table),
        paragraph(" ".join(notes[1:])),
        definitions(meanings | explanations.column_meanings(table.headings)),
    ]
    return f"<section>{''.join(parts)}</section>"
