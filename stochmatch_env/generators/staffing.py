"""Random two-sided markets of workers and jobs, with the ties and high degrees of real ones."""

import numpy as np

from ..arrays import Array
from ..errors import InputError, check_int, unknown
from ..games import Padding
from ..instances.graph import Instance
from ..instances.vertex_attributes import CAPACITY
from .options import Range, number_range, patience_range, whole_range

CHANCES = "pair", "worker", "product", "distance"
VALUES = "job", "pair"
_OFFERS_EACH = 10  # A worker's edges, by default.
_CHANCE_LEVELS, _VALUE_LEVELS = 9, 21
_OWN_SHARE = 0.7  # Of a chance that goes by worker. The rest goes by pair.
_MAX_PAIRS = 25_000_000


class StaffingMarkets:
    """Workers, who come first, are joined to jobs. Chances and values take a few evenly spaced levels in their ranges.

    `chances` says what an edge's p depends on: the "pair" alone; mostly the "worker"; the "product" of a number for
    each end, which is not rounded; or the "distance" between random places, in which case the nearest pairs are the
    edges. `values` says whether w goes by "job" or by "pair". With `copies`, each job stands so many times, with the
    same edges. `patience` and `worker_seats` are the workers', and `job_patience` and `seats` the jobs'.
    """

    def __init__(
        self,
        workers: int = 60,
        jobs: int = 40,
        edges: int | None = None,
        chances: str = "pair",
        values: str = "job",
        copies: int = 1,
        patience: Range | None = 2,
        job_patience: Range | None = None,
        seats: Range = 1,
        worker_seats: Range = 1,
        p: Range = (0.1, 0.9),
        w: Range = (50, 250),
    ) -> None:
        self.workers, self.jobs = check_int("workers", workers, 1), check_int("jobs", jobs, 1)
        self.copies = check_int("copies", copies, 1)
        if workers * jobs * copies > _MAX_PAIRS:
            raise InputError(f"workers × jobs × copies must be at most {_MAX_PAIRS:,}")
        edges = workers * min(_OFFERS_EACH, jobs) if edges is None else edges
        self.edges = check_int("edges", edges, 0, workers * jobs)
        for what, value, known in ("chances", chances, CHANCES), ("values", values, VALUES):
            if value not in known:
                raise unknown(f"kind of {what}", str(value), known)
        self.chances, self.values, self.p, self.w = chances, values, number_range("p", p, 1), number_range("w", w)
        self.patience = patience_range(patience), patience_range(job_patience)
        most = int(CAPACITY.most)
        self.seats = whole_range("worker_seats", worker_seats, most), whole_range("seats", seats, most)
        attributes = [] if self.seats == ((1, 1), (1, 1)) else [CAPACITY.name]
        self.padding = Padding(workers + jobs * copies, self.edges * copies).with_attributes(attributes)

    def __call__(self, rng: np.random.Generator) -> Instance:
        worker, job, p = self._pairs(rng)
        levels = rng.random(self.jobs)[job] if self.values == "job" else rng.random(self.edges)
        w = _on_levels(levels, self.w, _VALUE_LEVELS)
        copy = np.arange(self.copies).repeat(self.edges)
        worker, job, p, w = (np.tile(each, self.copies) for each in (worker, job, p, w))
        ends = np.column_stack([worker, self.workers + copy * self.jobs + job])
        patience, seats = self._by_side(rng, self.patience), self._by_side(rng, self.seats)
        return Instance(ends, p, w, patience, vertices=len(seats), capacity=seats, name="staffing")

    def _pairs(self, rng: np.random.Generator) -> tuple[Array, Array, Array]:
        """Each edge's worker, job and chance."""
        if self.chances == "distance":
            homes, places = rng.random((self.workers, 2)), rng.random((self.jobs, 2))
            distance = np.hypot(*(homes[:, None, axis] - places[:, axis] for axis in (0, 1))).ravel()
            pairs = np.sort(np.argsort(distance)[: self.edges])
            nearness = 1 - distance[pairs] / distance[pairs].max(initial=1e-9)
            return *np.divmod(pairs, self.jobs), _on_levels(nearness, self.p, _CHANCE_LEVELS)
        worker, job = np.divmod(np.sort(rng.choice(self.workers * self.jobs, self.edges, replace=False)), self.jobs)
        if self.chances == "product":
            low, high = np.sqrt(self.p)
            return worker, job, rng.uniform(low, high, self.workers)[worker] * rng.uniform(low, high, self.jobs)[job]
        levels = rng.random(self.edges)
        if self.chances == "worker":
            levels = _OWN_SHARE * rng.random(self.workers)[worker] + (1 - _OWN_SHARE) * levels
        return worker, job, _on_levels(levels, self.p, _CHANCE_LEVELS)

    def _by_side(self, rng: np.random.Generator, ranges: tuple[tuple[int, int], tuple[int, int]]) -> Array:
        of_workers = rng.integers(*ranges[0], self.workers, endpoint=True)
        of_jobs = rng.integers(*ranges[1], self.jobs, endpoint=True)
        return np.append(of_workers, np.tile(of_jobs, self.copies))


def _on_levels(shares: Array, ends: tuple[float, float], count: int) -> Array:
    """Shares of 0 to 1, as `count` equally likely levels from one end to the other."""
    return np.linspace(*ends, count)[np.minimum(shares * count, count - 1).astype(np.intp)]
