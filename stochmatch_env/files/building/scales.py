"""From chances and cPRAs as a file writes them to fractions. Errors name an edge or a vertex by its index."""

from collections.abc import Callable, Sequence
from typing import Any

from ...errors import InputError, ItemError, option
from ...text.headings import read_heading
from ...text.numerals import (
    ByHeading,
    Percentage,
    fractions_refusal,
    is_missing,
    look_like_fractions,
    read_number,
    success_from,
)

_PERCENT = 100
_USUAL_SCALES = 10, 100, 1000
Mention = Callable[[str], None]


def chances_of_success(written: Sequence[float], role: str, out_of: float | None, mention: Mention) -> list[float]:
    """`role` says whether they are written as "p" or as "failure"."""
    if out_of is None and look_like_fractions(written):
        advice = f"give {option('out_of', 1)} if they are fractions, or {option('out_of', _PERCENT)} if not"
        raise InputError(f"the heading of the chances says percent, but none is above 1: {advice}")
    if out_of == 1:
        written = [round(_PERCENT * value, 15) if isinstance(value, ByHeading) else value for value in written]
    has_percentages = any(isinstance(value, Percentage) for value in written)
    if out_of not in (None, 1) and 0 < max(written, default=0) <= 1 and not has_percentages:
        mention(f"no chance is above 1, yet {option('out_of')} divides each by {out_of:g}")
    chances = []
    for edge, value in enumerate(written):
        is_percentage = isinstance(value, Percentage)
        if is_percentage and out_of not in (None, 1, _PERCENT):
            raise ItemError("edge", edge, f"the chance is in percent, which contradicts {option('out_of', out_of)}")
        chance = value if is_percentage or out_of is None else value / out_of
        if chance < 0 or chance > 1:
            raise ItemError("edge", edge, _out_of_range(value, written, role, out_of))
        chances.append(success_from(chance) if role == "failure" and chance == chance else chance)
    return chances


def _out_of_range(value: float, written: Sequence[float], role: str, out_of: float | None) -> str:
    name = "p" if role == "p" else "the chance of failure"
    if isinstance(value, Percentage):
        return f"{name} is {_PERCENT * value:g}%, outside [0%, 100%]"
    return f"{name} is {value:g}, outside [0, {out_of or 1:g}]{out_of_advice(written) if out_of is None else ''}"


def out_of_advice(written: Sequence[float]) -> str:
    """The end of a message, if some --out-of would make chances of all these."""
    bare = [value for value in written if not isinstance(value, Percentage)]
    scales = _USUAL_SCALES if len(bare) == len(written) else (_PERCENT,)
    scale = next((scale for scale in scales if all(0 <= value <= scale for value in bare)), None)
    return (
        ""
        if scale is None
        else f": if these are chances out of some number, give it, such as {option('out_of', scale)}"
    )


class CpraColumn:
    """A pool's cPRAs. Few uses need them, so one that cannot be read counts as unknown."""

    def __init__(self) -> None:
        self._values, self._unreadable = dict[int, float](), list[Any]()
        self._has_heading = False

    def add(self, vertex: int, value: Any, heading: str = "") -> None:
        """Without a `heading`, the value is from a format that holds fractions."""
        if value is None or is_missing(str(value).strip()):
            return
        self._has_heading |= bool(heading)
        try:
            number = read_number("cPRA (%)" if read_heading(heading).percent else "cPRA", value)
        except ValueError:
            self._unreadable.append(value)
            return
        if 0 <= number <= (1 if isinstance(number, Percentage) else _PERCENT):
            self._values[vertex] = number
        else:
            self._unreadable.append(value)

    def fractions(self, vertices: int, mention: Mention) -> list[float | None]:
        """Numbers without a percent sign share one scale, which is percent if any of them is above 1."""
        values = dict(self._values)
        bare = {v: value for v, value in values.items() if not isinstance(value, Percentage)}
        above, below = [v for v in bare if bare[v] > 1], [v for v in bare if 0 < bare[v] < 1]
        if look_like_fractions(values.values()):
            raise ItemError("vertex", max(values, key=values.__getitem__), fractions_refusal("the cPRAs"))
        if len(below) >= len(above) > 0:
            cause = f"the cPRA {bare[above[0]]:g} is above 1, though as many look like fractions"
            raise ItemError("vertex", above[0], f"{cause}: correct it, or write every cPRA with a % sign")
        if above:
            values |= {v: value / _PERCENT for v, value in bare.items()}
            example = f", so {bare[below[0]]:g} is {bare[below[0]]:g}%" if below else ""
            mention(f"some cPRAs are above 1, and all are read as percentages{example}")
        elif self._has_heading and (greatest := max(bare.values(), default=0)):
            mention(
                f"no cPRA is above 1, and all are read as fractions, so {greatest:g} is {_PERCENT * greatest:g} percent"
            )
        if self._unreadable:
            count, first = len(self._unreadable), self._unreadable[0]
            mention(f"{count} cPRAs are no number from 0 to 100% and count as unknown, the first being {first!r}")
        return [values.get(v) for v in range(vertices)]
