"""What a frame shows, whatever it is drawn with."""

from enum import IntEnum
from typing import Any

import numpy as np

from ..arrays import Array
from ..rules.game import Game


class Mark(IntEnum):
    OPEN = 0
    CLOSED = 1
    SELECTED = 2
    CONFIRMED = 3
    FAILED = 4
    MATCHED = 5


# Colour-blind safe, and told apart by width and dashes as well.
COLOURS = ("#6b7785", "#dde1e6", "#e69f00", "#0072b2", "#d55e00", "#009e73")
WIDTHS = (1.4, 0.8, 3.0, 2.2, 1.6, 4.0)


def marks(game: Game) -> Array:
    """Each edge's `Mark`. Uses only what has been revealed."""
    count, state = game.instance.num_edges, game.state
    result = np.where(state.get("live", game.mask)[:count], Mark.OPEN, Mark.CLOSED)
    if "revealed" in state:
        result[(state["revealed"][:count] > 0).all(1)] = Mark.CONFIRMED
    if "selected" in state:
        result[state["selected"][:count] != 0] = Mark.SELECTED
    result[game.outcome < 0] = Mark.FAILED
    result[game.outcome > 0] = Mark.MATCHED
    return result


def caption(game: Game, reward: float) -> str:
    return ", ".join(filter(None, (f"reward {reward:.4g}", game.status())))


def render_game(game: Game, reward: float, mode: str | None) -> Any:
    from . import picture, text

    if mode == "ansi":
        return text.draw(game, reward)
    return picture.draw(game, reward) if mode == "rgb_array" else None
