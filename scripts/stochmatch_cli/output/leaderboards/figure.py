"""A figure for a paper: a panel for each suite, or for one suite and each of its families, with a row for a policy."""

import io
import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from stochmatch_baselines.benchmark import ALL
from stochmatch_baselines.evaluation import Interval, yardstick_name
from stochmatch_env.escaping import printable

from ..charts import shortened
from .overview import Overview
from .sheet import FORMAT, Sheet

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_WIDTH, _ROW, _PANEL_MARGIN, _MARGIN = 6.75, 0.15, 0.4, 0.5  # Inches.
_COLUMNS = 3, 4
_TRUETYPE = 42  # Many journals refuse Type 3 fonts.
_STYLE: Any = {"font.size": 7, "text.parse_math": False, "text.usetex": False, "pdf.fonttype": _TRUETYPE}


def _draw(panels: Mapping[str, Mapping[str, Interval]], policies: list[str], title: str, yardstick: str) -> "Figure":
    from matplotlib.figure import Figure

    columns = min(len(panels), min(_COLUMNS, key=lambda count: (math.ceil(len(panels) / count), count)))
    rows = math.ceil(len(panels) / columns)
    height = _MARGIN + rows * (_PANEL_MARGIN + _ROW * len(policies))
    figure = Figure(figsize=(_WIDTH, height), layout="constrained")
    grid = figure.subplots(rows, columns, sharey=True, squeeze=False).flatten()
    for axes, (family, shares) in zip(grid, panels.items(), strict=False):
        for policy, (mean, low, high) in shares.items():
            sides = [[mean - low], [high - mean]]
            axes.errorbar(mean, policies.index(policy), xerr=sides, fmt="o", color="#0072b2", markersize=2.5)
        axes.axvline(1, color="#59636e", linestyle="--", linewidth=0.8)
        axes.set_title(family, fontweight="bold" if family == ALL else "normal")
        axes.grid(color="#eef0f2")
        axes.spines[["top", "right"]].set_visible(False)
    for unused in grid[len(panels) :]:
        unused.remove()
    grid[0].set_yticks(range(len(policies)), [shortened(printable(policy)) for policy in policies])
    grid[0].set_ylim(len(policies) - 0.5, -0.5)
    figure.suptitle(title)
    figure.supxlabel(f"Share of {yardstick}, with 95% intervals")
    return figure


def _figure(sheets: Sequence[Sheet]) -> "Figure":
    if len(sheets) > 1:
        overview = Overview(sheets)
        return _draw(overview.shares, overview.policies, "Shares by suite", "each suite's yardstick")
    (sheet,) = sheets
    return _draw({ALL: sheet.whole} | sheet.shares, sheet.policies, sheet.title, yardstick_name(sheet.summary))


def pdf(sheets: Sequence[Sheet]) -> bytes:
    import matplotlib

    with matplotlib.rc_context(_STYLE):
        _figure(sheets).savefig(file := io.BytesIO(), format="pdf", metadata={"Creator": FORMAT, "CreationDate": None})
    return file.getvalue()
