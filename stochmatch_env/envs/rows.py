"""What a model provides in order to be batched."""

from abc import ABC, abstractmethod

import numpy as np

from ..core import Array, BaseInstance, Game, Model, Observation, instance_key
from .sources import Source


class Rows(ABC):
    """Many episodes of one model in shared arrays, stepped in compiled code.

    `state` holds each row's observation, and `over` whether its episode has ended.
    """

    def __init__(self, count: int, model: Model, source: Source) -> None:
        self.model, self.source = model, source
        fields = sorted(model.spec.game.fields(source.padding, model).items())
        self.state = {name: np.full((count, *f.shape), f.fill, f.dtype) for name, f in fields}
        self.state["action_mask"][:, -1] = 1
        self.over, self.keys = np.zeros(count, bool), np.zeros(count, np.int64)

    def instance(self, row: int) -> BaseInstance:
        return self.source.draw(instance_key(self.keys[row]))

    def observe_row(self, row: int) -> Observation:
        return {name: array[row].copy() for name, array in self.state.items()}

    @abstractmethod
    def deal(self, rows: Array) -> None:
        """Start the episodes of these rows' `keys`."""

    @abstractmethod
    def play(self, actions: Array, skip: Array, expected: bool) -> Array:
        """Play a legal action in every row but the skipped ones, and return the rewards."""

    @abstractmethod
    def game(self, row: int) -> tuple[Game, float]:
        """A row as a game, with its reward so far, for drawing."""
