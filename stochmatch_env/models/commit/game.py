"""The commit model's game."""

from ...instances.base import BaseInstance
from ...instances.graph import as_graph
from ...transitions import CompiledGame
from .rules import CommitBatch


class CommitGame(CompiledGame):
    batch_class = CommitBatch

    @classmethod
    def check(cls, instance: BaseInstance) -> None:
        as_graph(instance)
