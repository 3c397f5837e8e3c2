"""What a frame shows, whatever it is drawn with."""

from functools import lru_cache

from ..drawing import Diagram
from ..games import Game
from ..instances.base import BaseInstance

# Colour-blind safe, and told apart by width and dashes as well.
COLOURS = ("#6b7785", "#dde1e6", "#e69f00", "#0072b2", "#d55e00", "#009e73")
WIDTHS = (1.4, 0.8, 3.0, 2.2, 1.6, 4.0)


@lru_cache(maxsize=4)
def diagram_of(instance: BaseInstance) -> Diagram:
    """Its strokes are the lines that `Game.stroke_marks` colours."""
    return instance._diagram()


def caption(game: Game, reward: float) -> str:
    return ", ".join(filter(None, (f"reward {reward:.4g}", game.status())))
