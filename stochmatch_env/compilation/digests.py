"""Hashes of source code and the versions of libraries, which key whatever is stored from running them."""

import hashlib
import importlib.util
import os
import platform
from contextlib import suppress
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from ..version import __version__

PACKAGES = ("stochmatch_env", "stochmatch_baselines", "stochmatch_agents")  # Each may call those before it.


@cache
def source_digest(package: str) -> str:
    """A hash of the Python files of a top-level package."""
    spec, digest = None, hashlib.sha256()
    with suppress(ValueError):  # A script's own module has no spec.
        spec = importlib.util.find_spec(package)
    folders = [] if spec is None else spec.submodule_search_locations or []
    paths = [path for folder in folders for path in sorted(Path(folder).rglob("*.py"))]
    if spec is not None and not folders and spec.has_location:  # A lone module.
        paths = [Path(str(spec.origin))]
    for path in paths:
        digest.update(hashlib.sha256(path.read_bytes()).digest())
    return digest.hexdigest()


def file_digest(path: str | os.PathLike[str]) -> str:
    """A hash of a file's content; empty if there is no such file."""
    with suppress(OSError, ValueError):
        if os.path.isfile(path):
            with open(path, "rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
    return ""


def versions() -> dict[str, str]:
    """Of Python, and of the installed distributions that results depend on."""
    found = {"python": platform.python_version(), "stochmatch": __version__}
    for name in "numpy", "numba", "scipy", "highspy", "rustworkx", "networkx", "torch":
        with suppress(PackageNotFoundError):
            found[name] = version(name)
    return found
