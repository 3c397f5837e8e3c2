"""Text and pictures of an episode."""

from .frames import COLOURS, WIDTHS, caption
from .layout import outline, positions

__all__ = ["COLOURS", "WIDTHS", "caption", "outline", "positions"]
