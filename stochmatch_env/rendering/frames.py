"""A game as a frame of text or a picture."""

from typing import Any

from ..games import Game
from . import text


def render_game(game: Game, reward: float, mode: str | None) -> Any:
    if mode == "ansi":
        return text.draw(game, reward)
    if mode == "rgb_array":
        from . import picture  # Pillow is slow to import.

        return picture.draw(game, reward)
    return None
