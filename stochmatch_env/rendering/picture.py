"""The `rgb_array` render mode."""

import numpy as np

from ..arrays import Array
from ..errors import require_extra
from ..rules.game import Game
from ..text import printable
from .frames import COLOURS, WIDTHS, Mark, caption, marks
from .layout import outline, positions

_MAX_LABELLED = 40
_MAX_DRAWN = 5000


def draw(game: Game, reward: float) -> Array:
    require_extra("plot", "rgb_array rendering")
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.collections import LineCollection
    from matplotlib.figure import Figure

    instance, marked, points = game.instance, marks(game), positions(game.instance)
    figure = Figure(figsize=(6.4, 5.6), dpi=100)
    canvas, axes = FigureCanvasAgg(figure), figure.add_axes((0.01, 0.07, 0.98, 0.86))
    axes.set(xlim=(-0.08, 1.08), ylim=(-0.08, 1.08))
    axes.axis("off")
    for mark in Mark.CLOSED, Mark.OPEN, Mark.FAILED, Mark.CONFIRMED, Mark.SELECTED, Mark.MATCHED:
        edges = np.flatnonzero(marked == mark)[:_MAX_DRAWN]
        if len(edges):
            segments = [points[list(pair)] for e in edges for pair in outline(instance, e)]
            lines = LineCollection(segments, colors=COLOURS[mark], linewidths=WIDTHS[mark], label=mark.name.lower())
            lines.set_linestyle("--" if mark == Mark.FAILED else "-")
            axes.add_collection(lines)
    labelled = instance.num_vertices <= _MAX_LABELLED
    active = game.patience[: instance.num_vertices] > 0
    faces = np.where(active, "white", COLOURS[Mark.CLOSED])
    if "buyer" in game.state:
        faces = np.where(game.state["buyer"][: len(faces)], COLOURS[Mark.SELECTED], faces)
    axes.scatter(
        points[:, 0], points[:, 1], s=420 if labelled else 14, c=faces.tolist(), edgecolors="#333333", zorder=3
    )
    if labelled:
        for (x, y), name, left in zip(points, instance.ids, game.patience, strict=False):
            axes.text(x, y, printable(name)[:12], ha="center", va="center", size=8, zorder=4, parse_math=False)
            axes.text(x + 0.03, y + 0.03, str(left or ""), size=7, color=COLOURS[Mark.CONFIRMED], zorder=4)
    figure.suptitle(printable(f"{instance.name[:30]}: {caption(game, reward)}"), size=11, parse_math=False)
    if instance.num_edges:
        figure.legend(loc="lower center", ncols=6, frameon=False, fontsize=8)
    canvas.draw()
    return np.array(canvas.buffer_rgba())[..., :3].copy()
