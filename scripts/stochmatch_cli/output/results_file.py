"""`--out`: results with the versions, seeds and settings that produced them."""

import json
from collections.abc import Sequence
from pathlib import Path

from stochmatch_env.compilation import versions
from stochmatch_env.files import table_text, write_atomically

from .terminal import Row

FORMAT = "stochmatch-results/1"


def write_results(path: Path, rows: Sequence[Row], settings: Row, format: str = FORMAT) -> None:
    if path.suffix.lower() == ".json":
        record = {"format": format, "versions": versions(), "settings": settings, "results": rows}
        write_atomically(path, json.dumps(record, indent=1, allow_nan=False) + "\n")
        return
    shared = {"format": format, "versions": json.dumps(versions()), "settings": json.dumps(settings)}
    headings = [*dict.fromkeys(name for row in rows for name in row), *shared]
    write_atomically(path, table_text(headings, ([(row | shared).get(name) for name in headings] for row in rows)))
