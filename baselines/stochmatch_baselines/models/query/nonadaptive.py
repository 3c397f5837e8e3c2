"""Testing disjoint packings whatever their outcomes (Blum et al., Algorithms 2 and 5, §7)."""

from collections.abc import Callable

import numpy as np

from stochmatch_env import BaseInstance, Observation
from stochmatch_env.arrays import Array
from stochmatch_env.errors import check_int
from stochmatch_env.instances import parts_of
from stochmatch_env.packing import max_weight_packing
from stochmatch_env.transitions import within_patience

from ...methods.policy import Policy, first_legal, one_of, padded, whole_round
from .local_search import local_search
from .shared import (
    MAX_STRUCTURE_SIZE,
    STRUCTURE_SIZE,
    equal_weights,
    favour_likely,
    member_sets,
    searches_locally,
    total_rounds,
)


class NonAdaptive(Policy):
    """Tests R packings, each the best of what the earlier ones left, whatever the outcomes.

    `pack` maps the edges still allowed to a packing.
    """

    deterministic = True
    _has_plan = True

    def __init__(self, instance: BaseInstance, pack: Callable[[Array], Array]) -> None:
        self.instance, self.pack = instance, pack
        self._packings: list[Array] = []
        self._tests: dict[int, Array] = {}

    def tests(self, rounds: int) -> Array:
        if rounds not in self._tests:
            tests = np.concatenate([np.zeros(0, np.intp), *self._packings[:rounds]])
            while len(self._packings) < rounds and (not self._packings or len(self._packings[-1])):
                members = self.instance.edges[tests]
                spent = np.bincount(members[members >= 0], minlength=self.instance.num_vertices)
                allowed = within_patience(self.instance.edges, self.instance.patience - spent)
                allowed[tests] = False
                self._packings.append(self.pack(allowed))
                tests = np.append(tests, self._packings[-1])
            self._tests[rounds] = tests
        return self._tests[rounds]

    def act(self, observation: Observation) -> int:
        return first_legal(observation, self.tests(total_rounds(observation)))

    def plan(self, batch: Observation) -> Array:
        observations = (one_of(batch, position) for position in range(len(batch["action_mask"])))
        return padded([whole_round(each, self.tests(total_rounds(each))) for each in observations])


def nonadaptive(instance: BaseInstance, size: int = STRUCTURE_SIZE) -> NonAdaptive:
    """Algorithm 2 on a graph and Algorithm 5 on sets. With weights, or on a pool, §7's greatest expected value."""
    size = check_int("size", size, 1, MAX_STRUCTURE_SIZE)
    if searches_locally(instance):
        sets = member_sets(instance)

        def search(allowed: Array) -> Array:
            return np.array(sorted(local_search(sets, np.flatnonzero(allowed * instance.p).tolist(), size)), np.intp)

        return NonAdaptive(instance, search)
    parts = parts_of(instance)
    by_size = not instance.kidney and equal_weights(instance)
    values = favour_likely(instance.w, instance.p) if by_size else parts.values(parts.p)
    return NonAdaptive(instance, lambda allowed: max_weight_packing(instance.edges, values * allowed))
