"""Tables on standard output; messages and progress on standard error."""

import json
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

Row = dict[str, Any]


def say(message: str) -> None:
    from stochmatch_env.core import printable

    print(printable(message), file=sys.stderr, flush=True)


def print_json(rows: Sequence[Row]) -> None:
    print(json.dumps({"results": rows}, allow_nan=False))


def number(value: float) -> str:
    """Five significant digits, without an exponent at everyday sizes."""
    return f"{value:,.0f}" if 1e4 <= abs(value) < 1e12 else f"{value:#.5g}"


def margin(half_width: float) -> str:
    return f"{half_width:,.0f}" if 10 <= half_width < 1e12 else f"{half_width:#.2g}" if half_width else "0"


def duration(seconds: float) -> str:
    unit, size = next(((u, s) for u, s in (("s", 1), ("ms", 1e-3), ("µs", 1e-6)) if seconds >= s), ("ns", 1e-9))
    return f"{seconds / size:.{0 if seconds >= 10 * size else 1}f} {unit}"


def print_table(
    headings: Sequence[str], rows: Sequence[Sequence[Any]], *, title: str = "", footer: str = "", text_columns: int = 1
) -> None:
    """The first `text_columns` are left-aligned and may wrap. No cell is read as markup or cut short."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    from stochmatch_env.core import printable

    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
    for position, heading in enumerate(headings):
        is_text = position < text_columns
        table.add_column(Text(heading), justify="left" if is_text else "right", overflow="fold", no_wrap=not is_text)
    for row in rows:
        table.add_row(*(Text(printable(str(cell))) for cell in row))
    console = Console(width=None if sys.stdout.isatty() else 160)
    if title:
        console.print(Text(printable(title), style="bold"), soft_wrap=True)
    console.print(table)
    console.print(Text(f"{printable(footer)}\n" if footer else ""), soft_wrap=True)


@contextmanager
def progress_bar(description: str, *, log: bool = False) -> Iterator[Callable[..., None]]:
    """Yields update(done, total, status). Without a terminal it prints a line now and then if `log` is set."""
    if not sys.stderr.isatty():

        def print_line(done: int, total: int, status: str = description) -> None:
            if log and (done == total or done % max(total // 20, 1) == 0):
                say(f"{done}/{total} {status}")

        yield print_line
        return
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    columns = *Progress.get_default_columns(), MofNCompleteColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(description, total=None)
        yield lambda done, total, status=description: bar.update(task, completed=done, total=total, description=status)
