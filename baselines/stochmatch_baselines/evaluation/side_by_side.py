"""Playing many episodes of one instance in the model's compiled `Batch`."""

from collections.abc import Callable
from typing import Any

import numpy as np

from stochmatch_env import BaseInstance, Model, Observation, Padding
from stochmatch_env.arrays import Array
from stochmatch_env.games import MOVE, Trace

from ..methods.policy import illegal_action

# What an episode adds up to: its two rewards, the edges that it played, and the edges that it matched.
TOTALS = np.dtype([("realized", float), ("expected", float), ("probes", np.int32), ("matches", np.int32)])


def plan_of(policy: Any) -> Callable[[Observation], Array] | None:
    """None for a policy that has randomness or memory of its own, and so plays one episode after another."""
    return policy.plan if getattr(policy, "_has_plan", False) else None


def has_batch(model: Model) -> bool:
    """A subclass of a compiled game may change its rules in Python, so an inherited batch does not count."""
    return "batch_class" in vars(model.spec.game)


def play_side_by_side(
    instance: BaseInstance,
    model: Model,
    plan: Callable[[Observation, Array], Array],
    keys: Array,
    totals: Array,
    truth: BaseInstance | None = None,
) -> Trace:
    """Play an episode for each key of coins. `plan` is a `BatchPolicy`'s, but is also told which episodes it is shown.

    Each episode is added to its record in `totals`.
    """
    game, padding = model.spec.game, Padding.of(instance)
    batch = vars(game)["batch_class"](len(keys), model, padding, game.fields(padding, model))
    masks, log = batch.state["action_mask"], [np.zeros((0, 4), np.int64)]
    for i in range(len(keys)):
        batch.load(i, instance)
        if truth is not None:
            batch.follow(i, truth.p)
    batch.start(np.arange(len(keys)), keys, log)
    while len(playing := np.flatnonzero(~batch.over)):
        plans = plan({name: array[playing] for name, array in batch.state.items()}, playing).astype(np.int64)
        if not (is_legal := (plans[:, 0] >= 0) & (masks[playing, plans[:, 0]] != 0)).all():
            raise illegal_action(plans[is_legal.argmin(), 0])
        for actions in plans.T:
            goes_on = (actions >= 0) & (masks[playing, actions] != 0) & ~batch.over[playing]
            episodes, moves = playing[goes_on], actions[goes_on]
            batch.play(episodes, moves, log)
            log.append(np.column_stack([episodes, np.full(len(moves), MOVE), moves, np.zeros_like(moves)]))
            totals["realized"][episodes] += batch.status["realized"][episodes]
            totals["expected"][episodes] += batch.status["expected"][episodes]
            totals["probes"][episodes] += moves < padding.edges
    totals["matches"] = batch.count_matches()
    return Trace.interleaved(np.concatenate(log), len(keys))
