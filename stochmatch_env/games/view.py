"""A model's observations restated in common terms, so that one graph network serves every model."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..arrays import BoolArray, Observation


class View(NamedTuple):
    """What a graph network sees of a batch of observations, beside their `edges`, `w` and `patience`.

    Attributes:
        present: (batch, edges): whether the edge can still matter.
        p: (batch, edges): the share of its weight that the edge is expected to earn.
        edge_extras: further inputs, each (batch, edges).
        vertex_extras: further inputs, each (batch, vertices).
        context: inputs about the whole state, each (batch, 1).

    Examples:
        >>> import numpy as np
        >>> View(np.array([[True, False]]), np.array([[0.5, 0.1]], np.float32)).context
        ()
    """

    present: BoolArray
    p: NDArray[np.float32]
    edge_extras: Sequence[NDArray[np.float32 | np.bool_]] = ()
    vertex_extras: Sequence[NDArray[np.float32 | np.bool_]] = ()
    context: Sequence[NDArray[np.float32 | np.bool_]] = ()


def plain_view(batch: Observation) -> View:
    """The legal edges, at their prior probabilities."""
    return View(batch["action_mask"][:, :-1] > 0, batch["p"])
