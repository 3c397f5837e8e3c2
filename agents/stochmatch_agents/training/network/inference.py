"""Running a network on NumPy observations."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise

import numpy as np
import torch

from stochmatch_env import Observation
from stochmatch_env.core import Array

from .checkpoints import Network

_EDGES_PER_PASS = 1500  # Larger passes fall out of a CPU's cache.
_EDGES_PER_GPU_PASS = 1_000_000


@contextmanager
def one_thread() -> Iterator[None]:
    """Small passes gain little from threads, and one thread gives the same bits in every worker."""
    before = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        yield
    finally:
        torch.set_num_threads(before)


class TorchScorer:
    """A network as a `Scorer`."""

    def __init__(self, network: Network) -> None:
        self.network, self.model = network, network.model

    def score(self, batch: Observation) -> tuple[Array, Array]:
        device = next(self.network.parameters()).device
        per_pass = _EDGES_PER_PASS if device.type == "cpu" else _EDGES_PER_GPU_PASS
        passes = np.count_nonzero(batch["action_mask"], axis=1).cumsum() // per_pass
        bounds = [0, *np.flatnonzero(np.diff(passes)) + 1, len(passes)]
        with one_thread(), torch.inference_mode():
            parts = [
                self.network({name: torch.as_tensor(array[start:stop], device=device) for name, array in batch.items()})
                for start, stop in pairwise(bounds)
            ]
            logits, values = (torch.cat(column).cpu().numpy() for column in zip(*parts, strict=True))
        return logits, values
