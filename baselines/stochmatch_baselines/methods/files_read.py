"""The files that users' own policies read, so that a stored score is not reused once one of them has changed.

A module reads its data once and then serves many scores, so the list covers all that this process has read.
"""

import os
import sys
import sysconfig
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from importlib.util import source_from_cache
from typing import Any

from stochmatch_env.compilation import PACKAGES, file_digest

_NUMBA_CACHE = ".nbi", ".nbc"
_LIBRARY_FOLDERS = {"site-packages", "dist-packages", *PACKAGES}
_is_noting = ContextVar("is_noting", default=False)
_digests: dict[str, str] = {}  # By path, as of the latest reading.


@contextmanager
def noting_files() -> Iterator[None]:
    """Within this, each file that Python opens for reading is noted."""
    _listen()
    with _noting(True):
        yield


def files_read() -> dict[str, str]:
    """Each noted file's digest. Paths within the working folder are relative, so a copy of it checks its own files."""
    here = os.path.join(os.getcwd(), "")
    return {path.removeprefix(here): digest for path, digest in _digests.items()}


def are_unchanged(digests: Mapping[str, str]) -> bool:
    return all(_digest(path) == digest for path, digest in digests.items())


@contextmanager
def _noting(wanted: bool) -> Iterator[None]:
    token = _is_noting.set(wanted)
    try:
        yield
    finally:
        _is_noting.reset(token)


@cache
def _listen() -> None:
    not_own = os.path.join(sysconfig.get_path("stdlib"), ""), "/proc/", "/sys/", "/dev/"

    def note(event: str, arguments: tuple[Any, ...]) -> None:
        if event != "open" or not _is_noting.get():
            return
        file, _, flags = arguments
        if isinstance(file, int) or flags & (os.O_WRONLY | os.O_RDWR):
            return
        path = os.path.abspath(os.fsdecode(file))
        in_library = not _LIBRARY_FOLDERS.isdisjoint(path.split(os.sep))
        if not (in_library or path.startswith(not_own) or path.endswith(_NUMBA_CACHE)):
            with suppress(ValueError):
                path = source_from_cache(path)
            _digests[path] = _digest(path)

    sys.addaudithook(note)


def _digest(path: str) -> str:
    try:
        facts = os.stat(path)
    except (OSError, ValueError):
        return ""
    return _digest_of_version(path, facts.st_size, facts.st_mtime_ns)


@cache
def _digest_of_version(path: str, size: int, changed: int) -> str:
    with _noting(False):
        return file_digest(path)
