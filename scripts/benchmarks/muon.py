"""A step of our Muon beside torch's, on the networks of both presets."""

import numpy as np
import torch

from stochmatch_agents.training.muon import Muon
from stochmatch_agents.training.network.graph_network import GraphNetwork
from stochmatch_agents.training.network.inference import one_thread

from .timing import Rows, timed


def measure() -> Rows:
    yield "Width × depth", "Ours", "`torch.optim.Muon`"
    for width, depth in (16, 8), (24, 6):
        matrices = [weight for weight in GraphNetwork("commit", width, depth).rounds.parameters() if weight.ndim == 2]
        for matrix in matrices:
            matrix.grad = torch.randn_like(matrix)
        with one_thread():
            optimizers = Muon(matrices, 8e-3), torch.optim.Muon(matrices, 8e-3)
            seconds = [np.median([timed(optimizer.step)[0] for _ in range(100)]) for optimizer in optimizers]
        yield f"{width} × {depth}", *(f"{each * 1e3:.1f} ms" for each in seconds)
