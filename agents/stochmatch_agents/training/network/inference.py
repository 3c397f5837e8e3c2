"""Running a network on NumPy observations."""

from collections.abc import Iterator
from contextlib import contextmanager

import torch

from stochmatch_env import Observation
from stochmatch_env.arrays import Array

from ...runtime.compiled import CompiledScorer
from ...runtime.scorer import Scorer, in_passes
from .checkpoints import Network, arrays_of
from .graph_network import GraphNetwork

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


class TorchScorer:
    """A network as a `Scorer`."""

    edge_work = 9000.0

    def __init__(self, network: Network) -> None:
        self.network, self.model = network, network.model

    @property
    def turnover(self) -> bool:
        return isinstance(self.network, GraphNetwork) and self.network.turnover

    def score(self, batch: Observation) -> tuple[Array, Array]:
        with one_thread(), torch.inference_mode():
            return in_passes(self._score, batch, _EDGES_PER_PASS)

    def _score(self, batch: Observation) -> tuple[Array, Array]:
        device = next(self.network.parameters()).device
        logits, values = self.network({name: torch.as_tensor(array, device=device) for name, array in batch.items()})
        return logits.cpu().numpy(), values.cpu().numpy()


def scorer_of(network: Network) -> Scorer:
    """The quickest `Scorer` of the network as it is now."""
    if isinstance(network, GraphNetwork):
        return CompiledScorer(network.architecture, arrays_of(network.state_dict()))
    return TorchScorer(network)
