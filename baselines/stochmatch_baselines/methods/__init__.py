"""What a policy and a bound are, and the rows that announce them."""

from .luck import Luck
from .options import parse_options
from .policy import BatchPolicy
from .solved import SolvedPolicy

__all__ = ["BatchPolicy", "Luck", "SolvedPolicy", "parse_options"]
