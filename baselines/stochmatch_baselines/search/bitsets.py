"""Sets of up to 63 things as the bits of an integer."""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from stochmatch_env.arrays import Array


def bits_at(positions: Array) -> int:
    return sum(1 << position for position in positions.tolist())


def bits_of(flags: Array) -> int:
    return bits_at(np.flatnonzero(flags))


def _bit_operation(emit: Any) -> Any:
    def typer(context: Any, bits: Any) -> Any:
        return types.int64(types.int64), lambda context, builder, _, args: emit(context, builder, args[0])

    return intrinsic(typer)


count_bits = _bit_operation(lambda context, builder, bits: builder.ctpop(bits))
lowest_bit = _bit_operation(lambda context, builder, bits: builder.cttz(bits, context.get_constant(types.boolean, 1)))
