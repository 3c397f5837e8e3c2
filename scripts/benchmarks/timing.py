"""Clocks and memory gauges."""

import json
import os
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias, TypeVar

T = TypeVar("T")
Rows: TypeAlias = Iterator[Sequence[str]]


def timed(function: Callable[..., T], *arguments: Any, **options: Any) -> tuple[float, T]:
    started = time.perf_counter()
    result = function(*arguments, **options)
    return time.perf_counter() - started, result


class Finished(NamedTuple):
    seconds: float
    megabytes: float
    output: str

    @property
    def rows(self) -> list[dict[str, Any]]:
        return json.loads(self.output)["results"]


def run_command(*words: object, **environment: str) -> Finished:
    """One whole `stochmatch` process, start-up included. Peak memory is as Linux reports it."""
    command, started = [sys.executable, "-m", "stochmatch_cli", *map(str, words)], time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=os.environ | environment) as process:
        output, peak = list[str](), [0.0]
        reader = threading.Thread(target=lambda: output.extend(process.stdout or ()))
        reader.start()
        while reader.is_alive():
            peak.append(_peak_megabytes(process.pid))
            reader.join(0.02)
    if process.returncode:
        raise RuntimeError(f"{' '.join(command)} failed")
    return Finished(time.perf_counter() - started, max(peak), "".join(output))


def _peak_megabytes(pid: int) -> float:
    """Read from /proc, because a child's rusage starts from its parent's size."""
    with open(f"/proc/{pid}/status") as status:
        return next((int(line.split()[1]) / 1024 for line in status if line.startswith("VmHWM")), 0.0)
