"""Fresh copies of a large array without fresh memory."""

import sys

import numpy as np

from ..arrays import Array

_KEPT = 3


class Copier:
    """Copies into an earlier copy that nobody refers to any more.

    The allocator hands large freed arrays back to the system, and faulting their pages in again costs several
    times the copy itself. A view or a tensor keeps its array referenced, so nothing in use is overwritten.
    """

    def __init__(self) -> None:
        self._owners: list[Array] = [np.empty(0)]  # The first is never handed out: it shows an idle count.

    def copy(self, source: Array) -> Array:
        idle = sys.getrefcount(self._owners[0])
        for position in range(1, len(self._owners)):
            if sys.getrefcount(self._owners[position]) == idle:
                np.copyto(self._owners[position], source)
                return self._owners[position].view()
        self._owners[1:] = [*self._owners[1:][1 - _KEPT :], source.copy()]
        return self._owners[-1].view()
