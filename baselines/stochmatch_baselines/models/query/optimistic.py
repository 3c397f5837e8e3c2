"""Testing what an *optimistic matching* adds to the confirmed one.

That is a heaviest matching in which an untested edge counts for more than its p·w, if a failure can be made good later.
While the round has room, the policy finds another such matching without the edges that it has chosen.
"""

import numpy as np

from stochmatch_env import BaseInstance, Instance, Observation
from stochmatch_env.arrays import Array
from stochmatch_env.packing import max_weight_matching
from stochmatch_env.transitions import within_patience

from ...graphs.structure import alternating_paths
from ...methods.policy import OutsideModelError
from ...methods.round_policy import QueryPolicy

# An untested edge counts for w times its chance to a power. The second power finds a use for tests that are left.
_POWER, _LEFTOVER_POWER = 0.7, 0.001
_MATCHINGS_PER_POWER = 6
_CONFIRMED = 1 + 1e-6  # So that no confirmed edge gives way to an equal one.
_LEAST_FAILURE = 0.01


class OptimisticTests(QueryPolicy):
    def __init__(self, instance: BaseInstance) -> None:
        if not isinstance(instance, Instance):
            raise OutsideModelError("optimistic is for graphs, not for larger sets: use adaptive")
        super().__init__(instance)

    def state(self, observation: Observation) -> bytes:
        return super().state(observation) + observation["rounds_left"].tobytes()

    def choose(self, observation: Observation) -> Array:
        edges, p, w = self.instance.edges, self.instance.p, self.instance.w
        confirmed, possible = self.status(observation)
        budget, room = self.budget(observation), int(observation["round_size"][0])
        is_last_try = (budget[edges] == 1).any(1)
        allowance = np.ceil(budget / observation["rounds_left"][0])  # Of each vertex's tests, for this round.
        unserved = np.ones(len(budget))  # The chance that all of a vertex's tests in this round fail.
        current, tests = max_weight_matching(edges, w * confirmed), np.zeros(0, np.intp)
        most = len(current) + room * int(observation["rounds_left"][0])  # Edges that could yet be confirmed.
        for power in np.where(is_last_try, 1, _POWER), _LEFTOVER_POWER:
            for _ in range(_MATCHINGS_PER_POWER):
                if len(tests) == room:
                    break
                chance = p * unserved[edges].prod(1)  # That the edge exists and is needed.
                hope = chance**power * (possible & within_patience(edges, allowance))
                hope[tests] = 0
                hoped = max_weight_matching(edges, w * np.where(confirmed, _CONFIRMED, hope), most)
                new = self._best_first(current, hoped, confirmed, chance)[: room - len(tests)]
                if len(new) == 0:
                    break
                tests = np.append(tests, new)
                allowance[edges[new]] -= 1
                unserved[edges[new]] *= np.maximum(1 - p[new], _LEAST_FAILURE)[:, None]
        return tests

    def _best_first(self, current: Array, hoped: Array, confirmed: Array, chance: Array) -> Array:
        """The untested edges of `hoped`, by what their augmenting path gains for each test.

        A path of k tests is discounted by its chance to the power 1/√k, since a part of it may still be of use.
        """
        merit = np.zeros(len(chance))
        for path, gain in alternating_paths(self.instance, current, hoped):
            if len(new := path[~confirmed[path]]):
                merit[new] = gain / len(new) * chance[new].prod() ** (len(new) ** -0.5)
        untested = hoped[~confirmed[hoped]]
        return untested[np.lexsort((-chance[untested], -merit[untested]))]
