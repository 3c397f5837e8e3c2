"""The report's inline SVG."""

from collections.abc import Mapping, Sequence
from html import escape

import numpy as np

from stochmatch_baselines.evaluation import Interval
from stochmatch_env import BaseInstance
from stochmatch_env.arrays import Array
from stochmatch_env.escaping import printable
from stochmatch_env.rendering import arrow_lines, has_arcs, strokes

from .terminal import number

_WIDTH, _LABELS, _ROW = 760, 170, 26
_MAX_LABELLED = 40
_LONGEST_LABEL = 24


def text(value: object) -> str:
    return escape(printable(str(value)))


def shortened(name: str, longest: int = _LONGEST_LABEL) -> str:
    """A path's end says most."""
    return name if len(name) <= longest else f"…{name[1 - longest :]}"


def html_table(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    head = "".join(f"<th>{text(heading)}</th>" for heading in headings)
    body = "".join(f"<tr>{''.join(f'<td>{text(cell)}</td>' for cell in row)}</tr>" for row in rows)
    return f'<div class="scroll"><table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>'


def definitions(meanings: dict[str, str]) -> str:
    return f"<dl>{''.join(f'<dt>{text(term)}</dt><dd>{text(meaning)}</dd>' for term, meaning in meanings.items())}</dl>"


def interval_chart(label: str, points: Mapping[str, Interval], lines: dict[str, float]) -> str:
    """A dot and a bar for each interval, against vertical reference lines."""
    ends = [end for interval in points.values() for end in interval] + list(lines.values())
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
    for row, (name, (mean, start, end)) in enumerate(points.items()):
        y = top + _ROW * row + _ROW / 2
        parts.append(f'<text x="{_LABELS}" y="{y + 4}" text-anchor="end">{text(shortened(name))}</text>')
        parts.append(f'<path class="interval" d="M{x(start)} {y}H{x(end)}"/>')
        parts.append(f'<circle class="mean" cx="{x(mean)}" cy="{y}" r="4"><title>{number(mean)}</title></circle>')
    return f'<svg role="img" aria-label="{text(label)}" viewBox="0 0 {_WIDTH} {bottom + 24}">{"".join(parts)}</svg>'


def curve_chart(across: str, upwards: str, points: Sequence[tuple[float, float, float]]) -> str:
    """A line through (x, mean, half-width) points."""
    left, bottom, top = 60, 260, 24
    widest = max(point[0] for point in points) or 1.0
    highest = max(mean + half for _, mean, half in points) or 1.0

    def x(value: float) -> float:
        return round(left + value / widest * (_WIDTH - left - 20), 1)

    def y(value: float) -> float:
        return round(bottom - value / highest * (bottom - top), 1)

    parts = [f'<text x="0" y="12">{text(upwards)}</text>']
    parts.append(f'<text x="{_WIDTH}" y="{bottom + 36}" text-anchor="end">{text(across)}</text>')
    for tick in _ticks(0, highest):
        parts.append(f'<path class="grid" d="M{left} {y(tick)}H{x(widest)}"/>')
        parts.append(f'<text x="{left - 8}" y="{y(tick) + 4}" text-anchor="end">{tick:g}</text>')
    parts += [f'<text x="{x(t)}" y="{bottom + 18}" text-anchor="middle">{t:g}</text>' for t in _ticks(0, widest)]
    line = "L".join(f"{x(at)} {y(mean)}" for at, mean, _ in points)
    parts.append(f'<path class="interval" d="M{line}"/>')
    for at, mean, half in points:
        parts.append(f'<path class="interval" d="M{x(at)} {y(mean - half)}V{y(mean + half)}"/>')
        parts.append(f'<circle class="mean" cx="{x(at)}" cy="{y(mean)}" r="4"><title>{number(mean)}</title></circle>')
    return f'<svg role="img" aria-label="{text(upwards)}" viewBox="0 0 {_WIDTH} {bottom + 42}">{"".join(parts)}</svg>'


def arrow(start: Sequence[float], end: Sequence[float], clearance: float = 0) -> str:
    """A path's `d`."""
    lines = arrow_lines(np.array(start), np.array(end), clearance)
    return "".join("M{:.1f} {:.1f}L{:.1f} {:.1f}".format(*tail, *tip) for tail, tip in lines)


def _ticks(low: float, high: float) -> list[float]:
    magnitude = 10 ** np.floor(np.log10((high - low) / 6 or 1.0))
    step = next((magnitude * k for k in (1, 2, 5) if (high - low) / (magnitude * k) <= 7), 10 * magnitude)
    return (np.arange(np.ceil(low / step), np.floor(high / step) + 1) * step + 0.0).tolist()


def edge_label(instance: BaseInstance, edge: int) -> str:
    link = " → " if has_arcs(instance) else " – "
    return f"{link.join(instance.edge_ids(edge))} (p = {instance.p[edge]:.3g}, w = {instance.w[edge]:.4g})"


def graph_drawing(instance: BaseInstance, lines: Sequence[int], positions: dict[int, Array]) -> str:
    """One path for each of these `strokes`, in order, then one circle for each vertex that has a position."""
    points = {v: (point * [680, -440] + [40, 475]).round(1).tolist() for v, point in positions.items()}
    labelled, parts, every = len(points) <= _MAX_LABELLED, [], strokes(instance)
    radius = 8 if labelled else 3
    for line in lines:
        if has_arcs(instance):
            ((u, v),) = every[line]
            path, label = arrow(points[u], points[v], radius + 1), f"{instance.ids[u]} → {instance.ids[v]}"
        else:
            path = "".join("M{} {}L{} {}".format(*points[u], *points[v]) for u, v in every[line])
            label = edge_label(instance, line)
        parts.append(f'<path d="{path}"><title>{text(label)}</title></path>')
    for v, (x, y) in points.items():
        name = instance.ids[v]
        parts.append(f'<circle cx="{x}" cy="{y}" r="{radius}"><title>{text(name)}</title></circle>')
        if labelled:
            parts.append(f'<text x="{x}" y="{y - 13}" text-anchor="middle">{text(name[:16])}</text>')
    return f'<svg class="graph" role="img" aria-label="The graph" viewBox="0 0 760 500">{"".join(parts)}</svg>'
