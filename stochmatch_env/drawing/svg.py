"""A graph as SVG. It needs no style sheet, but a page's own overrides its colours and sizes."""

from collections.abc import Mapping, Sequence

import numpy as np

from ..arrays import Array
from ..escaping import as_markup
from .diagram import Diagram
from .layout import arrow_lines

MAX_SHOWN = 3000  # Lines or vertices of a whole graph.
_WIDTH, _HEIGHT = 600, 460
_ORIGIN, _EXTENT = (20, 440), (560, -400)  # Where the layout's unit square goes.
_LARGE_DISC, _SMALL_DISC = 8, 3
_MAX_NAMED, _MAX_NUMBERED = 40, 10  # The vertices whose ids, and the lines whose numbers, there is room for.
_LONGEST_ID = 12
_NEAR_THE_SIDE = 130
_ALONG = 0.4  # Where on its line a label stands. Not half, where lines tend to cross.
_HALO = 'paint-order="stroke" stroke="#fff" stroke-width="4"'


def whole_svg(diagram: Diagram) -> str:
    count = len(diagram.strokes)
    return graph_svg(diagram, range(count), dict(enumerate(diagram.positions)), numbered=count <= _MAX_NUMBERED)


def graph_svg(diagram: Diagram, lines: Sequence[int], positions: Mapping[int, Array], numbered: bool = False) -> str:
    """One path for each of these strokes, in order, and then one circle for each vertex that has a position."""
    points = {v: (point * _EXTENT + _ORIGIN).round(1) for v, point in positions.items()}
    named = len(points) <= _MAX_NAMED
    radius, shapes, labels = _LARGE_DISC if named else _SMALL_DISC, [], []
    for line in lines:
        segments = [(points[u], points[v]) for u, v in diagram.strokes[line]]
        if numbered and segments:
            labels.append(_text(np.average(segments[0], 0, (1 - _ALONG, _ALONG)), diagram.numbers(line)))
        if diagram.directed:
            segments = arrow_lines(*segments[0], radius + 1)
        path = "".join("M{:.1f} {:.1f}L{:.1f} {:.1f}".format(*start, *end) for start, end in segments)
        shapes.append(f'<path d="{path}" stroke="#6b7785"><title>{as_markup(diagram.title(line))}</title></path>')
    for v, (x, y) in points.items():
        name, window = diagram.ids[v], f" [{diagram.window(v)}]" if diagram.window(v) else ""
        disc = f'cx="{x}" cy="{y}" r="{radius}" fill="#fff" stroke="#333"'
        shapes.append(f"<circle {disc}><title>{as_markup(name + window)}</title></circle>")
        if named:
            labels.append(_text(points[v] - (0, radius + 6), name[:_LONGEST_ID] + window))
    frame = f'width="{_WIDTH}" height="{_HEIGHT}" viewBox="0 0 {_WIDTH} {_HEIGHT}"'
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" class="graph" role="img" aria-label="The graph" {frame} '
        f'font-family="sans-serif" font-size="13"><rect width="100%" height="100%" fill="#fff"/>'
        f"{''.join(shapes + labels)}</svg>"
    )


def _text(point: Array, text: str) -> str:
    """Near a side it runs inwards, so that it stays within the picture."""
    x, y = point
    anchor = "middle"
    if x < _NEAR_THE_SIDE:
        anchor, x = "start", x - _LARGE_DISC
    elif x > _WIDTH - _NEAR_THE_SIDE:
        anchor, x = "end", x + _LARGE_DISC
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" {_HALO}>{as_markup(text)}</text>'
