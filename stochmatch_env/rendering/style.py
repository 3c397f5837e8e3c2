"""What a frame shows, whatever it is drawn with."""

from ..games import Game

# Colour-blind safe, and told apart by width and dashes as well.
COLOURS = ("#6b7785", "#dde1e6", "#e69f00", "#0072b2", "#d55e00", "#009e73")
WIDTHS = (1.4, 0.8, 3.0, 2.2, 1.6, 4.0)


def caption(game: Game, reward: float) -> str:
    return ", ".join(filter(None, (f"reward {reward:.4g}", game.status())))
