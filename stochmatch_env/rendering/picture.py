"""The `rgb_array` render mode."""

from contextlib import suppress
from functools import cache
from typing import Any

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from ..arrays import Array
from ..drawing import arrow_lines
from ..escaping import printable
from ..games import Game, Mark
from .style import COLOURS, WIDTHS, caption, diagram_of

WIDTH, HEIGHT = 640, 560
_ZOOM = 2  # Pillow's lines are jagged, so the picture is drawn this much larger and then reduced.
_ORIGIN, _EXTENT = (50, 486), (540, -412)  # Where the layout's unit square goes.
_INK = "#333333"
_DASH = 7
_SYSTEM_FONTS = "DejaVuSans.ttf", "Arial.ttf", "arial.ttf"
_MAX_LABELLED = 40
_LARGE_DISC, _SMALL_DISC = 14, 3
_MAX_DRAWN = 5000  # Edges of each mark.
_BACK_TO_FRONT = Mark.CLOSED, Mark.OPEN, Mark.FAILED, Mark.CONFIRMED, Mark.SELECTED, Mark.MATCHED


@cache
def _font(size: int, ascii_only: bool) -> Any:
    """Pillow's own font has little beyond ASCII, so other text takes one of the system's if there is one."""
    for name in () if ascii_only else _SYSTEM_FONTS:
        with suppress(OSError):
            return ImageFont.truetype(name, size * _ZOOM)
    return ImageFont.load_default(size * _ZOOM)


class _Canvas:
    """Takes points and sizes in pixels of the finished picture."""

    def __init__(self) -> None:
        self.image = Image.new("RGB", (WIDTH * _ZOOM, HEIGHT * _ZOOM), "white")
        self._pen = ImageDraw.Draw(self.image)

    def edge(self, start: Any, end: Any, mark: Mark) -> None:
        dashes = int(np.hypot(*np.subtract(end, start)) / (2 * _DASH)) if mark == Mark.FAILED else 0
        for stroke in np.linspace(start, end, 2 * dashes + 2).reshape(-1, 4) * _ZOOM:
            self._pen.line(stroke.tolist(), COLOURS[mark], round(1.4 * WIDTHS[mark] * _ZOOM))

    def disc(self, centre: Array, radius: float, colour: str) -> None:
        corners = np.concatenate([centre - radius, centre + radius]) * _ZOOM
        self._pen.ellipse(corners.tolist(), colour, _INK, _ZOOM)

    def text(self, x: float, y: float, text: str, size: int, colour: str = _INK, anchor: str = "mm") -> None:
        self._pen.text((x * _ZOOM, y * _ZOOM), printable(text), colour, _font(size, text.isascii()), anchor)


def draw(game: Game, reward: float) -> Array:
    instance, marked, canvas = game.instance, game.stroke_marks(), _Canvas()
    diagram = diagram_of(instance)
    points = diagram.positions * _EXTENT + _ORIGIN
    radius = _LARGE_DISC if len(points) <= _MAX_LABELLED else _SMALL_DISC
    shown = [mark for mark in _BACK_TO_FRONT if (marked == mark).any()]
    for mark in shown:
        for edge in np.flatnonzero(marked == mark)[:_MAX_DRAWN]:
            for u, v in diagram.strokes[edge]:
                lines = arrow_lines(points[u], points[v], radius + 1) if diagram.directed else [(points[u], points[v])]
                for start, end in lines:
                    canvas.edge(start, end, mark)
    _draw_vertices(canvas, game, points)
    canvas.text(WIDTH / 2, 20, f"{instance.name[:30]}: {caption(game, reward)}", 15)
    _draw_legend(canvas, shown)
    return np.array(canvas.image.reduce(_ZOOM))


def _draw_vertices(canvas: _Canvas, game: Game, points: Array) -> None:
    labelled = len(points) <= _MAX_LABELLED
    faces = np.where(game.in_play(), "white", COLOURS[Mark.CLOSED])
    faces = np.where(game.in_focus(), COLOURS[Mark.SELECTED], faces)
    for v, (x, y) in enumerate(points):
        canvas.disc(points[v], _LARGE_DISC if labelled else _SMALL_DISC, str(faces[v]))
        if labelled:
            canvas.text(x, y, game.instance.ids[v][:12], 11)
            canvas.text(x + 17, y - 16, str(game.patience[v] or ""), 10, COLOURS[Mark.CONFIRMED])
            if "capacity" in game.state and game.instance.capacity[v] > 1:
                canvas.text(x + 20, y + 17, f"×{game.state['capacity'][v]}", 10, COLOURS[Mark.MATCHED])
            if window := diagram_of(game.instance).window(v):
                canvas.text(x - 17, y - 16, window.replace("–", "-"), 10, anchor="rm")


def _draw_legend(canvas: _Canvas, shown: list[Mark]) -> None:
    spacing, y = WIDTH / len(Mark), HEIGHT - 20
    for position, mark in enumerate(shown):
        x = WIDTH / 2 + (position - len(shown) / 2) * spacing + 8
        canvas.edge((x, y), (x + 30, y), mark)
        canvas.text(x + 36, y, mark.name.lower(), 11, anchor="lm")
