"""What to probe next in a real process."""

from stochmatch_env.pickling import moved_names

from ..catalogue import find_advice
from .advising import history_of

__all__ = ["find_advice", "history_of"]

__getattr__ = moved_names(__name__)
