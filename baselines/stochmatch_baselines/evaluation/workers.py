"""Running cells in this process, in several, or on a Ray cluster. Each yields (position, outcome) as they finish."""

import importlib.util
import multiprocessing
import os
import threading
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, wait
from contextlib import suppress
from dataclasses import replace
from typing import Any

from stochmatch_env import InputError, MissingExtraError
from stochmatch_env.core import require_extra

from .cells import Cell, Outcome, run_cell

Finished = Iterator[tuple[int, Outcome]]
_RAY_RETRIES = 3


def run_locally(cells: Sequence[Cell], jobs: int) -> Finished:
    if jobs == 1:
        yield from enumerate(map(run_cell, cells))
        return
    waiting = deque(range(len(cells)))
    while waiting:
        # A dying worker breaks the whole pool, so whatever was running then is tried again alone.
        for suspect in (yield from _run_pool(cells, waiting, jobs)):
            if (yield from _run_pool(cells, deque([suspect]), 1)):
                yield suspect, Outcome(error="its worker process died", cause="crash")


def _run_pool(cells: Sequence[Cell], waiting: deque[int], jobs: int) -> Any:
    """Yields finished cells, and returns those that were running if the pool broke."""
    from joblib.externals.loky import ProcessPoolExecutor

    lifeline, held = multiprocessing.Pipe(duplex=False)
    pool = ProcessPoolExecutor(min(jobs, len(waiting)), initializer=_exit_with_parent, initargs=(lifeline,))
    running: dict[Any, int] = {}
    try:
        while waiting or running:
            while waiting and len(running) < jobs:
                running[pool.submit(run_cell, cells[waiting[0]])] = waiting[0]
                waiting.popleft()
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                outcome = future.result()
                yield running.pop(future), outcome
    except BrokenExecutor:
        return list(running.values())
    finally:
        pool.shutdown(kill_workers=bool(running))
        held.close()
        lifeline.close()
    return []


def _exit_with_parent(lifeline: Any) -> None:
    """Only the sweep holds the pipe's other end, which every system closes when a process dies."""

    def watch() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv_bytes()
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _run_remotely(instance: Any, cell: Cell) -> Outcome:
    return run_cell(replace(cell, instance=instance))


def run_on_ray(cells: Sequence[Cell], address: str) -> Finished:
    """Ray reruns the cells of a worker that dies. Every node needs stochmatch, and any checkpoint at the same path."""
    require_extra("cluster", "--ray")
    import ray

    connected_here = not ray.is_initialized()
    if connected_here:
        if address in ("", "local"):
            raise InputError("--ray needs the address of a running cluster; on one machine use --jobs")
        if address.startswith("ray://") and importlib.util.find_spec("grpc") is None:
            raise MissingExtraError("a ray:// address needs Ray's client: run pip install 'ray[client]'")
        try:
            ray.init(address=address, log_to_driver=False, logging_level="ERROR")
        except (OSError, ValueError, RuntimeError, ray.exceptions.RayError) as error:  # Also other versions of Ray.
            ray.shutdown()
            raise InputError(f"cannot use a Ray cluster at {address!r}: {' '.join(str(error).split())}") from None
    try:
        task = ray.remote(max_retries=_RAY_RETRIES)(_run_remotely)
        shared = {instance: ray.put(instance) for instance in {cell.instance for cell in cells}}
        running = {task.remote(shared[c.instance], replace(c, instance=None)): i for i, c in enumerate(cells)}  # type: ignore[arg-type]
        while running:
            (done,), _ = ray.wait(list(running))
            try:
                outcome = ray.get(done)
            except ray.exceptions.RayError as error:
                outcome = Outcome(error=f"{type(error).__name__}: {str(error).strip()[-300:]}", cause="crash")
            yield running.pop(done), outcome
    finally:
        if connected_here:
            ray.shutdown()
