"""What the models' compiled rules share, and the batches and games that play them."""

from .batch import Batch
from .compiled_game import CompiledGame
from .probing import apply_outcome, probe, within_patience

__all__ = ["Batch", "CompiledGame", "apply_outcome", "probe", "within_patience"]
