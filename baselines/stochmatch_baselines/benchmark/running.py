"""A suite and some policies, as the cells of a sweep."""

import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

import stochmatch_env
from stochmatch_env import InputError, Suite, Yardstick
from stochmatch_env.errors import check_int, unknown, wrong_type

from ..catalogue import resolve
from ..estimation.statistics import MAX_EPISODES
from ..evaluation.cells import Cell, Outcome
from ..evaluation.certificate import refuted
from ..evaluation.defaults import DefaultMethods
from ..evaluation.named_policies import NamedPolicy, named_policies
from ..evaluation.scores import Score
from ..evaluation.sweep import sweep
from ..methods.bound import Bound
from ..methods.policy import OutsideModelError, check_supported
from .leaderboard import Leaderboard


def run_benchmark(
    suite: str | Suite,
    policies: Sequence[Any] | Mapping[str, Any] | None = None,
    *,
    versus: str | None = None,
    episodes: int | None = None,
    seed: int = 0,
    jobs: int | None = 1,
    ray: str | None = None,
    store: str | os.PathLike[str] | None = None,
    report: Callable[[int, int, str], None] = lambda done, total, running: None,
) -> Leaderboard:
    """What `stochmatch benchmark` runs. A policy that fails is recorded, and the rest go on.

    Args:
        suite: one of `stochmatch_env.suite`'s, or its name.
        policies: whatever `Experiment` takes; by default those of ours that are quick. A dictionary gives them labels,
            and a list in it holds the training runs of one method, whose intervals then cover those too.
        versus: the policy that differences are taken from; by default the leader.
        episodes: for each instance, in place of the suite's own number and of its exact scores.
        seed: of the episodes. Every policy meets the same coins, and each instance has its own.
        jobs: worker processes on this machine. None uses up to 8 cores, if the work is long.
        ray: the address of a running Ray cluster, in place of `jobs`.
        store: a folder that keeps finished work, for resuming.
        report: called with the numbers of finished and of all scores, and what is running.

    Returns:
        Each policy's share of each instance's yardstick.

    Raises:
        InputError: for an unknown suite or policy, or if no policy could be scored on any instance.

    Examples:
        >>> def first_legal(observation):
        ...     return observation["action_mask"].argmax()
        >>> board = run_benchmark("kidney-v1", {"mine": first_legal, "theirs": "lp-order"}, episodes=2)
        >>> [row["policy"] for row in board.rows() if row["family"] == "all"]
        ['theirs', 'mine']
    """
    suite = suite if isinstance(suite, Suite) else stochmatch_env.suite(suite)
    methods = _methods(default_policies(suite) if policies is None else policies, suite)
    if versus not in (None, *methods):
        raise unknown("policy to compare with", str(versus), methods)
    count = suite.episodes if episodes is None else check_int("episodes", episodes, 2, MAX_EPISODES)
    board = Leaderboard(suite, count, suite.exact and episodes is None, check_int("seed", seed), versus=versus)
    several = {run.name for runs in methods.values() if len(runs) > 1 for run in runs}
    board.pooled = {label for label, runs in methods.items() if len(runs) == 1 and runs[0].name in several}
    cells = {label: [cell for run in runs for cell in _cells(board, run)] for label, runs in methods.items()}
    every = [cell for own in cells.values() for cell in own]
    folder = None if store is None else Path(store)
    outcomes = dict(zip(every, sweep(every, jobs=jobs, ray=ray, store=folder, report=report), strict=True))
    for label, own in cells.items():
        _record(board, label, [outcomes[cell] for cell in own])
    if not (board.crashed or any(outcome.result for outcome in outcomes.values())):
        raise InputError("{}: {}".format(*next(iter(board.errors.items()))))
    return board


def default_policies(suite: Suite) -> list[str]:
    """Those that `evaluate` would play on every instance."""
    first, *others = (DefaultMethods(instance, suite.model).policies(exact=False) for instance in suite)
    return [name for name in first if all(name in other for other in others)]


def cause_against(policies: Sequence[str], suite: Suite) -> str | None:
    """Why one of these is no policy for the suite's model, or for the rules that its instances use; else None."""
    try:
        for name in policies:
            spec = resolve(name, suite.model.name)[0]
            for instance in suite:
                check_supported(name, spec.unsupported(instance, suite.model))
    except OutsideModelError as error:
        return str(error)
    return None


def _methods(policies: Any, suite: Suite) -> dict[str, list[NamedPolicy]]:
    """Each label's training runs."""
    if isinstance(policies, str) or not isinstance(policies, Sequence | Mapping):
        raise wrong_type("policies", policies, "a list or a dictionary")
    if not policies:
        raise InputError("the list of policies is empty")
    if not isinstance(policies, Mapping):
        return {each.name: [each] for each in named_policies(policies, suite.model)}
    listed = {str(label): runs if isinstance(runs, list | tuple) else [runs] for label, runs in policies.items()}
    named = iter(named_policies((run for runs in listed.values() for run in runs), suite.model))
    methods = {label: [next(named) for _ in runs] for label, runs in listed.items()}
    for label, runs in methods.items():
        if not 0 < len(runs) == len({run.name for run in runs}):
            raise InputError(f"{label} needs one or more runs, and none of them twice")
    return methods


def _cells(board: Leaderboard, run: NamedPolicy) -> list[Cell]:
    suite, cells = board.suite, []
    for position, instance in enumerate(suite):
        seed = board.seed * len(suite) + position
        if board.exact and run.is_deterministic(instance, suite.model):
            cells.append(Cell(instance, suite.model, "policy", run.name, exact=True, own=run.own))
        else:
            cells.append(Cell(instance, suite.model, "policy", run.name, board.episodes, seed, own=run.own))
    return cells


def _checked(outcome: Outcome, label: str, yardstick: Yardstick) -> Outcome:
    """An exact score above a proven yardstick is an error."""
    if isinstance(outcome.result, Score):
        limit = Bound(yardstick.kind, yardstick.value, yardstick.proven)
        if messages := refuted({label: outcome.result}, {limit.kind: limit}):
            return Outcome(error=messages[limit.kind], cause="crash")
    return outcome


def _record(board: Leaderboard, label: str, outcomes: list[Outcome]) -> None:
    """The outcomes are those of each run in turn."""
    suite = board.suite
    means, seconds = np.full((2, len(outcomes) // len(suite), len(suite)), np.nan)
    notices = []
    for position, outcome in enumerate(outcomes):
        run, graph = divmod(position, len(suite))
        notices += [f"{label}: {suite[graph].name}: {notice}" for notice in outcome.notices]
        outcome = _checked(outcome, label, suite.yardsticks[graph])
        if isinstance(outcome.result, Score):
            means[run, graph], seconds[run, graph] = outcome.result.mean, outcome.result.seconds_per_decision
        else:
            board.errors.setdefault(label, f"{suite[graph].name}: {outcome.error}")
            board.crashed |= outcome.cause == "crash"
            if outcome.traceback:
                board.tracebacks.setdefault(label, outcome.traceback)
    board.shares[label], board.seconds[label] = means / [each.value for each in suite.yardsticks], seconds
    played = [outcome.result.played if isinstance(outcome.result, Score) else None for outcome in outcomes]
    if any(played):
        board.played[label] = played
    if notices:
        board.notes.append(notices[0] + (f" (and {len(notices) - 1} more notes)" if len(notices) > 1 else ""))
