"""Tables on standard output; messages and progress on standard error."""

import json
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

Row = dict[str, Any]
QUIET_SECONDS = 2.0
_WIDEST = 160


def say(message: str) -> None:
    from stochmatch_env.errors import with_flags_only
    from stochmatch_env.escaping import printable

    print(printable(with_flags_only(message)), file=sys.stderr, flush=True)


def say_problems(notes: Iterable[str], errors: Iterable[str], tracebacks: Iterable[str]) -> None:
    """Each of them once."""
    for message in dict.fromkeys([*(f"note: {note}" for note in notes), *(f"error: {error}" for error in errors)]):
        say(message)
    for trace in dict.fromkeys(tracebacks):
        for line in trace.splitlines():
            say(line)


def print_json(rows: Sequence[Row]) -> None:
    print(json.dumps({"results": rows}, allow_nan=False))


def print_table(
    headings: Sequence[str],
    rows: Sequence[Sequence[Any]],
    *,
    title: str = "",
    footer: Sequence[str] = (),
    text_columns: int = 1,
) -> None:
    """The first `text_columns` are left-aligned and may wrap. No cell is read as markup or cut short."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    from stochmatch_env.escaping import printable

    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
    for position, heading in enumerate(headings):
        is_text = position < text_columns
        side: Any = "left" if is_text else "right"
        table.add_column(Text(printable(heading)), justify=side, overflow="fold", no_wrap=not is_text)
    for row in rows:
        table.add_row(*(Text(printable(str(cell))) for cell in row))
    console = Console(width=None if sys.stdout.isatty() else _WIDEST)
    needed = console.measure(table, options=console.options.update_width(_WIDEST)).maximum
    console.width = max(console.width, min(needed, _WIDEST))
    if title:
        console.print(Text(printable(title), style="bold"), soft_wrap=True)
    console.print(table)
    console.print(Text("".join(f"{printable(line)}\n" for line in footer)), soft_wrap=True)


@contextmanager
def _progress_lines(description: str) -> Iterator[Callable[..., None]]:
    """Names whatever is running every few seconds, if that has changed. Quick work prints nothing."""
    latest, finished = [""], threading.Event()

    def update(done: int, total: int, status: str = description) -> None:
        latest[0] = f"{done}/{total} {status}"

    def print_changes() -> None:
        printed = ""
        while not finished.wait(QUIET_SECONDS):
            if latest[0] != printed:
                say(printed := latest[0])

    threading.Thread(target=print_changes, daemon=True).start()
    try:
        yield update
    finally:
        finished.set()


@contextmanager
def progress_bar(description: str) -> Iterator[Callable[..., None]]:
    """Yields update(done, total, status). Without a terminal it prints lines instead of a bar."""
    if not sys.stderr.isatty():
        with _progress_lines(description) as update:
            yield update
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import MofNCompleteColumn, Progress

    from stochmatch_env.escaping import printable

    columns = *Progress.get_default_columns(), MofNCompleteColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=sys.stdout.isatty()) as bar:
        task = bar.add_task(description, total=None)
        yield lambda done, total, status=description: bar.update(
            task, completed=done, total=total, description=escape(printable(status))
        )
