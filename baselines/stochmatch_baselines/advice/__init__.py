"""What to probe next in a real process."""

from ..catalogue import find_advice
from .advising import history_of

__all__ = ["find_advice", "history_of"]
