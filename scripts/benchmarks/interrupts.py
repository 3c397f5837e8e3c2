"""How soon each long command ends after Ctrl-C."""

import os
import signal
import subprocess
import sys
import tempfile
import time

from .timing import Rows, run_command

_WAITS = 1.0, 3.0, 6.0, 10.0  # Seconds from the start to the signal.
_FILES = {
    "large": "weighted --set vertices=100000 --set edges=300000",
    "patient": "patient --set vertices=20000",
    "hard": "weighted --set vertices=24 --set edges=60 --set patience=3",
    "market": "market --set vertices=30 --set edges=200",
    "sets": "sets --set vertices=300 --set edges=1400 --set size=6",
    "pool": "saidman --set pairs=1500",
}
_COMMANDS = (
    "bound large.json --kind lp",
    "bound large.json --kind best",
    "bound patient.json --kind hindsight",
    "bound hard.json --kind optimum",
    "bound market.json --model online --kind optimum",
    "bound sets.json --model query --kind omniscient",
    "evaluate large.json --policy matching --bound none",
    "evaluate patient.json --policy sampling --bound none",
    "evaluate patient.json --policy agent --bound none",
    "evaluate large.json --jobs 2",
    "advise patient.json",
    "inspect pool.json --max-cycle 3",
    "generate --set vertices=500000 --set edges=3000000 --out big.json",
    "train --out run --resume",
)


def _delay(words: str, wait: float, folder: str, **environment: str) -> float | None:
    """Seconds from the signal to the end; None if the command had already finished."""
    command = [sys.executable, "-m", "stochmatch_cli", *words.split()]
    with subprocess.Popen(
        command,
        cwd=folder,
        env=os.environ | environment,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        time.sleep(wait)
        if process.poll() is not None:
            return None
        process.send_signal(signal.SIGINT)
        sent = time.perf_counter()
        if process.wait() not in (0, 130, -signal.SIGINT):
            raise RuntimeError(f"{words} ended with status {process.returncode} after {wait} s")
        return time.perf_counter() - sent


def _row(label: str, delays: list[float | None]) -> tuple[str, str, str]:
    measured = [delay for delay in delays if delay is not None]
    return label, str(len(measured)), f"{max(measured):.2f} s" if measured else ""


def measure() -> Rows:
    yield "Command", "Signals", "Slowest end"
    with tempfile.TemporaryDirectory() as folder:
        for name, words in _FILES.items():
            run_command("generate", *words.split(), "--out", f"{folder}/{name}.json")
        for words in _COMMANDS:
            yield _row(f"`{words}`", [_delay(words, wait, folder) for wait in _WAITS])
        compiling = [_delay("evaluate", wait, folder, NUMBA_CACHE_DIR=f"{folder}/{wait}") for wait in _WAITS]
        yield _row("`evaluate`, while compiling", compiling)
