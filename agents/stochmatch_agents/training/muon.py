"""Muon (Jordan et al., 2024): momentum made orthogonal before each step.

torch.optim.Muon works on one matrix at a time in bfloat16, which is several times slower on a CPU
(`scripts/benchmark.py muon`). This one stacks matrices of the same shape in float32.
"""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import torch
from torch import Tensor

_MOMENTUM = 0.95
_DECAY = 0.01
_QUINTIC = 3.4445, -4.775, 2.0315  # Iterating it drives every singular value towards 1.


class Muon(torch.optim.Optimizer):
    def __init__(self, matrices: Iterable[Tensor], lr: float) -> None:
        by_shape = defaultdict(list)
        for matrix in matrices:
            by_shape[matrix.shape].append(matrix)
        super().__init__([{"params": group} for group in by_shape.values()], {"lr": lr})

    @torch.no_grad()
    def step(self, closure: Any = None) -> Any:
        a, b, c = _QUINTIC
        for group in self.param_groups:
            matrices = group["params"]
            gradient = torch.stack([matrix.grad for matrix in matrices])
            momentum = self.state[matrices[0]].setdefault("momentum", torch.zeros_like(gradient))
            update = gradient.lerp(momentum.lerp_(gradient, 1 - _MOMENTUM), _MOMENTUM)
            update /= update.norm(dim=(1, 2), keepdim=True) + 1e-9
            for _ in range(5):
                gram = update @ update.mT
                update = a * update + (b * gram + c * gram @ gram) @ update
            for matrix, change in zip(matrices, update, strict=True):
                matrix.mul_(1 - _DECAY * group["lr"]).sub_(change, alpha=group["lr"])
