"""What a picture of a graph is drawn from."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

from ..arrays import Array, BoolArray
from .layout import column_positions, free_positions

Stroke: TypeAlias = list[tuple[int, int]]  # The segments of one line: an edge, a set's closed loop, or an arc.


@dataclass(frozen=True, eq=False)
class Diagram:
    ids: tuple[str, ...]
    strokes: list[Stroke]
    numbers: Callable[[int], str]  # What a stroke is labelled with.
    directed: bool = False
    is_left: BoolArray | None = None  # Of each vertex, if they stand in two columns.
    windows: tuple[str, ...] = ()  # The steps at which each vertex is there, as text.

    def window(self, v: int) -> str:
        return self.windows[v] if self.windows else ""

    @cached_property
    def positions(self) -> Array:
        """Each vertex's point in the unit square."""
        if self.is_left is not None:
            return column_positions(self.is_left)
        return free_positions(len(self.ids), [segment for stroke in self.strokes for segment in stroke])

    def title(self, line: int) -> str:
        stroke = self.strokes[line]
        members = dict.fromkeys(v for segment in stroke for v in segment)
        ends = (" → " if self.directed else " – ").join(self.ids[v] for v in members)
        return f"{ends} ({numbers})" if (numbers := self.numbers(line)) else ends


def loops(edges: Array) -> list[Stroke]:
    """A stroke for each row of vertices, which is closed if there are more than two. Padding is -1."""
    rows = ([v for v in row if v >= 0] for row in edges.tolist())
    return [list(zip(row, row[1:] + (row[:1] if len(row) > 2 else []), strict=False)) for row in rows]
