"""A batch of padded observations as one sparse graph, with features at each end of each remaining edge."""

from typing import NamedTuple

import torch
from torch import Tensor

from .views import Tensors, view_of

BASE_FEATURES = 17
_MAX_RELATIVE_WEIGHT = 20.0


class Graph(NamedTuple):
    row: Tensor  # (edges,): the observation that each edge came from,
    slot: Tensor  # and its action there.
    vertex: Tensor  # (ends, edges), numbered across the batch.
    vertices: int
    real: Tensor | None  # (ends, edges, 1) if edges differ in size: 0 for padding.
    features: Tensor  # (ends, edges, features)
    expected: Tensor  # (edges,): p·w
    context: Tensor  # (batch, context features + 1)


def build_graph(obs: Tensors, model: str) -> Graph:
    view = view_of(obs, model)
    batch, padded_vertices = obs["patience"].shape
    row, slot = (view.present & (view.p * obs["w"] > 0)).nonzero(as_tuple=True)
    ends = obs["edges"][row, slot].long().T
    position = ends.clamp(min=0) + row * padded_vertices
    names, vertex = torch.where(ends >= 0, position, -1).unique(return_inverse=True)

    p, weight = view.p[row, slot], obs["w"][row, slot]
    count = torch.bincount(row, minlength=batch)
    mean = weight.new_zeros(batch).index_add(0, row, weight / count[row])
    w = weight / mean[row]  # Only ratios of weights reach the network.
    capped = w.clamp(max=_MAX_RELATIVE_WEIGHT)

    def over_vertex(values: Tensor, how: str) -> Tensor:
        spread = values.expand(vertex.shape).flatten()
        return values.new_zeros(len(names)).scatter_reduce(0, vertex.flatten(), spread, how)[vertex]

    degree = over_vertex(torch.ones_like(p), "sum")
    patience = torch.minimum(obs["patience"].flatten()[position].float(), degree)
    columns = [
        *(2 * p - 1, (p + 0.01).log() / 2, (1.01 - p).log() / 2),
        *(capped - 1, 2 * p * capped - 1, (w + 0.01).log() / 2),
        w / over_vertex(w, "amax").clamp(min=1e-30),
        p * w / over_vertex(p * w, "amax").clamp(min=1e-30),
        *(patience == 1, patience == 2, patience == 3, patience == degree, 1 / patience.clamp(min=1)),
        *(1 / degree, degree.clamp(max=64).log() / 2),
        (-over_vertex(p, "sum") * patience / degree).exp(),
        (1 - p).pow(patience),
        *(extra[row, slot] for extra in view.edge_extras),
        *(extra.flatten()[position] for extra in view.vertex_extras),
        *(extra[row, 0] for extra in view.context),
    ]
    features = torch.stack([column.float().expand(vertex.shape) for column in columns], 2)
    real = (ends >= 0).float()[..., None] if len(ends) > 2 or bool((ends < 0).any()) else None
    context = torch.cat([*view.context, p.new_ones(batch, 1)], 1)
    return Graph(row, slot, vertex, len(names), real, features, p * weight, context)
