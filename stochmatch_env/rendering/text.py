"""The `ansi` render mode."""

import numpy as np

from ..escaping import printable
from ..games import Game, Mark
from ..instances.screening import ScreeningPool
from ..instances.sets import Exchanges
from ..instances.vertex_attributes import window_label
from .style import caption

_MAX_ROWS = 60


def _vertex(game: Game, v: int, whereabouts: str) -> str:
    left = (str(game.state[name][v]) for name in ("patience", "capacity") if name in game.state)
    label = f"{printable(game.instance.ids[v])} [{', '.join(left)}]"
    if "first_step" in game.state:
        label += f" @{window_label(game.state['first_step'][v], game.state['last_step'][v])}"
    return f"{label} ({whereabouts})" if whereabouts else label


def draw(game: Game, reward: float) -> str:
    """One line for each edge; on a large graph, the edges where something happened come first."""
    instance, marked = game.instance, game.marks()
    shown = np.sort(np.argsort(marked <= Mark.CLOSED, kind="stable")[:_MAX_ROWS])
    link = " > " if isinstance(instance, Exchanges | ScreeningPool) else " - "
    away = game.whereabouts()
    labels = [link.join(_vertex(game, v, away[v]) for v in instance.edges[e] if v >= 0) for e in shown]
    heading = "vertices [patience, capacity]" if "capacity" in game.state else "vertices [patience]"
    heading += " @window" if "first_step" in game.state else ""
    width = max(map(len, [heading, *labels]))
    lines = [
        printable(f"{instance.name}: {caption(game, reward)}"),
        f"{'edge':>5}  {heading:<{width}}  {'p':>5}  {'w':>8}  state",
    ]
    for e, label in zip(shown, labels, strict=True):
        state = Mark(marked[e]).name.lower()
        lines.append(f"{e:>5}  {label:<{width}}  {instance.p[e]:5.3f}  {instance.w[e]:8.4g}  {state}")
    if len(marked) > len(shown):
        lines.append(f"... and {len(marked) - len(shown):,} more edges")
    return "\n".join(lines) + "\n"
