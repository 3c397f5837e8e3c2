"""Everything that imports torch: the networks, their checkpoints, imitation and reinforcement learning."""

from .state import stored_run
from .validation import scale_name

__all__ = ["scale_name", "stored_run"]
