"""A programme's own rules: failures after the plan is fixed, and recourse when a cycle breaks."""

from functools import lru_cache
from typing import Any

from ...arrays import Array, frozen
from ...errors import InputError, check_fraction, option
from ...games import Setting, Settings
from ...instances.base import BaseInstance
from ...instances.screening import ScreeningPool, as_screening_pool
from ...instances.vertex_attributes import DROPOUT

_RECOURSES = "none", "internal"


def _check_late_failure(value: Any) -> None:
    check_fraction(option("late_failure"), value)


def _check_recourse(value: Any) -> None:
    if value not in _RECOURSES:
        raise InputError(f"{option('recourse')} must be internal or none, not {value!r}")


LATE_FAILURE = Setting("late_failure", 0.0, _check_late_failure, optional_rule=True)
RECOURSE = Setting("recourse", "none", _check_recourse, optional_rule=True)
RULES = DROPOUT.name, LATE_FAILURE.name, RECOURSE.name


def under(instance: BaseInstance, model: Settings) -> ScreeningPool:
    """The pool with the model's rules, which is what plans are made for and valued on."""
    pool, own = as_screening_pool(instance), dict(getattr(model, "own", ()))
    late_failure, has_recourse = float(own.get(LATE_FAILURE.name, 0)), own.get(RECOURSE.name) == "internal"
    if (late_failure, has_recourse) == (pool._late_failure, pool._has_recourse):
        return pool
    return _with_rules(pool, pool.name, late_failure, has_recourse)


@lru_cache(maxsize=4)
def _with_rules(pool: ScreeningPool, name: str, late_failure: float, has_recourse: bool) -> ScreeningPool:
    """Equality ignores the name, so it is a key of its own."""
    return pool._with(_late_failure=late_failure, _has_recourse=has_recourse)


@lru_cache(maxsize=4)
def survival_of(pool: ScreeningPool) -> Array:
    """For each arc, the chance that it neither fails late nor loses its recipient, or its donor if she is an altruist.

    Each vertex of an exchange is thus counted once. Without recourse, the rules do no more than multiply p by this.
    """
    stays, (tail, head) = 1 - pool.vertex_attribute(DROPOUT.name), pool.edges.T
    return frozen((1 - pool._late_failure) * stays[head] * stays[tail] ** pool.altruist[tail], float)
