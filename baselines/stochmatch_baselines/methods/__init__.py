"""What a policy and a bound are, and the specs that describe them."""

from ..estimation.control_variates import ControlVariate
from .policy import BatchPolicy, one_of, padded, stack
from .shared_specs import quick_up_to
from .solved import SolvedPolicy

__all__ = ["BatchPolicy", "ControlVariate", "SolvedPolicy", "one_of", "padded", "quick_up_to", "stack"]
