"""Puts the subcommands together, and turns errors and notices into single messages."""

import io
import sys
import warnings
from collections.abc import Sequence
from typing import Annotated, Any

import typer

from .commands import advise, bound, convert, evaluate, generate, inspect, policies, train
from .output.terminal import say

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
for module in evaluate, bound, advise, train, inspect, generate, convert, policies:
    app.command(module.__name__.rpartition(".")[2])(module.run)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"stochmatch {version('stochmatch')}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Stochastic matching: score policies against proven bounds, and train agents."""


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    say(f"note: {message}")


def main(arguments: Sequence[str] | None = None) -> None:
    """Exits with 2 on bad input, 1 if part of a sweep failed, and 130 on Ctrl-C."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    with warnings.catch_warnings():
        warnings.showwarning = _show_warning
        try:
            app(arguments, prog_name="stochmatch")
        except Exception as error:
            from stochmatch_env import StochMatchError

            if not isinstance(error, StochMatchError | MemoryError):
                raise
            say(f"error: {str(error) or 'out of memory'}")
            sys.exit(2)
