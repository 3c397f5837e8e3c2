"""Message passing between edge ends. `runtime.passes` is its compiled twin."""

from collections.abc import Mapping
from typing import Any, NamedTuple, TypeAlias

import torch
from torch import Tensor, nn
from torch.nn import functional

from ...runtime.architecture import (
    HEARING,
    LOUDNESS,
    MASKED,
    MESSAGE_RANGE,
    USAGE_SHIFT,
    Architecture,
)
from ...runtime.features import Graph, build_graph, feature_count
from ...runtime.inputs import Inputs, input_size
from ...runtime.models import is_for_turnover

WIDTH, DEPTH = 32, 6
_FIRST_STOP_SCORE = -3.0

Tensors: TypeAlias = Mapping[str, Tensor]


class Output(NamedTuple):
    logits: Tensor  # (batch, actions)
    value: Tensor  # (batch,), in the units of the weights.


class Ends(NamedTuple):
    vertex: Tensor  # (ends × edges,)
    vertices: int
    real: Tensor | None  # (ends, edges, 1), which is 0 for padding; None if all edges are pairs.

    def across(self, states: Tensor) -> Tensor:
        """For each end, the sum over the other ends of its edge."""
        return states.flip(0) if self.real is None else self.total(states) - states

    def total(self, states: Tensor) -> Tensor:
        return (states if self.real is None else states * self.real).sum(0)


class Round(nn.Module):
    """Each end hears from the other edges at its vertex, and tells the opposite end what it heard."""

    def __init__(self, width: int) -> None:
        super().__init__()
        self.norm = nn.LayerNorm(width)
        self.speak = nn.Linear(width, width)
        self.listen = nn.Linear(2 * width, 2 * width)
        self.update = nn.Linear(width, width)

    def forward(self, ends: Ends, states: Tensor) -> Tensor:
        own = self.norm(states)
        # log(1 + Σ exp) acts as a sum on faint messages and as a maximum on loud ones, at any degree.
        messages = (LOUDNESS * self.speak(own)).clamp(*MESSAGE_RANGE).exp().flatten(0, 1)
        totals = messages.new_zeros(ends.vertices, messages.shape[1]).index_add_(0, ends.vertex, messages)
        heard = (totals.index_select(0, ends.vertex) - messages).add_(1).log().view(own.shape)
        kept, told = self.listen(torch.cat([own, HEARING * heard], 2)).chunk(2, 2)
        return states + self.update(functional.silu(kept + ends.across(told)))


class GraphNetwork(nn.Module):
    """Scores every action and values the state, at a cost linear in the remaining edges.

    The scores do not depend on the order of vertices or edges, on padding, or on the scale of the weights.
    """

    hints = markets = turnover = False  # For a pickled network that has no word on them.

    def __init__(
        self,
        model: str = "commit",
        width: int = WIDTH,
        depth: int = DEPTH,
        hints: bool = False,
        markets: bool = False,
        turnover: bool = False,
    ) -> None:
        super().__init__()
        architecture = Architecture.checked(model, width, depth, hints, markets, turnover)
        self.model, self.width, self.depth, self.hints, self.markets, self.turnover = architecture
        inputs = self.architecture.inputs
        context = input_size(inputs)[1]
        self.embed = nn.Linear(feature_count(inputs), width)
        self.rounds = nn.ModuleList(Round(width) for _ in range(depth))
        self.norm = nn.LayerNorm(width)
        self.head = nn.Sequential(nn.Linear(width, 2 * width), nn.SiLU(), nn.Linear(2 * width, 2))
        self.stop = nn.Linear(context + 1, 1, bias=False) if architecture.fixed_stop is None else None
        if self.stop is not None:  # A network that began by always passing would see no reward to learn from.
            self.stop.weight.data[0, -1] = _FIRST_STOP_SCORE
        if turnover:  # It begins as `priced`.
            for parameter in self.head[-1].parameters():
                nn.init.zeros_(parameter)

    @property
    def architecture(self) -> Architecture:
        return Architecture(self.model, self.width, self.depth, self.hints, self.markets, self.turnover)

    def forward(self, obs: Tensors) -> Output:
        mask = obs["action_mask"] > 0
        graph = build_graph(
            {name: values.detach().cpu().numpy() for name, values in obs.items()}, self.architecture.inputs
        )
        arrays = graph.row, graph.slot, graph.expected, graph.context, graph.value
        row, slot, expected, context, prior_value = (torch.as_tensor(each, device=mask.device) for each in arrays)
        of_edges, usage = self.outputs(graph)

        logits = of_edges.new_full(mask.shape, MASKED).index_put((row, slot), of_edges)
        stop: Any = self.stop(context)[:, 0] if self.stop else self.architecture.fixed_stop
        logits[:, -1] = stop
        # A policy's value is Σ p·w·x, where x is how often it probes the edge.
        earnings = expected * functional.softplus(usage + USAGE_SHIFT)
        return Output(logits.masked_fill(~mask, MASKED), prior_value.index_add(0, row, earnings))

    def outputs(self, graph: Graph) -> tuple[Tensor, Tensor]:
        """Each edge's logit, and how much it will be used."""
        arrays, device = (graph.vertex, graph.features, graph.offset, graph.slope), self.embed.weight.device
        vertex, features, offset, slope = (torch.as_tensor(each, device=device) for each in arrays)
        all_pairs = len(vertex) == 2 and graph.vertex.all()
        ends = Ends(vertex.flatten(), graph.vertices, None if all_pairs else (vertex > 0).float()[..., None])
        states = self.embed(features.permute(1, 2, 0))
        for layer in self.rounds:
            states = layer(ends, states)
        score, usage = self.head(ends.total(self.norm(states))).unbind(1)
        return offset + slope * score, usage

    @classmethod
    def fitting(cls, model: str, weights: Tensors) -> "GraphNetwork":
        """A new network with room for these weights."""
        (width, inputs), depth = weights["embed.weight"].shape, sum(name.endswith("update.bias") for name in weights)
        kinds = [Inputs(model, hints, markets) for markets in (False, True) for hints in (False, True)]
        kinds += [Inputs(model, markets=True, turnover=True)] if is_for_turnover(model) else []
        fitting = next((kind for kind in kinds if feature_count(kind) == inputs), Inputs(model))
        return cls(model, width, depth, fitting.hints, fitting.markets, fitting.turnover)

    def describe(self) -> dict[str, Any]:
        return {"architecture": "graph", **self.architecture._asdict()}
