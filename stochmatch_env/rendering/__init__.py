"""Text and pictures of an episode."""

from .style import COLOURS, WIDTHS, caption, diagram_of

__all__ = ["COLOURS", "WIDTHS", "caption", "diagram_of"]
