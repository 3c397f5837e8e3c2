"""Message passing between edge ends."""

from typing import Any, NamedTuple

import torch
from torch import Tensor, nn
from torch.nn import functional

from stochmatch_env.core import model_spec, whole

from .features import BASE_FEATURES, Graph, build_graph
from .views import Tensors, view_size

WIDTH, DEPTH = 32, 6
MAX_WIDTH, MAX_DEPTH = 512, 64
MASKED = -1e8
_LAST_RESORT = -1e4  # A final stop never helps while a useful edge is left.
_MESSAGE_RANGE = 8.0  # Keeps "all but one term" of a float32 sum of exponentials accurate.


class Output(NamedTuple):
    logits: Tensor  # (batch, actions)
    value: Tensor  # (batch,), in the units of the weights.


def _across(graph: Graph, states: Tensor) -> Tensor:
    """For each end, the sum over the other ends of its edge."""
    if graph.real is None:
        return states.flip(0)
    states = states * graph.real
    return states.sum(0) - states


class Round(nn.Module):
    """Each end hears from the other edges at its vertex, and tells the opposite end what it heard."""

    def __init__(self, width: int) -> None:
        super().__init__()
        self.norm = nn.LayerNorm(width)
        self.speak = nn.Linear(width, width)
        self.listen = nn.Linear(2 * width, 2 * width)
        self.update = nn.Linear(width, width)

    def forward(self, graph: Graph, states: Tensor) -> Tensor:
        own = self.norm(states)
        # log(1 + Σ exp) acts as a sum on faint messages and as a maximum on loud ones, at any degree.
        messages = (3 * self.speak(own)).clamp(-30, _MESSAGE_RANGE).exp().flatten(0, 1)
        vertex = graph.vertex.flatten()
        totals = messages.new_zeros(graph.vertices, messages.shape[1]).index_add_(0, vertex, messages)
        heard = (totals.index_select(0, vertex) - messages).add_(1).log().view(own.shape)
        kept, told = self.listen(torch.cat([own, heard * 0.5], 2)).chunk(2, 2)
        return states + self.update(functional.silu(kept + _across(graph, told)))


class GraphNetwork(nn.Module):
    """Scores every action and values the state, at a cost linear in the remaining edges.

    The scores do not depend on the order of vertices or edges, on padding, or on the scale of the weights.
    """

    def __init__(self, model: str = "commit", width: int = WIDTH, depth: int = DEPTH) -> None:
        super().__init__()
        self.model = model
        self.width, self.depth = whole("width", width, 2, MAX_WIDTH), whole("depth", depth, 1, MAX_DEPTH)
        extras, context = view_size(model)
        self.embed = nn.Linear(BASE_FEATURES + extras, width)
        self.rounds = nn.ModuleList(Round(width) for _ in range(depth))
        self.norm = nn.LayerNorm(width)
        self.head = nn.Sequential(nn.Linear(width, 2 * width), nn.SiLU(), nn.Linear(2 * width, 2))
        self.stop = None if model_spec(model).stop_is_final else nn.Linear(context + 1, 1, bias=False)

    def forward(self, obs: Tensors) -> Output:
        graph = build_graph(obs, self.model)
        states = self.embed(graph.features)
        for layer in self.rounds:
            states = layer(graph, states)
        states = self.norm(states)
        score, usage = self.head((states if graph.real is None else states * graph.real).sum(0)).unbind(1)

        mask = obs["action_mask"] > 0
        logits = score.new_full(mask.shape, MASKED).index_put((graph.row, graph.slot), 4 * score)
        logits[:, -1] = _LAST_RESORT if self.stop is None else self.stop(graph.context)[:, 0]
        # A policy's value is Σ p·w·x, where x is how often it probes the edge.
        earnings = graph.expected * functional.softplus(usage - 1)
        return Output(logits.masked_fill(~mask, MASKED), score.new_zeros(len(mask)).index_add(0, graph.row, earnings))

    @staticmethod
    def size_of(weights: Tensors) -> tuple[int, int]:
        """The width and depth of the network that has these weights."""
        return len(weights["embed.bias"]), sum(name.endswith("update.bias") for name in weights)

    def describe(self) -> dict[str, Any]:
        return {"architecture": "graph", "model": self.model, "width": self.width, "depth": self.depth}
