"""A trained network as a policy."""

from collections.abc import Sequence

import numpy as np

from stochmatch_baselines.methods import BatchPolicy, Luck
from stochmatch_env import BaseInstance, Observation
from stochmatch_env.core import Array, jit, model_spec, whole

from .luck import ValueLuck, state_keys
from .scorer import Scorer, stack

STRIDE = 100
_MAX_VALUED_EDGES = 700  # Past this, valuing both outcomes of a probe costs more than the episodes that it saves.
_MAX_REMEMBERED_VALUES = 100_000
_EDGE_WORK = 9000  # For a live edge in a pass of the shipped network.


class Agent(BatchPolicy):
    """Plays the action that the network scores highest.

    On a large commit-model graph one pass serves several probes, one for every `stride` live edges, chosen
    from the best scores so that no edge joins two of them. A `stride` of None gives every probe its own pass.
    """

    def __init__(self, instance: BaseInstance, scorer: Scorer, stride: int | None = STRIDE) -> None:
        self.instance, self.scorer, self.model = instance, scorer, scorer.model
        probes_directly = model_spec(scorer.model).after_probes is not None
        self.stride = whole("stride", stride, 1) if stride is not None and probes_directly else None
        self.deterministic = self.stride is None or instance.num_edges < 2 * self.stride
        self._valued = probes_directly and instance.num_edges <= _MAX_VALUED_EDGES
        self._values: dict[bytes, float] = {}

    def score(self, batch: Observation) -> tuple[Array, Array]:
        """The agent is itself a `Scorer`: its own, with the work counted."""
        self._work += _EDGE_WORK * np.count_nonzero(batch["action_mask"])
        return self.scorer.score(batch)

    def luck(self) -> list[Luck]:
        return [ValueLuck(self.instance, self, self._values)] if self._valued else []

    def scores(self, observation: Observation) -> Array:
        """The network's preference for each action."""
        return self.scorer.score(stack([observation]))[0][0]

    def plan(self, observations: Sequence[Observation]) -> list[list[int]]:
        varying = [name for name in observations[0] if name not in ("edges", "p", "w", "part_p", "part_w")]
        keys = [b"".join(observation[name].tobytes() for name in varying) for observation in observations]
        distinct = dict(zip(keys, observations, strict=True))
        plans = dict(zip(distinct, self._plan_distinct(stack(list(distinct.values()))), strict=True))
        return [plans[key] for key in keys]

    def _plan_distinct(self, batch: Observation) -> list[list[int]]:
        logits, values = self.score(batch)
        if self._valued and len(self._values) < _MAX_REMEMBERED_VALUES:
            self._values.update(zip(state_keys(batch), values.tolist(), strict=True))
        return [self._spread(scores, mask) for scores, mask in zip(logits, batch["action_mask"], strict=True)]

    def _spread(self, scores: Array, mask: Array) -> list[int]:
        count = np.count_nonzero(mask[:-1]) // self.stride if self.stride else 0
        if count < 2 or scores.argmax() == len(scores) - 1:
            return [int(scores.argmax())]
        best = np.argsort(-scores, kind="stable")[: min(count, np.count_nonzero(scores > scores[-1]))]
        return _far_apart(self.instance.edges, np.flatnonzero(mask[:-1]), best, self.instance.num_vertices).tolist()


@jit
def _far_apart(edges: Array, live: Array, candidates: Array, vertices: int) -> Array:
    """The candidates that neither touch nor neighbour a better one."""
    rank = np.full(vertices, len(candidates))
    for position in range(len(candidates) - 1, -1, -1):
        rank[edges[candidates[position], 0]] = rank[edges[candidates[position], 1]] = position
    nearest = rank.copy()
    for e in live:
        u, v = edges[e, 0], edges[e, 1]
        nearest[u], nearest[v] = min(nearest[u], rank[v]), min(nearest[v], rank[u])
    ends = edges[candidates]
    return candidates[np.minimum(nearest[ends[:, 0]], nearest[ends[:, 1]]) == np.arange(len(candidates))]
