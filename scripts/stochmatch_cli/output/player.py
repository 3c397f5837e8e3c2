"""One episode to step through. Of a large graph it draws only what the episode touches."""

import itertools
import json
from typing import Any, NamedTuple

import numpy as np

from stochmatch_baselines import Comparison, make_policy
from stochmatch_baselines.estimation import coin_keys
from stochmatch_baselines.evaluation import one_by_one, play
from stochmatch_env import BaseInstance, Exchanges
from stochmatch_env.arrays import Array
from stochmatch_env.drawing import graph_svg, packed_positions
from stochmatch_env.escaping import as_markup, printable
from stochmatch_env.games import Coins, Mark, new_game
from stochmatch_env.randomness import Purpose, stream
from stochmatch_env.rendering import caption, diagram_of

MAX_EDGES = 200_000
_WHOLE_GRAPH = 80  # Lines or vertices. Past this, most of them would only hide the rest.
_MAX_LINES, _MAX_STEPS = 250, 5000
_KEYS = {
    Mark.OPEN: "may be tried",
    Mark.CLOSED: "cannot be tried now",
    Mark.SELECTED: "chosen for this round",
    Mark.CONFIRMED: "passed its test",
    Mark.FAILED: "failed",
    Mark.MATCHED: "matched",
}


class _Step(NamedTuple):
    caption: str
    line: int  # The one that was just played, or -1.
    marks: dict[int, int]  # Of the lines that changed.
    active: dict[int, int]  # The same for whether a vertex is in play.


def player(comparison: Comparison) -> str:
    instance = comparison.instance
    if max(instance.num_edges, instance.num_vertices) > MAX_EDGES:
        return f"<p>No episode is drawn past {MAX_EDGES:,} vertices or edges.</p>"
    steps, diagram = _episode(comparison), diagram_of(instance)
    every = diagram.strokes
    if max(len(every), instance.num_vertices) <= _WHOLE_GRAPH:
        lines, points, remark = list(range(len(every))), dict(enumerate(diagram.positions)), ""
    else:
        touched = list(dict.fromkeys(line for step in steps for line, mark in step.marks.items() if mark > Mark.CLOSED))
        lines, kind = touched[:_MAX_LINES], "arcs" if diagram.directed else "edges"
        points = packed_positions([segment for line in lines for segment in every[line]])
        which = f"the first {len(lines)}" if len(lines) < len(touched) else f"the {len(lines)}"
        remark = f"<p>Of {len(every):,} {kind}, only {which} that this episode tries are drawn.</p>"
    frames = _frames(steps, lines, list(points))
    used = sorted({mark for frame in frames for _, mark in frame["edges"]})
    keys = " ".join(f'<span class="key m{mark}">{_KEYS[Mark(mark)]}</span>' for mark in used)
    away = "is not there, " if instance.has_turnover and comparison.model.has_rounds else ""
    grey = f"<br>A grey vertex {away}has all of its matches, or has no patience left."
    return f"""<h3>One episode of {as_markup(comparison.leader)}</h3>
<p>Step through one simulated run. Each line is a possible match, with its chance p and its weight w.</p>{remark}
<div class="player" data-frames="{as_markup(json.dumps(frames, separators=(",", ":")))}">
<div class="controls"><button class="back">Back</button><button class="next">Next</button>
<input type="range" min="0" max="{len(frames) - 1}" value="0" aria-label="Step"></div>
<p class="caption" aria-live="polite"></p>{graph_svg(diagram, lines, points)}
<p>{keys}{"" if comparison.model.spec.from_pool else grey}</p></div>"""


def _frames(steps: list[_Step], lines: list[int], vertices: list[int]) -> list[dict[str, Any]]:
    """In terms of positions among what is drawn. A step whose line is not drawn joins the next frame."""
    line_at, vertex_at = ({index: place for place, index in enumerate(drawn)} for drawn in (lines, vertices))
    frames, edges, active = [], list[list[int]](), list[list[int]]()
    for step in steps:
        edges += [[line_at[line], mark] for line, mark in step.marks.items() if line in line_at]
        active += [[vertex_at[v], state] for v, state in step.active.items() if v in vertex_at]
        if step.line < 0 or step.line in line_at or step is steps[-1]:
            action = line_at.get(step.line, -1)
            frames.append({"edges": edges, "vertices": active, "action": action, "caption": printable(step.caption)})
            edges, active = [], []
    return frames


def _changes(before: Array, now: Array) -> dict[int, int]:
    changed = np.flatnonzero(before != now)
    before[:] = now
    return dict(zip(changed.tolist(), now[changed].tolist(), strict=True))


def _edge_label(instance: BaseInstance, edge: int) -> str:
    link = " → " if diagram_of(instance).directed else " – "
    return f"{link.join(instance.edge_ids(edge))} (p = {instance.p[edge]:.3g}, w = {instance.w[edge]:.4g})"


def _episode(comparison: Comparison) -> list[_Step]:
    """The evaluation's first episode."""
    instance = comparison.instance
    game = new_game(instance, comparison.model, truth=comparison.truth)
    policy = make_policy(comparison.leader, instance, model=comparison.model)
    coins = Coins(coin_keys(comparison.seed, 2)[0])
    marks, active = np.full(len(diagram_of(instance).strokes), -1), np.full(instance.num_vertices, -1)

    def step(line: int, event: str, reward: float) -> _Step:
        changes = _changes(marks, game.stroke_marks()), _changes(active, game.in_play().astype(int))
        return _Step(f"{event}; {caption(game, reward)}", line, *changes)

    game.start(coins)
    steps, total = [step(-1, "start", 0.0)], 0.0
    policy.reset(stream(comparison.seed, Purpose.POLICY))
    for move in itertools.islice(play([game], [coins], one_by_one(policy)), _MAX_STEPS):
        total += move.payoff.realized
        edge = "" if move.action == game.stop else f"{_edge_label(instance, move.action)} "
        is_line = move.action != game.stop and not isinstance(instance, Exchanges)
        steps.append(step(move.action if is_line else -1, edge + game.narrate(move.action), total))
    return steps
