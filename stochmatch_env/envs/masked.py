"""What a masked action does, in the single environment and in a batch: nothing, until there are too many."""

from ..core import Array, InputError, jit, jit_leaf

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
    for row in range(len(actions)):
        masked[row] = (masks[row, actions[row]] == 0) & (not skip[row])


@jit_leaf
def count_masked(masked: Array, over: Array, edges: int, counts: Array, truncated: Array) -> None:
    for row in range(len(masked)):
        if masked[row]:
            counts[row] += 1
            truncated[row] = truncates(counts[row], edges, over[row])
