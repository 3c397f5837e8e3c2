"""The query model's Gymnasium environment."""

from functools import partial
from typing import Any

from ...envs.matching import MatchingEnv
from ...envs.vector import make_vector_env
from ...games import DEFAULT_ROUNDS, Model

vector_env = partial(make_vector_env, model="query")


class StochMatchQueryEnv(MatchingEnv):
    """`StochMatchQuery-v0`: rounds of tests that commit nothing, then the best packing (Blum et al.).

    N and M are the padded numbers of vertices and edges, and K of an edge's vertices. A plain edge has one *part*. A
    kidney exchange has one for each arc, which pays if it and all before it exist. A test reveals those arcs for every
    exchange that shares them.

    | Observation | Shape and dtype | Meaning |
    |---|---|---|
    | `edges` | M × K, int16 or int32 | Vertex indices; −1 is padding |
    | `p`, `w` | M, float32 | Prior probability and weight |
    | `patience` | N, int32 | The tests that a vertex has left |
    | `action_mask` | M + 1, int8 | 1 where legal |
    | `selected` | M, int8 | The edges of this round |
    | `rounds_left`, `rounds_played`, `round_size` | 1, int32 | |
    | `part_p`, `part_w` | M × K, float32 | For each part of an edge: its probability, and what it pays |
    | `revealed` | M × K, int8 | Each part: 1 present, −1 absent, 0 untested |

    | Step | |
    |---|---|
    | Action | i adds edge i to the round's tests; M ends the round |
    | Reward | On the last step, what the packing of greatest expected value earns |
    | End | After the last round, or after a round that leaves nothing to test |

    Args:
        rounds: the number of rounds.
        round_size: the most edges in one round; None is unlimited.
        untested: whether the packing may use untested edges; by default only in kidney pools.
        **options: `instance` or `instances`, which may be paths, with the options of `load`; or `generator` and its
            options; `max_vertices` and `max_edges`; `reward` ("realized" or "expected"); `strict`, to raise on a masked
            action; `render_mode`; and `truth`, with the real chances or outcomes.

    Raises:
        InputError: for an unknown option, or an instance that the model cannot play or that does not fit.

    Examples:
        >>> from stochmatch_env import Instance
        >>> env = StochMatchQueryEnv(instance=Instance([(0, 1), (1, 2)], p=1, w=[2, 3]), rounds=1)
        >>> _ = env.reset(seed=0)
        >>> [env.step(action)[1] for action in (0, 1, 2)]
        [0.0, 0.0, 3.0]
    """

    def __init__(
        self,
        *,
        rounds: int = DEFAULT_ROUNDS,
        round_size: int | None = None,
        untested: bool | None = None,
        **options: Any,
    ) -> None:
        super().__init__(Model("query", rounds, round_size, untested), **options)
