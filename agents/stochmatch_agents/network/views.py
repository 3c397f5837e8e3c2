"""Each model's observation, restated in the same terms for the network."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import torch
from torch import Tensor

Tensors = Mapping[str, Tensor]


class View(NamedTuple):
    present: Tensor  # (batch, edges): whether the edge can still matter.
    p: Tensor
    edge_extras: list[Tensor]  # Each (batch, edges).
    vertex_extras: list[Tensor]  # Each (batch, vertices).
    context: list[Tensor]  # Each (batch, 1).


def at_ends(obs: Tensors, values: Tensor) -> Tensor:
    """Vertex values at each edge's ends, shaped like `edges`."""
    edges = obs["edges"].long()
    return values.gather(1, edges.clamp(min=0).flatten(1)).view(edges.shape)


def _commit(obs: Tensors) -> View:
    return View(obs["action_mask"][:, :-1] > 0, obs["p"], [], [], [])


def _round_context(obs: Tensors) -> list[Tensor]:
    left = obs["rounds_left"].float()
    room = obs["round_size"] - obs["selected"].sum(1, keepdim=True)
    return [(left == 1).float(), 1 / (1 + left), 1 / (1 + room), 1 / (1 + obs["round_size"])]


def _rounds(obs: Tensors) -> View:
    return View(obs["live"] > 0, obs["p"], [obs["action_mask"][:, :-1], obs["selected"]], [], _round_context(obs))


def _online(obs: Tensors) -> View:
    present = (obs["edges"][..., 0] >= 0) & (at_ends(obs, obs["patience"]) > 0).all(2)
    coming = obs["rate"] * obs["arrivals_left"] / obs["rate"].sum(1, keepdim=True).clamp(min=1)
    vertex_extras = [obs["rate"] > 0, coming.log1p(), obs["buyer"], obs["buyer"] / obs["offers_left"].clamp(min=1)]
    return View(present, obs["p"], [obs["action_mask"][:, :-1]], vertex_extras, [1 / (1 + obs["arrivals_left"])])


def _query(obs: Tensors) -> View:
    revealed = obs["revealed"]
    chance = torch.where(revealed == 0, obs["part_p"], (revealed > 0).float())
    share = (chance.cumprod(2) * obs["part_w"]).sum(2) / obs["w"].clamp(min=1e-30)
    extras = [
        obs["action_mask"][:, :-1],
        obs["selected"],
        (revealed > 0).all(2),
        2 / (obs["edges"] >= 0).sum(2).clamp(min=1),
    ]
    return View(obs["edges"][..., 0] >= 0, share, extras, [], _round_context(obs))


class Reader(NamedTuple):
    view: Callable[[Tensors], View]
    extras: int  # Of edges and vertices together.
    context: int


READERS = {
    "commit": Reader(_commit, 0, 0),
    "rounds": Reader(_rounds, 2, 4),
    "online": Reader(_online, 5, 1),
    "query": Reader(_query, 4, 4),
}


def model_of(fields: Mapping[str, object]) -> str:
    """The model that an observation, or its space, belongs to."""
    telling = {"live": "rounds", "buyer": "online", "revealed": "query"}
    return next((model for field, model in telling.items() if field in fields), "commit")
