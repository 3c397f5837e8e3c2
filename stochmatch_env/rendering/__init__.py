"""Text and pictures of an episode."""

from .layout import arrow_lines, has_arcs, packed_positions, positions, strokes
from .style import COLOURS, WIDTHS, caption

__all__ = ["COLOURS", "WIDTHS", "arrow_lines", "caption", "has_arcs", "packed_positions", "positions", "strokes"]
