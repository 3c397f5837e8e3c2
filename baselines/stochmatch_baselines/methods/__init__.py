"""What a policy and a bound are, and the specs that describe them."""

from ..estimation.control_variates import ControlVariate
from .policy import BatchPolicy, capacity_left, one_of, padded, stack, whole_round
from .round_policy import QueryPolicy, RoundPolicy, heaviest_round
from .shared_specs import CAPACITIES, CAPACITIES_AND_TURNOVER, CAPACITIES_AND_WINDOWS, every_rule, quick_up_to
from .solved import SolvedPolicy
from .spec import OPTIMAL

__all__ = [
    "CAPACITIES",
    "CAPACITIES_AND_TURNOVER",
    "CAPACITIES_AND_WINDOWS",
    "OPTIMAL",
    "BatchPolicy",
    "ControlVariate",
    "QueryPolicy",
    "RoundPolicy",
    "SolvedPolicy",
    "capacity_left",
    "every_rule",
    "heaviest_round",
    "one_of",
    "padded",
    "quick_up_to",
    "stack",
    "whole_round",
]
