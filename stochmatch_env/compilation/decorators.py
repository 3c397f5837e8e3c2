"""Compilation with numba, cached on disk.

numba builds a function's callees and constants into its code, but notices changes to its own file alone.
So each package's cache is a folder named after all of its source and that of the packages before it, since a constant
or a type may come from any file.

A first run waits for all of this. Sorting, assigning one array to a slice of another, and indexing by an array each
take numba seconds to compile, so the code behind the default table does them in loops, or before the call.
"""

import hashlib
import logging
import os
import pickle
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

_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_KEPT_SECONDS = 7 * 24 * 3600  # An outdated cache may still serve a running program for a while.
_KEPT_VERSIONS = 8  # Every edit of the source begins another.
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
    version = _short_hash("".join(map(source_digest, callable_from)))
    for root in filter(None, (numba.config.CACHE_DIR, here / "__pycache__", user_cache_dir("numba", False))):
        folder = Path(root, _short_hash(f"{package} {here}"), version)
        with suppress(OSError):
            if not folder.exists():
                folder.mkdir(parents=True, exist_ok=True)
                _remove_outdated(folder.parent)
            # Fails if the folder is read-only, or too deep for the system to take numba's paths.
            tempfile.NamedTemporaryFile(dir=folder, prefix="_" * NUMBA_PATH_LENGTH).close()
            _remove_damaged(folder)
            return folder
    return None


def _short_hash(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:_HASH_LENGTH]


def _remove_outdated(versions: Path) -> None:
    last_used = {folder: folder.stat().st_mtime for folder in versions.iterdir()}
    for rank, folder in enumerate(sorted(last_used, key=last_used.__getitem__, reverse=True)):
        if rank >= _KEPT_VERSIONS or last_used[folder] < time.time() - _KEPT_SECONDS:
            shutil.rmtree(folder, ignore_errors=True)


def _remove_damaged(folder: Path) -> None:
    """A crash or a full disk can leave numba's pickles empty, cut short or zeroed. It would fail on those for good."""
    for path in folder.glob("*/*.nb[ic]"):
        with suppress(FileNotFoundError):  # Another process may be doing the same.
            if _last_byte(path) != pickle.STOP:
                path.unlink()


def _last_byte(path: Path) -> bytes:
    with path.open("rb", buffering=0) as file:
        file.seek(max(file.seek(0, os.SEEK_END) - 1, 0))
        return file.read(1)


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
