"""What a masked action does, in the single environment and in a batch: nothing, until there are too many."""

import inspect
import sys
import traceback

import gymnasium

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


def refuse_blind_learner(action: int) -> None:
    """Raise if a masked action comes from Tianshou, and no wrapper on the way shows it the mask.

    It looks for a mask under the key "mask" alone, and would otherwise learn from illegal actions without a word.
    """
    if "tianshou" not in sys.modules:
        return
    for frame, _ in traceback.walk_stack(inspect.currentframe()):
        caller = frame.f_locals.get("self")
        if isinstance(caller, gymnasium.Wrapper) and "mask" in getattr(caller.observation_space, "spaces", ()):
            return
        if frame.f_globals.get("__name__", "").startswith("tianshou."):
            cause = "wrap the environment in TianshouMaskWrapper, or give it strict=False to train without the mask"
            raise masked_error(action, f", and Tianshou does not look at action_mask: {cause}")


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
