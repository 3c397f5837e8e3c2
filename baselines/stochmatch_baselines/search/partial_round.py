"""A round that a search is still choosing, as the solvers of the rounds and query models pass it to themselves."""

from typing import NamedTuple, cast

import numba
import numpy as np

from stochmatch_env.compilation import jit_inner

# A search must not pass itself a literal number: numba would compile it anew for that, and cache a broken copy.
NONE = cast(int, np.int64(0))


class PartialRound(NamedTuple):
    """The first two are sets of edges, as bits."""

    chosen: int
    addable: int
    room: int  # How many more edges it may take.


NOT_BEGUN = PartialRound(NONE, NONE, room=cast(int, np.int64(-1)))
ROUND_TYPE = numba.typeof(NOT_BEGUN)


@jit_inner
def closed(chosen: int) -> PartialRound:
    """A round that takes no more edges, so that these are now played one by one."""
    return PartialRound(chosen, addable=NONE, room=NONE)
