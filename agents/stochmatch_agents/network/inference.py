"""Running a network on NumPy observations."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise

import numpy as np
import torch
from torch import nn

from stochmatch_env.arrays import Array, Observation
from stochmatch_env.jit import jit
from stochmatch_env.rules import kernel

_EDGES_PER_PASS = 1500  # Larger passes fall out of a CPU's cache.


@contextmanager
def one_thread() -> Iterator[None]:
    """Small passes gain little from threads, and one thread gives the same bits in every worker."""
    before = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        yield
    finally:
        torch.set_num_threads(before)


def stack(observations: Sequence[Observation]) -> Observation:
    return {name: np.stack([observation[name] for observation in observations]) for name in observations[0]}


def predict(network: nn.Module, batch: Observation) -> tuple[Array, Array]:
    """The logits and values of a stacked batch."""
    device = next(network.parameters()).device
    load = np.count_nonzero(batch["action_mask"], axis=1).cumsum() // (
        _EDGES_PER_PASS if device.type == "cpu" else 10**6
    )
    bounds = [0, *np.flatnonzero(np.diff(load)) + 1, len(load)]
    with torch.inference_mode():
        parts = [
            network({name: torch.as_tensor(array[start:stop], device=device) for name, array in batch.items()})
            for start, stop in pairwise(bounds)
        ]
        logits, values = (torch.cat(column).cpu().numpy() for column in zip(*parts, strict=True))
    return logits, values


def outcome_values(network: nn.Module, batch: Observation, actions: Array) -> tuple[Array, Array]:
    """In the commit model, the network's values after each probe succeeds and after it fails."""
    values = []
    for success in True, False:
        after = batch | {
            "patience": batch["patience"].astype(np.int32),
            "action_mask": batch["action_mask"].astype("i1"),
        }
        _probe_each(batch["edges"].astype(np.int32), after["patience"], after["action_mask"], actions, success)
        values.append(predict(network, after)[1].astype(float))
    return values[0], values[1]


@jit
def _probe_each(edges: Array, patience: Array, mask: Array, actions: Array, success: bool) -> None:
    for row in range(len(actions)):
        if actions[row] < edges.shape[1]:
            kernel.probe(edges[row], patience[row], mask[row], actions[row], success)
