"""A fit as JSON and as a page."""

from stochmatch_baselines import Fit
from stochmatch_baselines.evaluation import Interval
from stochmatch_baselines.fitting import (
    CAUTIONS,
    calibration_table,
    effects_table,
    quality_sentences,
    summary_sentences,
)
from stochmatch_baselines.formatting import html_table

from .charts import calibration_chart
from .pages import REPORT_FORMAT, frame, paragraph, tiles
from .terminal import Row

_TERMS = {
    "chance": "How likely an offer is to be accepted, if it is answered",
    "trial fit": "A fit to most of the log, which is checked on the rest. The final fit uses all of it",
    "log loss": "The mean of −ln(the chance that was given to what happened). A fair coin has 0.693",
    "points": "Percentage points, added to the chance of an average offer. They show what goes together, not causes",
}
_FIGURES = "log_loss", "constant_log_loss", "beats_one_rate", "held_out", "is_by_date", "answered", "unanswered", "rate"


def fit_row(fit: Fit) -> Row:
    row = {name: getattr(fit, name) for name in (*_FIGURES, "used", "unused", "newcomers")}
    row |= {"gain_half_width": fit.gain.half_width, "calibration": [band._asdict() for band in fit.calibration]}
    return row | {"effects": {effect.name: effect.typical_shift for effect in fit.effects}}


def fit_page(name: str, fit: Fit, settings: Row) -> str:
    verdict, *details = quality_sentences(fit)
    figures = {"answered offers": f"{fit.answered:,}", "accepted": f"{fit.rate:.0%}"}
    figures["chances for the market"] = f"{min(fit.chances.values()):.0%} to {max(fit.chances.values()):.0%}"
    bands = [
        (100 * band.chance, Interval(100 * band.accepted, 100 * band.low, 100 * band.high)) for band in fit.calibration
    ]
    sections = [
        tiles(figures),
        paragraph(" ".join(summary_sentences(fit))),
        "<h2>How good the chances are</h2>",
        paragraph(" ".join(details)),
        paragraph("Each dot is a band of those offers, with its 95% interval. Right chances lie on the dashed line."),
        calibration_chart("fitted chance, in %", "accepted, in %", bands),
        html_table(calibration_table(fit)),
        "<h2>What matters</h2>",
        *_effects(fit),
        "<h2>What the log cannot tell</h2>",
        *map(paragraph, CAUTIONS),
    ]
    return frame(REPORT_FORMAT, f"Chances from {name}", verdict, sections, _TERMS, settings)


def _effects(fit: Fit) -> list[str]:
    if not (fit.effects and fit.beats_one_rate):
        return [paragraph("Nothing in the log is shown to matter.")]
    meaning = "These move a chance by 2 percentage points or more. Each number is in those points."
    return [paragraph(meaning), html_table(effects_table(fit))]
