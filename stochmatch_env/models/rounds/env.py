"""The rounds model's Gymnasium environment."""

from functools import partial
from typing import Any

from ...envs.matching import MatchingEnv
from ...envs.vector import make_vector_env
from ...games import DEFAULT_ROUNDS, Model

vector_env = partial(make_vector_env, model="rounds")


class StochMatchRoundsEnv(MatchingEnv):
    """`StochMatchRounds-v0`: each round probes a whole matching at once (Chen et al. §4).

    N and M are the padded numbers of vertices and edges.

    | Observation | Shape and dtype | Meaning |
    |---|---|---|
    | `edges` | M × 2, int16 or int32 | Vertex indices; −1 is padding |
    | `p`, `w` | M, float32 | Prior probability and weight |
    | `patience` | N, int32 | The failures that a vertex still tolerates; 0 once matched |
    | `action_mask` | M + 1, int8 | 1 where legal |
    | `capacity` | N, int32 | The matches that a vertex can still have; only if the instances have capacities |
    | `start`, `end` | N, int32 | Their ranks among all times, or 0 for none; only if the instances have times |
    | `selected` | M, int8 | The edges of this round |
    | `rounds_left`, `rounds_played`, `round_size` | 1, int32 | |
    | `live` | M, int8 | Edges that could be probed, in this round or later |
    | `presence` | N, int8 | 0 still to come, 1 there, 2 gone or used up; only if vertices come and go, as the next |
    | `first_step`, `last_step` | N, int32 | Each vertex's window, in rounds counted from 1 |
    | `arrival_chance`, `departure_chance` | N, float32 | For each round |

    | Step | |
    |---|---|
    | Action | i adds edge i to the round; M ends the round |
    | Reward | At the end of a round, the weight of its matches, less its costs |
    | End | After the last round, or when nothing is left to probe |

    Args:
        rounds: the number of rounds.
        round_size: the most edges in one round; None is unlimited.
        **options: `instance` or `instances`, which may be paths, with the options of `load`; or `generator` and its
            options; `max_vertices` and `max_edges`; `reward` ("realized" or "expected"); `strict`, to raise on a masked
            action; `render_mode`; `truth`, with the real chances or outcomes; and `probe_cost`, which each probe pays.
            `w` then shows w − cost/p, and an edge is masked unless that is positive. With `overbooking_cost`, a round
            may hold more probes than seats, and each success that is turned away costs that. `w` then stays as it is,
            and the expected reward is the realized.

    Raises:
        InputError: for an unknown option, or an instance that the model cannot play or that does not fit.

    Examples:
        >>> from stochmatch_env import Instance
        >>> env = StochMatchRoundsEnv(instance=Instance([(0, 1), (2, 3)], p=1), rounds=1)
        >>> _ = env.reset(seed=0)
        >>> [env.step(action)[1] for action in (0, 1, 2)]
        [0.0, 0.0, 2.0]
    """

    def __init__(self, *, rounds: int = DEFAULT_ROUNDS, round_size: int | None = None, **options: Any) -> None:
        super().__init__(Model("rounds", rounds, round_size), **options)
