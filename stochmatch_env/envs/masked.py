"""What a masked action does, in the single environment and in a batch: nothing, until there are too many."""

from ..arrays import Array
from ..compilation import jit, jit_leaf
from ..errors import InputError

_LEAST_TOLERATED = 10


@jit
def truncates(masked: int, edges: int, over: bool) -> bool:
    """Whether so many masked actions cut short an episode that has room for `edges` edges."""
    return not over and masked >= max(_LEAST_TOLERATED, 2 * edges)


def masked_error(action: int, where: str = "") -> InputError:
    """What `strict` raises instead."""
    return InputError(f"action {action} is masked{where}")


@jit_leaf
def find_masked(masks: Array, actions: Array, skip: Array, masked: Array) -> None:
    for i in range(len(actions)):
        masked[i] = (masks[i, actions[i]] == 0) & (not skip[i])


@jit_leaf
def count_masked(masked: Array, over: Array, edges: int, counts: Array, truncated: Array) -> None:
    for i in range(len(masked)):
        if masked[i]:
            counts[i] += 1
            truncated[i] = truncates(counts[i], edges, over[i])
