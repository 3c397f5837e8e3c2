"""A benchmark's results for the terminal, a paper or a colleague."""

from collections.abc import Callable, Sequence
from pathlib import Path

from stochmatch_env.errors import require_extra
from stochmatch_env.files import write_atomically

from ..destinations import LEADERBOARD, check_destination
from ..results_file import write_results
from ..terminal import Row
from .figure import pdf
from .markup import latex, markdown
from .overview import Overview
from .page import html
from .sheet import BY_FAMILY, FORMAT, Sheet

__all__ = ["BY_FAMILY", "Overview", "Sheet", "check_output", "rows_of", "write"]

_WRITERS: dict[str, Callable[[Sequence[Sheet]], str | bytes]] = {
    ".md": markdown,
    ".tex": latex,
    ".pdf": pdf,
    ".html": html,
    ".htm": html,
}


def check_output(path: Path) -> None:
    check_destination(path, LEADERBOARD)
    if path.suffix.lower() == ".pdf":
        require_extra("plot", "a PDF figure")


def rows_of(sheets: Sequence[Sheet]) -> list[Row]:
    return [row for sheet in sheets for row in sheet.board.rows()]


def write(path: Path, sheets: Sequence[Sheet]) -> None:
    if writer := _WRITERS.get(path.suffix.lower()):
        write_atomically(path, writer(sheets))
    else:
        settings = sheets[0].settings if len(sheets) == 1 else {"suites": [sheet.settings for sheet in sheets]}
        write_results(path, rows_of(sheets), settings, FORMAT)
