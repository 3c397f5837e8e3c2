"""The optimal policy of the rounds model, by trying every matching in every round."""

from collections.abc import Iterator

import numpy as np

from stochmatch_env import BaseInstance, TooLargeError
from stochmatch_env.core import Array, kernel

MAX_EDGES = 24
MAX_OUTCOMES = 3_000_000
_USE_BOUNDS = "use an upper bound instead (--kind best or lp)"


class RoundsSolver:
    def __init__(self, instance: BaseInstance) -> None:
        if instance.num_edges > MAX_EDGES:
            raise TooLargeError(f"the rounds solver takes {MAX_EDGES} edges, not {instance.num_edges:,}: {_USE_BOUNDS}")
        self.instance = instance
        ends = instance.edges
        self._touches = (ends[:, None, :, None] == ends[None, :, None, :]).any((2, 3)).tolist()
        self._p, self._gain = instance.p.tolist(), (instance.p * instance.w).tolist()
        self._known: dict[tuple[bytes, bytes, int, int], tuple[float, tuple[int, ...]]] = {}
        self._outcomes = 0.0

    def value(self, rounds: int, size: int | None) -> float:
        patience, live = self.instance.capped_patience.copy(), np.zeros(self.instance.num_edges, np.int8)
        kernel.open_edges(self.instance.edges, patience, live)
        return self.solve(live, patience, rounds, size or len(live))[0]

    def solve(self, live: Array, patience: Array, rounds: int, size: int) -> tuple[float, tuple[int, ...]]:
        """The state's value, and the matching to probe now."""
        if rounds == 0:
            return 0.0, ()
        key = live.tobytes(), np.minimum(patience, rounds).tobytes() if rounds > 1 else b"", rounds, size
        if key not in self._known:
            edges = [e for e in np.flatnonzero(live).tolist() if self._gain[e] > 0]
            options = self._extend((), 0.0, edges, [(1.0, live, patience)], min(rounds, len(edges)), size)
            self._known[key] = max(options, key=lambda option: option[0], default=(0.0, ()))
        return self._known[key]

    def _extend(
        self,
        matching: tuple[int, ...],
        gain: float,
        edges: list[int],
        outcomes: list[tuple[float, Array, Array]],
        rounds: int,
        size: int,
    ) -> Iterator[tuple[float, tuple[int, ...]]]:
        """The value of each matching that adds some of `edges` to this one, whose possible results are `outcomes`."""
        for position, e in enumerate(edges):
            results = []
            for chance, live, patience in outcomes if rounds > 1 else ():
                for success, share in (True, self._p[e]), (False, 1 - self._p[e]):
                    results.append((chance * share, live.copy(), patience.copy()))
                    kernel.probe(self.instance.edges, results[-1][2], results[-1][1], e, success)
            self._outcomes += len(results) + 0.25
            if self._outcomes > MAX_OUTCOMES:
                raise TooLargeError(f"the rounds solver passed its budget of {MAX_OUTCOMES:,} outcomes: {_USE_BOUNDS}")
            later = sum(chance * self.solve(live, left, rounds - 1, size)[0] for chance, live, left in results)
            yield gain + self._gain[e] + later, (*matching, e)
            if len(matching) + 1 < size:
                rest = [f for f in edges[position + 1 :] if not self._touches[e][f]]
                yield from self._extend((*matching, e), gain + self._gain[e], rest, results, rounds, size)
