"""`--out`: results with the versions, seeds and settings that produced them."""

import json
import platform
from collections.abc import Sequence
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from stochmatch_env import InputError
from stochmatch_env.files.atomic import check_writable, write_atomically
from stochmatch_env.files.edge_list import table_text

from .terminal import Row

FORMAT = "stochmatch-results/1"


def check_destination(path: Path, suffixes: Sequence[str], inputs: Sequence[Path | None] = ()) -> None:
    """Refuse a bad output path before the work starts."""
    if path.suffix.lower() not in suffixes:
        raise InputError(f"{path}: the name must end in {' or '.join(suffixes)}")
    if path.exists() and any(source and source.exists() and path.samefile(source) for source in inputs):
        raise InputError(f"{path}: this is also an input: choose another name")
    check_writable(path)


def versions() -> dict[str, str]:
    found = {"python": platform.python_version()}
    for package in "stochmatch", "numpy", "numba", "scipy", "highspy", "rustworkx", "torch":
        with suppress(PackageNotFoundError):
            found[package] = version(package)
    return found


def write_results(path: Path, rows: Sequence[Row], settings: Row) -> None:
    if path.suffix.lower() == ".json":
        record = {"format": FORMAT, "versions": versions(), "settings": settings, "results": rows}
        write_atomically(path, json.dumps(record, indent=1, allow_nan=False) + "\n")
        return
    shared = {"format": FORMAT, "versions": json.dumps(versions()), "settings": json.dumps(settings)}
    headings = [*dict.fromkeys(name for row in rows for name in row), *shared]
    write_atomically(path, table_text(headings, ([(row | shared).get(name) for name in headings] for row in rows)))
