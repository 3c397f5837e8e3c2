"""What a policy and a bound are, and the rows that announce them."""

from .options import parse_options
from .policy import BatchPolicy

__all__ = ["BatchPolicy", "parse_options"]
