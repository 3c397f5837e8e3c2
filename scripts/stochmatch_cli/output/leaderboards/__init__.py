"""A benchmark's results for the terminal, a paper or a colleague."""

from collections.abc import Callable
from pathlib import Path

from stochmatch_env.errors import require_extra
from stochmatch_env.files import write_atomically

from ..destinations import LEADERBOARD, check_destination
from ..results_file import write_results
from .figure import pdf
from .markup import latex, markdown
from .page import html
from .sheet import BY_FAMILY, FORMAT, Sheet

__all__ = ["BY_FAMILY", "Sheet", "check_output", "write"]

_WRITERS: dict[str, Callable[[Sheet], str | bytes]] = {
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


def write(path: Path, sheet: Sheet) -> None:
    if writer := _WRITERS.get(path.suffix.lower()):
        write_atomically(path, writer(sheet))
    else:
        write_results(path, sheet.board.rows(), sheet.settings, FORMAT)
