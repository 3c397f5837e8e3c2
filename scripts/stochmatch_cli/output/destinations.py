"""Where a command may write: it replaces only files of the kind that it writes."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from stochmatch_env import InputError
from stochmatch_env.files import check_writable, vertex_table_beside

_OPENING_BYTES = 20_000


class Output(NamedTuple):
    name: str
    suffixes: tuple[str, ...]
    mark: bytes  # A pattern that the opening of such a file holds.


RESULTS = Output("stochmatch results", (".csv", ".json"), rb"stochmatch-results/\d")
REPORT = Output("a stochmatch report", (".html", ".htm"), rb"stochmatch-report/\d")
LEADERBOARD = Output(
    "a benchmark's results", (".md", ".tex", ".csv", ".json", ".pdf", ".html", ".htm"), rb"stochmatch-benchmark/\d"
)
CALLS = Output(
    "a list of probes without outcomes",
    (".csv",),
    rb"\A(\xef\xbb\xbf)?[^,\n]+,[^,\n]+,(which donor,)?p,(w,)?outcome\r?\n([^\n]*,\r?\n)*\Z",
)
PLAN = Output(
    "a plan of transplants", (".csv",), rb"\A(\xef\xbb\xbf)?exchange,kind,role,donor,recipient,[^\n]*expected\r?\n"
)
INSTANCE = Output(
    "an instance as stochmatch writes them",
    (".json", ".csv", ".tsv"),
    rb'"stochmatch/\d|\A(\xef\xbb\xbf)?(u\Wv\Wp\Ww|id\Wpatience\Wrate(\W(capacity|first_step|last_step))*'
    rb"|donor\Wrecipient\Wscore(\Wp)?(\Wwhich donor)?"
    rb"|id\Wrole(\W(cpra|(donor_)?blood_type|dropout|priority))*)\r?\n",
)


def check_destination(path: Path, output: Output, inputs: Sequence[Path | None] = ()) -> None:
    """Refuse a bad output path before the work starts."""
    if path.suffix.lower() not in output.suffixes:
        raise InputError(f"{path}: the name must end in {' or '.join(output.suffixes)}")
    check_writable(path)
    if not path.exists():
        return
    if any(source and source.exists() and path.samefile(source) for source in inputs):
        raise InputError(f"{path}: this is also an input: choose another name")
    try:
        with open(path, "rb") as file:
            opening = file.read(_OPENING_BYTES)
            if opening.startswith(b"%PDF"):  # It says at its end what made it.
                file.seek(-len(opening), os.SEEK_END)
                opening = file.read()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if opening.strip() and not re.search(output.mark, opening):
        raise InputError(f"{path}: this file exists and does not hold {output.name}: delete it, or choose another name")


def check_instance_destination(path: Path, inputs: Sequence[Path | None] = ()) -> list[Path]:
    """The same for an instance. Returns the files that saving it writes."""
    check_destination(path, INSTANCE, inputs)
    if path.suffix.lower() == ".json":
        return [path]
    check_destination(vertex_table_beside(path), INSTANCE, inputs)
    return [path, vertex_table_beside(path)]
