"""What theory offers for stochastic matching: policies, upper bounds, exact solvers and evaluation."""

from typing import TYPE_CHECKING, Any

from stochmatch_env import __version__ as __version__
from stochmatch_env.core import keep_importable

from .advice import Advice, Probe, advise
from .benchmark.leaderboard import Leaderboard
from .benchmark.running import run_benchmark
from .catalogue import bound, bound_specs, make_policy, policy_specs, register_method
from .common.greedy import then_greedy
from .crossmatches import Crossmatch, ScreeningAdvice, advise_crossmatches
from .evaluation.certificate import Certificate
from .evaluation.comparison import Comparison
from .evaluation.experiment import Experiment
from .evaluation.scores import Score, evaluate, paired_difference
from .methods.bound import Bound, SampleRequest
from .methods.policy import OutsideModelError, Policy
from .methods.spec import BoundSpec, MethodSpec, PolicySpec
from .models.screening.described import PlannedExchange
from .old_paths import MOVED
from .statistics import Estimate

if TYPE_CHECKING:
    from .models.commit.exact.solver import ExactSolver

__all__ = [
    "Advice",
    "Bound",
    "BoundSpec",
    "Certificate",
    "Comparison",
    "Crossmatch",
    "Estimate",
    "ExactSolver",
    "Experiment",
    "Leaderboard",
    "MethodSpec",
    "OutsideModelError",
    "PlannedExchange",
    "Policy",
    "PolicySpec",
    "Probe",
    "SampleRequest",
    "Score",
    "ScreeningAdvice",
    "advise",
    "advise_crossmatches",
    "bound",
    "bound_specs",
    "evaluate",
    "make_policy",
    "paired_difference",
    "policy_specs",
    "register_method",
    "run_benchmark",
    "then_greedy",
]

keep_importable(__name__, MOVED)


def __getattr__(name: str) -> Any:
    if name == "ExactSolver":  # Importing it loads compiled code, which most programs do not need.
        from .models.commit.exact.solver import ExactSolver

        return ExactSolver
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
