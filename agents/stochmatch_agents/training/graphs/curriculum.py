"""The instances of one stage of training: the default mixture, or the user's own, cut to fit.

Every instance fits its stage's padding and has a mean weight of 1. The exact solver can label a small one.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from stochmatch_baselines.graphs import piece_of
from stochmatch_env import BaseInstance, Exchanges, Model, Padding, SetInstance
from stochmatch_env.envs import InstanceSource
from stochmatch_env.games import free_of_cost, without_cost
from stochmatch_env.instances import parts_of
from stochmatch_env.randomness import draw_key

from . import turnover
from .markets import draw_real_size
from .mixture import SHORT_PATIENCE, Size
from .tasks import IMITATION_TASKS, SizeRanges

LARGE, REAL, WHOLE = Padding(80, 400), Padding(400, 12_000), Padding(4000, 12_000)

# Ranges to draw from.
_SMALL_EDGES_PER_VERTEX, _SMALL_PAIRS = (1.2, 3.0), (12, 40)
_LARGE_VERTICES, _LARGE_EDGES_PER_VERTEX, _LARGE_PAIRS = (24, 57), (2.2, 3.6), (32, LARGE.vertices)
_DENSE_SHARE = 0.05  # Of the large graphs, which get as many edges as fit.


class Curriculum:
    """A generator for one stage. It draws the model's mixture, or from a `source`: with `cut`, in pieces.

    Unless it is `small`, a piece fits in `limit`. A cost for each probe is turned into net weights.
    """

    has_attributes = True  # Whether the mixture includes capacities and windows.

    def __init__(
        self, model: Model, source: InstanceSource | None, *, small: bool, cut: bool = True, limit: Padding = LARGE
    ) -> None:
        self.model, self._costly_model = free_of_cost(model), model
        self.source, self.small, self.cut = source, small, cut
        if source is not None and not cut:
            self.padding = source.padding
            return
        self.task = IMITATION_TASKS[model.name]
        size, like = self.task.padding if small else limit, source.padding if source else self.task.padding
        vertices, edges = map(min, size[:2], like[:2]) if source else size[:2]
        self.padding = Padding(vertices, edges, like.width).with_attributes(like.attributes)

    def __call__(self, rng: np.random.Generator) -> BaseInstance:
        return self._instance(rng, self.model)

    def problem(self, rng: np.random.Generator) -> tuple[BaseInstance, Model]:
        """An instance, and the settings to play it under. Those vary unless the user has set any."""
        varies = self.cut and self.model == Model(self.model.name)
        model = self.task.vary(rng, self.model) if varies else self.model
        return self._instance(rng, model), model

    def tested(self, rng: np.random.Generator) -> tuple[BaseInstance, Model]:
        """As `problem`, for the test at the end of a run. That keeps to the user's own settings."""
        return self(rng), self.model

    def _instance(self, rng: np.random.Generator, model: Model) -> BaseInstance:
        if self.source is None:
            size = _small_size(rng, self.task.sizes(model), self.padding) if self.small else _large_size(rng)
            return self._from_mixture(partial(self.task.draw, rng, size))
        instance = without_cost(self.source.draw(draw_key(rng)), self._costly_model)[0]
        if self.cut:
            vertices, edges = self._limits(instance, self.task.sizes(model))
            if instance.num_vertices > vertices or instance.num_edges > edges:
                instance = piece_of(instance, rng, vertices, edges)
        return with_unit_weights(_as_independent(instance) if self.small else instance)

    def _from_mixture(self, draw: Callable[[], BaseInstance]) -> BaseInstance:
        while (instance := draw()).vertex_attributes and not self.has_attributes:
            pass
        return with_unit_weights(instance)

    def _limits(self, instance: BaseInstance, sizes: SizeRanges) -> tuple[int, int]:
        if not self.small:
            return self.padding[:2]
        is_patient = instance.num_edges and np.median(instance.patience) > SHORT_PATIENCE
        least, beyond = sizes.patient_edges if is_patient else sizes.edges
        return self.padding.vertices, (least + 3 * beyond) // 4


class RealSize(Curriculum):
    """The commit model's instances for look-ahead: a mixture of dense markets, or the source's own."""

    def __init__(self, model: Model, source: InstanceSource | None) -> None:
        super().__init__(model, source, small=False, limit=REAL)

    def _instance(self, rng: np.random.Generator, model: Model) -> BaseInstance:
        if self.source is None:
            return self._from_mixture(partial(draw_real_size, rng, _large_size(rng)))
        return super()._instance(rng, model)


class TurnoverMixture(Curriculum):
    """Its settings belong to its instances."""

    def __init__(self, model: Model) -> None:
        super().__init__(model, None, small=False, limit=turnover.PADDING)
        self.padding = turnover.PADDING

    def problem(self, rng: np.random.Generator) -> tuple[BaseInstance, Model]:
        instance, model = turnover.draw_turnover(rng, self.model)
        return with_unit_weights(instance), model

    tested = problem


def _as_independent(instance: BaseInstance) -> BaseInstance:
    """The exact solver takes no shared arcs. So exchanges become sets that earn as much on average."""
    if not isinstance(instance, Exchanges):
        return instance
    parts, sets = parts_of(instance), np.unique(np.sort(instance.edges), axis=0, return_index=True)[1]
    p = (parts.values(parts.p) / instance.w.clip(1e-300)).clip(0, 1)
    return SetInstance(instance.edges[sets], p[sets], instance.w[sets], instance.patience, vertices=instance.ids)


def _small_size(rng: np.random.Generator, sizes: SizeRanges, padding: Padding) -> Size:
    edges, patient_edges, pairs = (
        int(rng.integers(*each)) for each in (sizes.edges, sizes.patient_edges, _SMALL_PAIRS)
    )
    vertices = int(np.clip(round(edges / rng.uniform(*_SMALL_EDGES_PER_VERTEX)), *sizes.vertices))
    return Size(vertices, edges, patient_edges, pairs, padding.vertices)


def _large_size(rng: np.random.Generator) -> Size:
    vertices, pairs = int(rng.integers(*_LARGE_VERTICES)), int(rng.integers(*_LARGE_PAIRS))
    edges = LARGE.edges if rng.random() < _DENSE_SHARE else round(vertices * rng.uniform(*_LARGE_EDGES_PER_VERTEX))
    return Size(vertices, edges, edges, pairs, LARGE.vertices)


def with_unit_weights(instance: BaseInstance) -> BaseInstance:
    """The instance rescaled to a mean weight of 1, so that every graph's rewards weigh alike."""
    scale = float(instance.w.mean()) if instance.w.any() else 1.0
    return instance._with(
        **{name: getattr(instance, name) / scale for name in ("w", "gain") if hasattr(instance, name)}
    )
