"""Compilation with numba, cached on disk.

numba builds a function's callees and constants into its code, but notices changes to its own file alone.
So each package's cache is a folder named after every compiled source that the package can call.
"""

import hashlib
import shutil
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.misc.appdirs import user_cache_dir

from .digests import PACKAGES, source_digest

F = TypeVar("F", bound=Callable[..., Any])

COMPILED_MARK = b"@jit"
_KEPT_SECONDS = 7 * 24 * 3600  # An outdated cache may still serve a running program for a while.


@cache
def _cache_folder(package: str) -> Path | None:
    """In NUMBA_CACHE_DIR, else beside the source, else in the user's cache folder; None if none is writable."""
    here = Path(__file__).parent.parent
    callable_from = PACKAGES[: PACKAGES.index(package) + 1] if package in PACKAGES else PACKAGES
    version = _short_hash("".join(source_digest(each, COMPILED_MARK) for each in callable_from))
    for root in filter(None, (numba.config.CACHE_DIR, here / "__pycache__", user_cache_dir("numba", False))):
        folder = Path(root, f"{package}-{_short_hash(str(here))}", version)
        with suppress(OSError):
            if not folder.exists():
                folder.mkdir(parents=True, exist_ok=True)
                _remove_outdated(folder.parent)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None


def _short_hash(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:12]


def _remove_outdated(versions: Path) -> None:
    for folder in versions.iterdir():
        if folder.stat().st_mtime < time.time() - _KEPT_SECONDS:
            shutil.rmtree(folder, ignore_errors=True)


def jit_with(*signature: Any, **options: Any) -> Callable[[F], F]:
    def decorate(function: F) -> F:
        folder, usual = _cache_folder(function.__module__.partition(".")[0]), numba.config.CACHE_DIR
        numba.config.CACHE_DIR = str(folder or "")  # numba reads this once, as it decorates.
        try:
            return numba.njit(*signature, cache=bool(folder), nogil=True, error_model="numpy", **options)(function)
        finally:
            numba.config.CACHE_DIR = usual

    return decorate


def jit(function: F) -> F:
    return jit_with()(function)


def jit_leaf(function: F) -> F:
    """For hot functions that allocate nothing: skips the reference counting of their array arguments."""
    return jit_with(_nrt=False)(function)
