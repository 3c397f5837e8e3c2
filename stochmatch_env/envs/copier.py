"""Fresh copies of large arrays at the speed of memory."""

import sys
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from ..arrays import Array
from ..jit import jit_leaf

_KEPT = 3
_LINE = 64


class Copier:
    """Copies into an earlier copy that nobody refers to any more.

    The allocator hands large freed arrays back to the system, and faulting their pages in again costs several
    times the copy itself. A view or a tensor keeps its array referenced, so nothing in use is overwritten.
    With `stream`, the copy bypasses the cache, which then keeps the source.
    """

    def __init__(self, stream: bool) -> None:
        self._stream = stream
        self._owners: list[Array] = [np.empty(0)]  # The first is never handed out: it shows an idle count.

    def copy(self, source: Array) -> Array:
        idle = sys.getrefcount(self._owners[0])
        for position in range(1, len(self._owners)):
            if sys.getrefcount(self._owners[position]) == idle:
                target = self._owners[position].view()
                if self._stream:
                    _stream_bytes(target.reshape(-1).view(np.uint8), source.reshape(-1).view(np.uint8))
                else:
                    np.copyto(target, source)
                return target
        self._owners[1:] = [*self._owners[1:][1 - _KEPT :], source.copy()]
        return self._owners[-1].view()


@intrinsic
def _stream_line(context: Any, target: Any, source: Any) -> Any:
    """Copy one cache line between addresses with a non-temporal store. The target must be aligned."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        line = ir.VectorType(ir.IntType(64), _LINE // 8)
        to, origin = (builder.inttoptr(address, line.as_pointer()) for address in arguments)
        store = builder.store(builder.load(origin, align=1, typ=line), to, align=_LINE)
        store.set_metadata("nontemporal", builder.module.add_metadata([ir.IntType(32)(1)]))

    return types.void(types.intp, types.intp), emit


@intrinsic
def _fence(context: Any) -> Any:
    return types.void(), lambda context, builder, *_: builder.fence("seq_cst") and None


@jit_leaf
def _stream_bytes(target: Array, source: Array) -> None:
    to, origin = np.int64(target.ctypes.data), np.int64(source.ctypes.data)
    first = min(int(-to % _LINE), len(target))
    last = len(target) - (len(target) - first) % _LINE
    for offset in range(first, last, _LINE):
        _stream_line(to + offset, origin + offset)
    for start, stop in ((0, first), (last, len(target))):
        for offset in range(start, stop):
            target[offset] = source[offset]
    _fence()
