"""Sharing the cores among processes. With a thread for every core in each, a torch policy is many times as slow."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

_VARIABLES = "OMP_NUM_THREADS", "MKL_NUM_THREADS", "OPENBLAS_NUM_THREADS"


def _share(processes: int) -> int:
    from joblib import cpu_count

    return max(cpu_count() // processes, 1)


def thread_limits(processes: int) -> dict[str, str]:
    """Environment variables for each of so many workers. The user's own choice of threads stands."""
    if "OMP_NUM_THREADS" in os.environ:
        return {}
    return {name: os.environ.get(name, str(_share(processes))) for name in _VARIABLES}


@contextmanager
def sharing_cores(processes: int) -> Iterator[None]:
    """For this process, where it is too late for the variables if a policy has imported torch."""
    torch = sys.modules.get("torch")
    if torch is None or not thread_limits(processes):
        yield
        return
    before = torch.get_num_threads()
    torch.set_num_threads(min(_share(processes), before))
    try:
        yield
    finally:
        torch.set_num_threads(before)
