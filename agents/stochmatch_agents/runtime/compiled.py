"""A graph network's weights as a `Scorer`, without torch."""

import math
from collections.abc import Mapping

import numpy as np

from stochmatch_env import Observation
from stochmatch_env.arrays import Array
from stochmatch_env.compilation import interruptibly

from .architecture import HEARING, LOUDNESS, MASKED, USAGE_SHIFT, Architecture
from .features import Graph, build_graph
from .passes import Matrices, forward, new_memory
from .scorer import in_passes

_EDGES_PER_PASS = 4000  # With fewer, Python's overhead shows; with more, a pass falls out of the cache.
_LARGEST_PRODUCT = 2**18  # OpenBLAS shares a larger one among threads, which costs far more than it saves here.
_LANES, _LARGEST_TILE = 16, 128  # A tile's edges are a multiple of the first, up to the second.
_QUICK_WORK = 2e8  # A pass of more runs where Ctrl-C can leave it.
_FIXED_WORK, _PRODUCTS_PER_WORK, _CHANNEL_WORK = 200, 6, 6  # Fitted to `scripts/benchmark.py agent`.


class CompiledScorer:
    def __init__(self, architecture: Architecture, weights: Mapping[str, Array]) -> None:
        self.architecture, self.model = architecture, architecture.model
        self._matrices, self._stop = _fold(weights, architecture.depth), weights.get("stop.weight")
        width, depth = architecture.width, architecture.depth
        self.edge_work = _FIXED_WORK + depth * (2 * width**2 / _PRODUCTS_PER_WORK + _CHANNEL_WORK * width)

    @property
    def turnover(self) -> bool:
        return self.architecture.turnover

    def score(self, batch: Observation) -> tuple[Array, Array]:
        return in_passes(self._score, batch, _EDGES_PER_PASS)

    def _score(self, batch: Observation) -> tuple[Array, Array]:
        graph, mask = build_graph(batch, self.architecture.inputs), batch["action_mask"] > 0
        of_edges, usage = self._outputs(graph)
        logits = np.full(mask.shape, MASKED, np.float32)
        logits[graph.row, graph.slot] = np.where(mask[graph.row, graph.slot], of_edges, MASKED)
        logits[:, -1] = self.architecture.fixed_stop if self._stop is None else graph.context @ self._stop[0]
        earnings = graph.expected * _softplus(usage + USAGE_SHIFT)
        return logits, graph.value + np.bincount(graph.row, earnings, len(mask))

    def logits_of(self, graph: Graph) -> Array:
        """Of its edges."""
        return self._outputs(graph)[0]

    def _outputs(self, graph: Graph) -> tuple[Array, Array]:
        quick = len(graph.row) * self.edge_work <= _QUICK_WORK
        score, usage = self._heads(graph) if quick else interruptibly(lambda: self._heads(graph))
        return graph.offset + graph.slope * score, usage

    def _heads(self, graph: Graph) -> Array:
        """(2, edges)."""
        ends, count = graph.vertex.shape
        fitting = _LARGEST_PRODUCT // (ends * self._matrices.listen[0].size) // _LANES * _LANES
        tiles = max(math.ceil(count / min(max(fitting, _LANES), _LARGEST_TILE)), 1)
        edges = _LANES * max(math.ceil(count / (tiles * _LANES)), 1)  # As few as still fit in so many tiles.

        features = _by_tile(graph.features, np.ones((tiles, len(graph.features) + 1, ends, edges), np.float32))
        vertex = _by_tile(graph.vertex[None], np.zeros((tiles, 1, ends, edges), np.uint32))[:, 0]
        memory = new_memory(self.architecture.width, tiles, ends, edges, graph.vertices)
        results = np.empty((tiles, 2, edges), np.float32)
        forward(self._matrices, features, vertex, (vertex > 0).astype(np.float32), memory, results)
        return results.transpose(1, 0, 2).reshape(2, -1)[:, :count]


def _by_tile(values: Array, tiles: Array) -> Array:
    """Copy (rows, ends, all edges) into the start of (tiles, rows, ends, edges), and merge the last two axes."""
    (rows, ends, count), edges = values.shape, tiles.shape[3]
    full, rest = divmod(count, edges)
    tiles[:full, :rows] = values[..., : full * edges].reshape(rows, ends, full, edges).transpose(2, 0, 1, 3)
    tiles[full : full + 1, :rows, :, :rest] = values[..., full * edges :]
    return tiles.reshape(*tiles.shape[:2], -1)


def _softplus(values: Array) -> Array:
    """Several times quicker than `np.logaddexp`."""
    return np.maximum(values, 0) + np.log1p(np.exp(-np.abs(values)))


def _fold(weights: Mapping[str, Array], depth: int) -> Matrices:
    def layer(name: str) -> Array:
        return np.column_stack([weights[f"{name}.weight"], weights[f"{name}.bias"]]).astype(float)

    def centred(matrix: Array) -> Array:
        """States are read only through layer norms, which ignore their mean."""
        return matrix - matrix.mean(0)

    def after_norm(matrix: Array, norm: str) -> Array:
        """The matrix's first columns read the norm. Its bias gets a column of its own after them."""
        gain, bias = weights[f"{norm}.weight"], weights[f"{norm}.bias"]
        reading, rest = np.hsplit(matrix, [len(gain)])
        return np.column_stack([reading * gain, reading @ bias, rest])

    speak, listen, update = [], [], []
    for name in (f"rounds.{number}" for number in range(depth)):
        spoken, heard = (after_norm(layer(f"{name}.{part}"), f"{name}.norm") for part in ("speak", "listen"))
        width = len(spoken)
        speak.append(LOUDNESS * np.column_stack([spoken[:, :width], spoken[:, width:].sum(1)]))
        bias = heard[:, width] + heard[:, -1]
        listen.append(np.column_stack([heard[:, :width], HEARING * heard[:, width + 1 : -1], bias]))
        update.append(centred(layer(f"{name}.update")))
    matrices = centred(layer("embed")), speak, listen, update, after_norm(layer("head.0"), "norm"), layer("head.2")
    return Matrices(*(np.array(each, np.float32, order="C") for each in matrices))
