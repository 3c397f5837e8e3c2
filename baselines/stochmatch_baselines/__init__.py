"""What theory offers for stochastic matching: policies, upper bounds, exact solvers and evaluation."""

from typing import TYPE_CHECKING, Any

from .advice import Advice, advise
from .bounds.kinds import Bound, bound
from .evaluation.scores import Score, evaluate, paired_difference
from .policies.base import OutsideModelError, Policy
from .policies.greedy import then_greedy
from .policies.registry import make_policy, policy_specs
from .policies.spec import PolicySpec

if TYPE_CHECKING:
    from .exact.solver import ExactSolver

__all__ = [
    "Advice",
    "Bound",
    "ExactSolver",
    "OutsideModelError",
    "Policy",
    "PolicySpec",
    "Score",
    "advise",
    "bound",
    "evaluate",
    "make_policy",
    "paired_difference",
    "policy_specs",
    "then_greedy",
]


def __getattr__(name: str) -> Any:
    if name == "ExactSolver":  # Importing it loads compiled code, which most programs do not need.
        from .exact.solver import ExactSolver

        return ExactSolver
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
