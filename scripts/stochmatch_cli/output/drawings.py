"""The report's inline SVG."""

from html import escape

import numpy as np

from stochmatch_env import BaseInstance
from stochmatch_env.core import printable
from stochmatch_env.rendering import outline, positions

from .terminal import number

_WIDTH, _LABELS, _ROW = 760, 170, 26
_MAX_LABELLED = 40


def text(value: object) -> str:
    return escape(printable(str(value)))


def interval_chart(label: str, points: dict[str, tuple[float, float]], lines: dict[str, float]) -> str:
    """A dot and interval for each (mean, half-width), against vertical reference lines."""
    ends = [mean + side * half for mean, half in points.values() for side in (-1, 1)] + list(lines.values())
    low, span = min(ends), (max(ends) - min(ends)) or 1.0
    top = 14 * len(lines) + 10
    bottom = top + _ROW * len(points)

    def x(value: float) -> float:
        return round(_LABELS + 20 + (value - low) / span * (_WIDTH - _LABELS - 60), 1)

    parts = []
    for tick in _ticks(low, low + span):
        parts.append(f'<path class="grid" d="M{x(tick)} {top}V{bottom}"/>')
        parts.append(f'<text x="{x(tick)}" y="{bottom + 16}" text-anchor="middle">{tick:g}</text>')
    for level, (name, value) in enumerate(sorted(lines.items(), key=lambda line: -line[1])):
        parts.append(f'<path class="bound" d="M{x(value)} {14 * level + 2}V{bottom}"/>')
        parts.append(f'<text x="{x(value) - 5}" y="{14 * level + 12}" text-anchor="end">{text(name)}</text>')
    for row, (name, (mean, half)) in enumerate(points.items()):
        y, short = top + _ROW * row + _ROW / 2, name if len(name) <= 24 else f"…{name[-23:]}"
        parts.append(f'<text x="{_LABELS}" y="{y + 4}" text-anchor="end">{text(short)}</text>')
        parts.append(f'<path class="interval" d="M{x(mean - half)} {y}H{x(mean + half)}"/>')
        parts.append(f'<circle class="mean" cx="{x(mean)}" cy="{y}" r="4"><title>{number(mean)}</title></circle>')
    return f'<svg role="img" aria-label="{text(label)}" viewBox="0 0 {_WIDTH} {bottom + 24}">{"".join(parts)}</svg>'


def _ticks(low: float, high: float) -> list[float]:
    magnitude = 10 ** np.floor(np.log10((high - low) / 6 or 1.0))
    step = next((magnitude * k for k in (1, 2, 5) if (high - low) / (magnitude * k) <= 7), 10 * magnitude)
    return (np.arange(np.ceil(low / step), np.floor(high / step) + 1) * step + 0.0).tolist()


def edge_label(instance: BaseInstance, edge: int) -> str:
    return f"{' – '.join(instance.edge_ids(edge))} (p = {instance.p[edge]:.3g}, w = {instance.w[edge]:.4g})"


def graph_drawing(instance: BaseInstance) -> str:
    """One path for each edge, in order, then one circle for each vertex."""
    points = (positions(instance) * [680, -440] + [40, 475]).round(1).tolist()
    parts = []
    for e in range(instance.num_edges):
        path = "".join("M{} {}L{} {}".format(*points[u], *points[v]) for u, v in outline(instance, e))
        parts.append(f'<path d="{path}"><title>{text(edge_label(instance, e))}</title></path>')
    labelled = instance.num_vertices <= _MAX_LABELLED
    for (x, y), name in zip(points, instance.ids, strict=True):
        parts.append(f'<circle cx="{x}" cy="{y}" r="{8 if labelled else 3}"><title>{text(name)}</title></circle>')
        if labelled:
            parts.append(f'<text x="{x}" y="{y - 13}" text-anchor="middle">{text(name[:16])}</text>')
    return f'<svg class="graph" role="img" aria-label="The graph" viewBox="0 0 760 500">{"".join(parts)}</svg>'
