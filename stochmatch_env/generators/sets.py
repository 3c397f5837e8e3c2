"""Random k-set packing instances for the query model."""

import math

import numpy as np

from ..errors import InputError, check_int
from ..games import Padding
from ..instances.checks import check_size
from ..instances.sets import MAX_SET_SIZE, SetInstance
from .options import Range, number_range, patience_range


class RandomSets:
    """A uniform sample of the sets of `size` vertices."""

    def __init__(
        self,
        vertices: int = 12,
        edges: int = 24,
        size: int = 3,
        patience: Range | None = None,
        p: Range = 0.5,
        w: Range = 1.0,
    ) -> None:
        self.padding = Padding(
            check_int("vertices", vertices), check_int("edges", edges), check_int("size", size, 2, MAX_SET_SIZE)
        )
        check_size(vertices, edges)
        if edges > math.comb(vertices, size):
            raise InputError(f"{vertices} vertices have only {math.comb(vertices, size)} sets of {size}, not {edges}")
        self.patience, self.p, self.w = patience_range(patience), number_range("p", p, 1), number_range("w", w)

    def __call__(self, rng: np.random.Generator) -> SetInstance:
        vertices, edges, size = self.padding
        sets: dict[tuple[int, ...], None] = {}
        while len(sets) < edges:
            sets[tuple(sorted(rng.choice(vertices, size, replace=False).tolist()))] = None
        patience = rng.integers(*self.patience, vertices, endpoint=True)
        p, w = rng.uniform(*self.p, edges), rng.uniform(*self.w, edges)
        return SetInstance(list(sets), p, w, patience, vertices=vertices, name="sets")
