"""Layouts and SVG of a plain graph. Nothing here knows of instances or games."""

from .diagram import Diagram, loops
from .layout import arrow_lines, packed_positions
from .svg import MAX_SHOWN, graph_svg, whole_svg

__all__ = ["MAX_SHOWN", "Diagram", "arrow_lines", "graph_svg", "loops", "packed_positions", "whole_svg"]
