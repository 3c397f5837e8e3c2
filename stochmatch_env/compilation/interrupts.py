"""Keeps Ctrl-C working during long calls of native code.

Python handles a signal only between its own instructions, in the main thread. So a long call runs in a
thread of its own, while the caller waits where it can be interrupted.
"""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, TypeVar

import numpy as np

T = TypeVar("T")

_THREAD_NAME = "stochmatch-native"
_POLL_SECONDS = 0.05  # On Windows only a timed wait can be interrupted.
_GRACE_SECONDS = 0.5  # A cancelled call that takes longer than this to end is left to end by itself.
_QUICK_STEPS = 20_000_000  # Compiled code takes this many elementary steps in well under a second.


def interruptibly(call: Callable[[], T], cancel: Callable[[], None] = lambda: None) -> T:
    """The result of `call`, which must release the GIL. After Ctrl-C, `cancel` should make it return soon."""
    result: Future[T] = Future()
    finished = threading.Event()

    def run() -> None:
        try:
            result.set_result(call())
        except BaseException as error:
            result.set_exception(error)
        finished.set()

    try:
        threading.Thread(target=run, name=_THREAD_NAME).start()
        while not finished.wait(_POLL_SECONDS):
            pass
    finally:
        deadline = time.monotonic() + _GRACE_SECONDS
        while not finished.is_set() and time.monotonic() < deadline:
            cancel()
            finished.wait(_POLL_SECONDS)
    return result.result()


def run_compiled(function: Callable[..., T], *arguments: Any, steps: int) -> T:
    """Call a compiled function of at most about `steps` steps, adding a last argument `cancelled`.

    It is an array of one flag, and the function should return once that is set.
    """
    cancelled = np.zeros(1, bool)
    if steps <= _QUICK_STEPS:
        return function(*arguments, cancelled)
    return interruptibly(lambda: function(*arguments, cancelled), lambda: cancelled.fill(True))


def still_winding_down() -> bool:
    """Whether a cancelled call has yet to end. Python waits for it at exit, or else it could abort the process."""
    return any(thread.name == _THREAD_NAME for thread in threading.enumerate())


def is_interrupt(error: BaseException | None) -> bool:
    """Whether Ctrl-C is behind an error. One that lands while compiled code returns becomes a `SystemError`."""
    while error is not None and not isinstance(error, KeyboardInterrupt):
        error = error.__cause__ or error.__context__
    return error is not None
