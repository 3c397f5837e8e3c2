"""`--report`: one self-contained page."""

import base64
import hashlib
import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from stochmatch_baselines import make_policy, paired_difference
from stochmatch_baselines.evaluation.sampling import coin_keys
from stochmatch_env.digests import versions
from stochmatch_env.files.atomic import write_atomically
from stochmatch_env.randomness import Purpose, stream
from stochmatch_env.rendering.frames import COLOURS, WIDTHS, Mark, caption, marks
from stochmatch_env.rules.chance import Coins
from stochmatch_env.rules.model import new_game
from stochmatch_env.text import printable

from .comparison import Comparison, margin
from .drawings import edge_label, graph_drawing, interval_chart, text
from .terminal import Row

MAX_DRAWN = 5000  # Vertices or edges.
_MAX_STEPS = 5000


def write_report(path: Path, comparisons: Sequence[Comparison], settings: Row) -> None:
    here = Path(__file__).parent
    script, style = (here / "report.js").read_text("utf-8"), (here / "report.css").read_text("utf-8")
    for mark in Mark:
        style += f".graph .m{mark.value}{{stroke:{COLOURS[mark]};stroke-width:{WIDTHS[mark]}}}"
        style += f".key.m{mark.value}::before{{border-color:{COLOURS[mark]}}}"
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    page = f"""<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="generator" content="stochmatch-report/1">
<meta http-equiv="Content-Security-Policy"
 content="default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-{digest}'">
<title>stochmatch report</title><style>{style}</style></head>
<body><h1>stochmatch report</h1>
{"".join(map(_section, comparisons))}
<footer><p>Settings: {_listing(settings)}.</p><p>Versions: {_listing(versions())}.</p></footer>
<script>{script}</script></body></html>
"""
    write_atomically(path, page)


def _listing(values: Row) -> str:
    return text(", ".join(f"{name} {value}" for name, value in values.items() if value is not None))


def _table(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    head = "".join(f"<th>{text(heading)}</th>" for heading in headings)
    body = "".join(f"<tr>{''.join(f'<td>{text(cell)}</td>' for cell in row)}</tr>" for row in rows)
    return f'<div class="scroll"><table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>'


def _section(comparison: Comparison) -> str:
    scores = comparison.scores
    parts = [f"<h2>{text(comparison.title())}</h2><p>{text(' '.join(comparison.conclusions()))}</p>"]
    if scores:
        points = {name: (score.mean, score.half_width) for name, score in scores.items()}
        lines = {kind + " (sampled)" * (not bound.proven): bound.value for kind, bound in comparison.bounds.items()}
        parts += ["<h3>Expected reward, with 95% intervals</h3>", interval_chart("Expected reward", points, lines)]
    parts.append(_table(*comparison.table()))
    parts += [f"<p>{text(name)} failed: {text(error)}</p>" for name, error in comparison.errors.items()]
    if len(scores) > 1:
        leader = comparison.leader
        gaps = {name: paired_difference(score, scores[leader])[::2] for name, score in scores.items() if name != leader}
        rows = [
            (
                name,
                f"{mean:+.4g}",
                margin(half),
                "worse" if mean + half < 0 else "better" if mean > half else "no clear difference",
            )
            for name, (mean, half) in gaps.items()
        ]
        parts.append(f"<h3>Paired differences from {text(leader)}, on the same realizations</h3>")
        parts += [
            interval_chart("Paired differences", gaps, {leader: 0.0}),
            _table(("policy", "difference", "±95%", ""), rows),
        ]
    if max(comparison.instance.num_edges, comparison.instance.num_vertices) > MAX_DRAWN:
        parts.append(f"<p>Graphs of more than {MAX_DRAWN:,} vertices or edges are not drawn.</p>")
    elif scores:
        parts.append(_player(comparison))
    return f"<section>{''.join(parts)}</section>"


def _player(comparison: Comparison) -> str:
    frames = _episode(comparison)
    used = sorted({mark for frame in frames for _, mark in frame["edges"]})
    keys = " ".join(f'<span class="key m{mark}">{Mark(mark).name.lower()}</span>' for mark in used)
    return f"""<h3>One episode of {text(comparison.leader)}</h3>
<div class="player" data-frames="{text(json.dumps(frames, separators=(",", ":")))}">
<div class="controls"><button class="back">Back</button><button class="next">Next</button>
<input type="range" min="0" max="{len(frames) - 1}" value="0" aria-label="Step"></div>
<p class="caption" aria-live="polite"></p>{graph_drawing(comparison.instance)}<p>{keys}</p></div>"""


def _episode(comparison: Comparison) -> list[dict[str, Any]]:
    """The evaluation's first episode. Each frame lists the edges and vertices that changed."""
    instance, game = comparison.instance, new_game(comparison.instance, comparison.model)
    policy, coins = (
        make_policy(comparison.leader, instance, model=comparison.model),
        Coins(coin_keys(comparison.seed, 2)[0]),
    )
    game.start(coins)
    policy.reset(stream(comparison.seed, Purpose.POLICY))
    frames: list[dict[str, Any]] = []
    before = {"edges": np.full(instance.num_edges, -1), "vertices": np.full(instance.num_vertices, -1)}
    event, action, total = "start", -1, 0.0
    while True:
        now = {"edges": marks(game), "vertices": (game.patience > 0).astype(int)}
        changes = {k: [[int(i), int(now[k][i])] for i in np.flatnonzero(now[k] != before[k])] for k in now}
        frames.append(changes | {"action": action, "caption": printable(f"{event}; {caption(game, total)}")})
        if game.over or len(frames) > _MAX_STEPS:
            return frames
        before, action = now, int(policy.act(game.observe()))
        payoff = game.step(action, coins)
        total += payoff.realized
        if action == game.stop:
            event = {"commit": "stop", "online": "the buyer is dismissed"}.get(game.model.name, "the round ends")
        else:
            result = "selected" if game.model.has_rounds else "matched" if game.outcome[action] > 0 else "failed"
            event = f"{edge_label(instance, action)} {result}"
