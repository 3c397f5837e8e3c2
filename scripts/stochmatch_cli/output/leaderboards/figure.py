"""A figure for a paper: a panel for the whole suite and one for each family, with a row for each policy."""

import io
import math
from typing import TYPE_CHECKING, Any

from stochmatch_baselines.benchmark import ALL
from stochmatch_baselines.evaluation import yardstick_name
from stochmatch_env.escaping import printable

from ..charts import shortened
from .sheet import FORMAT, Sheet

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_WIDTH, _ROW, _PANEL_MARGIN, _MARGIN = 6.75, 0.15, 0.4, 0.5  # Inches.
_COLUMNS = 3, 4
_TRUETYPE = 42  # Many journals refuse Type 3 fonts.
_STYLE: Any = {"font.size": 7, "text.parse_math": False, "text.usetex": False, "pdf.fonttype": _TRUETYPE}


def _draw(sheet: Sheet) -> "Figure":
    from matplotlib.figure import Figure

    panels = {ALL: {each.policy: each.share for each in sheet.summary.standings}} | sheet.shares
    columns = min(_COLUMNS, key=lambda count: (math.ceil(len(panels) / count), count))
    rows = math.ceil(len(panels) / columns)
    height = _MARGIN + rows * (_PANEL_MARGIN + _ROW * len(sheet.policies))
    figure = Figure(figsize=(_WIDTH, height), layout="constrained")
    grid = figure.subplots(rows, columns, sharey=True, squeeze=False).flatten()
    for axes, (family, shares) in zip(grid, panels.items(), strict=False):
        for policy, (mean, low, high) in shares.items():
            sides = [[mean - low], [high - mean]]
            axes.errorbar(mean, sheet.policies.index(policy), xerr=sides, fmt="o", color="#0072b2", markersize=2.5)
        axes.axvline(1, color="#59636e", linestyle="--", linewidth=0.8)
        axes.set_title(family, fontweight="bold" if family == ALL else "normal")
        axes.grid(color="#eef0f2")
        axes.spines[["top", "right"]].set_visible(False)
    for unused in grid[len(panels) :]:
        unused.remove()
    grid[0].set_yticks(range(len(sheet.policies)), [shortened(printable(policy)) for policy in sheet.policies])
    grid[0].set_ylim(len(sheet.policies) - 0.5, -0.5)
    figure.suptitle(sheet.title)
    figure.supxlabel(f"Share of {yardstick_name(sheet.summary)}, with 95% intervals")
    return figure


def pdf(sheet: Sheet) -> bytes:
    import matplotlib

    with matplotlib.rc_context(_STYLE):
        _draw(sheet).savefig(file := io.BytesIO(), format="pdf", metadata={"Creator": FORMAT, "CreationDate": None})
    return file.getvalue()
