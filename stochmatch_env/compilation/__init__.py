"""Compiling with numba, caching the result, and interrupting native code."""

from .decorators import jit, jit_inline, jit_inner, jit_leaf, jit_with, jittable
from .digests import PACKAGES, file_digest, source_digest, versions
from .interrupts import interruptibly, is_interrupt, run_compiled

__all__ = [
    "PACKAGES",
    "file_digest",
    "interruptibly",
    "is_interrupt",
    "jit",
    "jit_inline",
    "jit_inner",
    "jit_leaf",
    "jit_with",
    "jittable",
    "run_compiled",
    "source_digest",
    "versions",
]
