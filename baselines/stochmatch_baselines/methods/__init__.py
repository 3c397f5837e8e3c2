"""What a policy and a bound are, and the rows that announce them."""

from .luck import Luck
from .options import parse_options
from .policy import BatchPolicy

__all__ = ["BatchPolicy", "Luck", "parse_options"]
