"""The `stochmatch` command."""

from .app import main

__all__ = ["main"]


def __getattr__(name: str) -> str:
    if name == "__version__":  # Importing it loads numba, which `--help` does not need.
        from stochmatch_env import __version__

        return __version__
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
