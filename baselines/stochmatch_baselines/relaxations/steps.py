"""The step sizes of a descent.

Subgradient descent turns a difference in the last bit of a step into one in the fourth digit of its result. NumPy's
powers differ in that bit between processors, whereas decimal arithmetic and plain products do not.
"""

from decimal import Context, Decimal

import numpy as np

from stochmatch_env.arrays import Array

_DIGITS = 20


def geometric_steps(first: float, last: float, count: int) -> Array:
    """As `np.geomspace`, with the same bits on every machine."""
    exact = Context(prec=_DIGITS)
    ratio = exact.power(exact.divide(Decimal(last), Decimal(first)), exact.divide(1, max(count - 1, 1)))
    factors = np.full(count, float(ratio))
    factors[:1] = first
    return factors.cumprod()
