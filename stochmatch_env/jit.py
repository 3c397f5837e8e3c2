"""Compilation with numba, cached on disk."""

from collections.abc import Callable
from typing import Any, TypeVar

import numba

F = TypeVar("F", bound=Callable[..., Any])


def jit_with(*signature: Any, **options: Any) -> Callable[[F], F]:
    def decorate(function: F) -> F:
        try:
            return numba.njit(*signature, cache=True, nogil=True, error_model="numpy", **options)(function)
        except RuntimeError:  # Neither the package nor the user's cache folder is writable.
            return numba.njit(*signature, nogil=True, error_model="numpy", **options)(function)

    return decorate


def jit(function: F) -> F:
    return jit_with()(function)


def jit_leaf(function: F) -> F:
    """For hot functions that allocate nothing: skips the reference counting of their array arguments."""
    return jit_with(_nrt=False)(function)
