"""Imitation of the exact solver, on its own states and on those that the learner reaches (DAgger)."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from stochmatch_baselines.methods import stack
from stochmatch_env import Observation

from .graphs.curriculum import Curriculum
from .labels import label, learner_states
from .muon import Muon
from .network.graph_network import GraphNetwork
from .network.inference import scorer_of

GRAPHS_PER_ITERATION = 64
_BATCH, _BATCHES_PER_ITERATION = 96, 64
_MEMORY = 200_000
_TEMPERATURE = 0.02  # In units of the state's mean p·w.
_MOST_UNITS = 20  # A state's value may be far above its legal edges' p·w.
_EACH_WEIGHT, _VALUE_WEIGHT = 0.3, 1.0
_IDLE_VALUE_WEIGHT = 0.2  # In the models whose scores take no control variate from the value.
_ADAM_RATE, _MUON_RATE = 3e-3, 8e-3


def imitation_loss(network: GraphNetwork, batch: dict[str, Tensor]) -> Tensor:
    logits, value = network(batch)
    closeness = -batch["regret"] / _TEMPERATURE
    choice = -(closeness.softmax(1) * logits.log_softmax(1)).sum(1).mean()
    # Scoring each edge alone as "nearly optimal" keeps scores comparable across a graph of any size.
    useful = closeness.isfinite()
    useful[:, -1] = False
    each = functional.binary_cross_entropy_with_logits(logits[useful], closeness[useful].exp(), reduction="sum")
    unit = torch.maximum(batch["unit"], batch["value"] / _MOST_UNITS)
    worth = functional.smooth_l1_loss(value / unit, batch["value"] / unit, beta=0.1)
    value_counts = _VALUE_WEIGHT if network.stop is None else _IDLE_VALUE_WEIGHT
    return choice + _EACH_WEIGHT * each / len(value) + value_counts * worth


class Imitation:
    """Each iteration trains on what is already labelled while a second thread labels the next graphs."""

    def __init__(self, network: GraphNetwork, graphs: Curriculum) -> None:
        self.network, self.graphs = network, graphs
        matrices = [weight for weight in network.rounds.parameters() if weight.ndim == 2]
        others = [weight for weight in network.parameters() if not any(weight is matrix for matrix in matrices)]
        self.optimizers = [torch.optim.AdamW(others, _ADAM_RATE, (0.9, 0.98), fused=True), Muon(matrices, _MUON_RATE)]
        self._states: Observation = {}
        self._added = 0

    def iterate(self, rng: np.random.Generator, pace: float, batches: int = _BATCHES_PER_ITERATION) -> dict[str, float]:
        """`pace` multiplies the learning rates."""
        count, padding = GRAPHS_PER_ITERATION * batches // _BATCHES_PER_ITERATION, self.graphs.padding
        problems = [self.graphs.problem(rng) for _ in range(count)]
        visits = zip(problems, learner_states(problems, padding, scorer_of(self.network), rng), strict=True)
        worker, label_rng = ThreadPoolExecutor(1), rng.spawn(1)[0]
        try:
            labels = [worker.submit(label, problem, padding, visited, label_rng) for problem, visited in visits]
            losses = [self._train(rng, pace) for _ in range(batches if self._added else 0)]
            self._remember([state for states in labels for state in states.result()])
        finally:
            worker.shutdown(cancel_futures=True)  # Ctrl-C waits for one graph, not for all.
        return {"imitation/loss": float(np.mean(losses))} if losses else {}

    @property
    def has_labels(self) -> bool:
        return self._added > 0

    def _remember(self, states: list[Observation]) -> None:
        if states:
            rows = (self._added + np.arange(len(states))) % _MEMORY
            for name, values in stack(states).items():
                self._states.setdefault(name, np.zeros((_MEMORY, *values.shape[1:]), values.dtype))[rows] = values
            self._added += len(states)

    def _train(self, rng: np.random.Generator, pace: float) -> float:
        device, rows = next(self.network.parameters()).device, rng.integers(min(self._added, _MEMORY), size=_BATCH)
        loss = imitation_loss(
            self.network, {k: torch.as_tensor(v[rows], device=device) for k, v in self._states.items()}
        )
        self.network.zero_grad()
        loss.backward()
        torch.nn.utils.clip_grad_norm_(self.network.parameters(), 1.0)
        for optimizer, rate in zip(self.optimizers, (_ADAM_RATE, _MUON_RATE), strict=True):
            for group in optimizer.param_groups:
                group["lr"] = rate * pace
            optimizer.step()
        return loss.item()
