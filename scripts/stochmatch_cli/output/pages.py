"""What our self-contained pages share: the frame, and a summary of several graphs."""

import base64
import hashlib
from collections.abc import Sequence
from pathlib import Path

from stochmatch_baselines.evaluation import Interval, Summary
from stochmatch_env.compilation import versions
from stochmatch_env.games import Mark
from stochmatch_env.rendering import COLOURS, WIDTHS

from . import explanations, summaries
from .drawings import definitions, html_table, interval_chart, text
from .terminal import Row


def page(format: str, heading: str, finding: str, sections: Sequence[str], settings: Row) -> str:
    """`sections` are HTML, and the rest is text."""
    here = Path(__file__).parent
    script, style = (here / "report.js").read_text("utf-8"), (here / "report.css").read_text("utf-8")
    for mark in Mark:
        style += f".graph .m{mark.value}{{stroke:{COLOURS[mark]};stroke-width:{WIDTHS[mark]}}}"
        style += f".key.m{mark.value}::before{{border-color:{COLOURS[mark]}}}"
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    return f"""<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="generator" content="{format}">
<meta http-equiv="Content-Security-Policy"
 content="default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-{digest}'">
<title>{text(heading)}</title><style>{style}</style></head>
<body><h1>{text(heading)}</h1><p class="finding">{text(finding)}</p>
{"".join(sections)}
<footer>{definitions(explanations.TERMS)}<p>Made by stochmatch. Settings: {_listing(settings)}.</p>
<p>Versions: {_listing(versions())}.</p></footer>
<script>{script}</script></body></html>
"""


def _listing(values: Row) -> str:
    return text(", ".join(f"{name} {value}" for name, value in values.items() if value is not None))


def share_chart(shares: dict[str, Interval], yardstick: str) -> str:
    return interval_chart("Mean share", shares, {yardstick: 1.0})


def summary_section(title: str, summary: Summary, notes: Sequence[str], model: str) -> str:
    shares = {each.policy: each.share for each in summary.standings}
    parts = [
        f"<h2>{text(title)}</h2><p>{text(' '.join(notes))}</p>",
        share_chart(shares, summaries.yardstick(summary)),
        html_table(summaries.headings(summary), summaries.rows(summary)),
        definitions(explanations.policy_meanings(list(shares), model)),
    ]
    return f"<section>{''.join(parts)}</section>"
