"""exp and log of a float32, in arithmetic that a loop can vectorise. Both are within a few units of rounding."""

import math

import numpy as np

from stochmatch_env.compilation import jit_with

# As `jit_inner`, with flags that let LLVM ignore NaN in `min` and `max`, and fuse products with sums.
vectorised = jit_with(_nrt=False, no_cpython_wrapper=True, fastmath={"contract", "nnan", "ninf", "nsz"})

f32 = np.float32
_MANTISSA_BITS, _EXPONENT_BIAS = 23, 127
_LOG_2, _LOG2_E = f32(math.log(2)), f32(1 / math.log(2))
_BITS_OF_ROOT_HALF = int(f32(math.sqrt(0.5)).view(np.int32))
_LARGEST_EXPONENT = f32(80)


@vectorised
def exp(x: np.float32) -> np.float32:
    """x = k·log 2 + r with |r| ≤ log 2 / 2, so exp x is 2^k times a short Taylor series. x is clipped to ±80."""
    x = min(max(x, -_LARGEST_EXPONENT), _LARGEST_EXPONENT)
    k = np.rint(x * _LOG2_E)
    r = x - k * _LOG_2
    series = f32(1 / 24) + r * (f32(1 / 120) + r * f32(1 / 720))
    series = f32(1) + r * (f32(1) + r * (f32(1 / 2) + r * (f32(1 / 6) + r * series)))
    return series * np.int32((np.int32(k) + _EXPONENT_BIAS) << _MANTISSA_BITS).view(f32)


@vectorised
def log(x: np.float32) -> np.float32:
    """x = 2^k·m with m in [√½, √2), and log m = 2·atanh((m − 1) / (m + 1)). x must be positive and normal."""
    bits = f32(x).view(np.int32)
    k = np.int32(np.int32(bits - _BITS_OF_ROOT_HALF) >> _MANTISSA_BITS)
    m = np.int32(bits - (k << _MANTISSA_BITS)).view(f32)
    s = (m - f32(1)) / (m + f32(1))
    square = s * s
    return f32(k) * _LOG_2 + s * (f32(2) + square * (f32(2 / 3) + square * (f32(2 / 5) + square * f32(2 / 7))))
