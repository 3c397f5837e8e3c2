"""Everything that imports torch: the networks, their checkpoints, imitation and reinforcement learning."""

from .state import stored_run

__all__ = ["stored_run"]
