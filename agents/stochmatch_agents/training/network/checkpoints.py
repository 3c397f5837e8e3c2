"""Torch networks as checkpoints."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, TypeAlias

import torch
from torch import Tensor

from stochmatch_env import Padding
from stochmatch_env.arrays import Array
from stochmatch_env.errors import check_int

from ...runtime.bundles import write_bundle
from ...runtime.checkpoints import Stored, misdescribed, read_checkpoint
from ...runtime.locations import Checkpoint
from .graph_network import GraphNetwork
from .mlp import MlpNetwork

_MAX_MLP_SIZE = 100_000

Network: TypeAlias = GraphNetwork | MlpNetwork


def arrays_of(tensors: Mapping[str, Tensor]) -> dict[str, Array]:
    return {name: tensor.detach().cpu().numpy() for name, tensor in tensors.items()}


def tensors_of(arrays: Mapping[str, Array]) -> dict[str, Tensor]:
    return {name: torch.tensor(array) for name, array in arrays.items()}


def save_network(network: Network, folder: Path, **notes: Any) -> None:
    write_bundle(folder, {"network": network.describe(), **notes}, arrays_of(network.state_dict()))


def load_network(checkpoint: Checkpoint, model: str | None = None, attributes: Iterable[str] = ()) -> Network:
    """With the arguments of `read_checkpoint`."""
    return network_of(read_checkpoint(checkpoint, model, attributes))


def network_of(stored: Stored) -> Network:
    try:
        with torch.random.fork_rng(devices=[]):
            network = GraphNetwork(*stored.architecture) if stored.architecture else _mlp(stored.description)
        network.load_state_dict(tensors_of(stored.weights))
    except (KeyError, TypeError, ValueError, RuntimeError) as error:
        raise misdescribed(stored.path, error) from None
    return network.eval()


def _mlp(description: dict[str, Any]) -> MlpNetwork:
    vertices, edges, width = (check_int("padding", size, 0, _MAX_MLP_SIZE) for size in description["padding"])
    check_int("padding", edges * width, 0, _MAX_MLP_SIZE)
    return MlpNetwork(description["model"], Padding(vertices, edges, width))
