"""The online model's Gymnasium environment."""

from functools import partial
from typing import Any

from ...envs.matching import MatchingEnv
from ...envs.vector import make_vector_env
from ...games import Model

vector_env = partial(make_vector_env, model="online")


class StochMatchOnlineEnv(MatchingEnv):
    """`StochMatchOnline-v0`: buyers of known types arrive independently, with fresh coins (Adamczyk et al. §4).

    N and M are the padded numbers of vertices and edges.

    | Observation | Shape and dtype | Meaning |
    |---|---|---|
    | `edges` | M × 2, int16 or int32 | Vertex indices; −1 is padding |
    | `p`, `w` | M, float32 | Prior probability and weight |
    | `patience` | N, int32 | A type's patience on arrival; for an item, 1 until sold |
    | `action_mask` | M + 1, int8 | 1 where legal |
    | `capacity` | N, int32 | The matches that a vertex can still have; only if the instances have capacities |
    | `rate` | N, float32 | Each type's expected arrivals |
    | `buyer` | N, int8 | 1 for the present buyer's type |
    | `offers_left`, `arrivals_left` | 1, int32 | Her patience; the steps after this one |
    | `first_step`, `last_step` | N, int32 | Each vertex's window; only if the instances have windows |
    | `step` | 1, int32 | The present step, from 1; likewise |

    | Step | |
    |---|---|
    | Action | i offers edge i's item to the present buyer; M dismisses her |
    | Reward | The edge's weight on a sale |
    | End | After the last step, or when nothing can be sold |

    Args:
        **options: `instance` or `instances`, which may be paths, with the options of `load`; or `generator` and its
            options; `max_vertices` and `max_edges`; `reward` ("realized" or "expected"); `strict`, to raise on a masked
            action; `render_mode`; `truth`, with the real chances or outcomes; and `probe_cost`, which each probe pays.
            `w` then shows w − cost/p, and an edge is masked unless that is positive.

    Raises:
        InputError: for an unknown option, or an instance that the model cannot play or that does not fit.

    Examples:
        >>> from stochmatch_env import Instance
        >>> env = StochMatchOnlineEnv(instance=Instance([(0, 1)], p=1, w=5, rates=[2, None]))
        >>> env.reset(seed=0)[0]["arrivals_left"].tolist()
        [1]
        >>> env.step(0)[1:3]
        (5.0, True)
    """

    def __init__(self, **options: Any) -> None:
        super().__init__(Model("online"), **options)
