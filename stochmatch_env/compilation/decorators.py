"""Compilation with numba, cached on disk.

numba builds a function's callees and constants into its code, but notices changes to its own file alone.
So each package's cache is a folder named after every compiled source that the package can call.

A first run waits for all of this. Sorting, assigning one array to a slice of another, and indexing by an array each
take numba seconds to compile, so the code behind the default table does them in loops, or before the call.
"""

import hashlib
import logging
import shutil
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core import event
from numba.extending import register_jitable
from numba.misc.appdirs import user_cache_dir

from .digests import PACKAGES, source_digest

F = TypeVar("F", bound=Callable[..., Any])

COMPILED_MARK = b"@jit"
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_KEPT_SECONDS = 7 * 24 * 3600  # An outdated cache may still serve a running program for a while.
_HASH_LENGTH = 6  # Two of these are all that we add to a path, because Windows allows it only 259 characters.
NUMBA_PATH_LENGTH = 125  # The most that numba adds: a folder for the source's own, and a temporary file in it.


class _Announcer(event.Listener):
    """Logs the first time that one of our functions is not in the cache."""

    has_spoken = False

    def on_start(self, started: Any) -> None:
        if not self.has_spoken and started.data["dispatcher"].py_func.__module__.startswith(PACKAGES):
            self.has_spoken = True
            logging.getLogger("stochmatch").info("compiling, which can take half a minute; later runs reuse the result")

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _Announcer())


@cache
def _cache_folder(package: str) -> Path | None:
    """In NUMBA_CACHE_DIR, else beside the source, else in the user's cache folder; None if none can be used."""
    here = Path(__file__).parent.parent
    callable_from = PACKAGES[: PACKAGES.index(package) + 1] if package in PACKAGES else PACKAGES
    version = _short_hash("".join(source_digest(each, COMPILED_MARK) for each in callable_from))
    for root in filter(None, (numba.config.CACHE_DIR, here / "__pycache__", user_cache_dir("numba", False))):
        folder = Path(root, _short_hash(f"{package} {here}"), version)
        with suppress(OSError):
            if not folder.exists():
                folder.mkdir(parents=True, exist_ok=True)
                _remove_outdated(folder.parent)
            # Fails if the folder is read-only, or too deep for the system to take numba's paths.
            tempfile.NamedTemporaryFile(dir=folder, prefix="_" * NUMBA_PATH_LENGTH).close()
            return folder
    return None


def _short_hash(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:_HASH_LENGTH]


def _remove_outdated(versions: Path) -> None:
    for folder in versions.iterdir():
        if folder.stat().st_mtime < time.time() - _KEPT_SECONDS:
            shutil.rmtree(folder, ignore_errors=True)


def jit_with(*signature: Any, **options: Any) -> Callable[[F], F]:
    def decorate(function: F) -> F:
        folder, usual = _cache_folder(function.__module__.partition(".")[0]), numba.config.CACHE_DIR
        numba.config.CACHE_DIR = str(folder or "")  # numba reads this once, as it decorates.
        try:
            return numba.njit(*signature, cache=bool(folder), **_OPTIONS, **options)(function)
        finally:
            numba.config.CACHE_DIR = usual

    return decorate


def jit(function: F) -> F:
    return jit_with()(function)


def jit_leaf(function: F) -> F:
    """For hot functions that allocate nothing: skips the reference counting of their array arguments."""
    return jit_with(_nrt=False)(function)


def jit_inner(function: F) -> F:
    """As `jit_leaf`, but quicker to compile because Python cannot call it. For private helpers alone."""
    return jit_with(_nrt=False, no_cpython_wrapper=True)(function)


def jit_inline(function: F) -> F:
    """As `jit_inner`, and merged into its callers. Passing a tuple of many arrays costs more than a short function."""
    return jit_with(_nrt=False, no_cpython_wrapper=True, forceinline=True)(function)


def jittable(function: F) -> F:
    """A plain function of numbers or arrays, which compiled code can call too."""
    return register_jitable(function)
