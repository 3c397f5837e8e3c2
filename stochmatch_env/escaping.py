"""Keeps users' text as text."""

import html
import re

_CONTROLS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def printable(text: str) -> str:
    """Spell out control characters, so that a terminal or a page shows them instead of obeying them."""
    return text if text.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def as_markup(value: object) -> str:
    """Text for HTML or SVG, in an element or in an attribute."""
    return html.escape(printable(str(value)))


def escape_controls(text: str) -> str:
    """As `printable`, but only for what a terminal would obey, so that tabs and unusual spaces survive in a file."""
    return text if text.isprintable() else _CONTROLS.sub(lambda found: printable(found[0]), text)


_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")


def to_cell(text: str) -> str:
    """Put an apostrophe before anything that a spreadsheet would run as a formula."""
    return "'" + text if text.startswith(_FORMULA_STARTS) else text


def from_cell(cell: str) -> str:
    """The inverse of `to_cell`."""
    return cell[1:] if cell.startswith("'") and cell[1:].startswith(_FORMULA_STARTS) else cell
