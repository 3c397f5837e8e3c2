"""Plays whole episodes: compiled for policies that fix an order, side by side for those that batch."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from stochmatch_env import BaseInstance, Chance, Exchanges, Game, Model
from stochmatch_env.arrays import Array
from stochmatch_env.games import MOVE, Coins, Recorder, Trace, is_worthwhile, new_game, probe_cost
from stochmatch_env.randomness import draw_keys

from ..estimation.control_variates import ControlVariate
from ..methods.policy import BatchPolicy, OrderPolicy, Policy
from .episodes import Decide, all_at_once, one_by_one, play
from .side_by_side import TOTALS, has_batch, plan_of, play_side_by_side

_EDGES_AT_ONCE = 1_000_000
_EVENTS_AT_ONCE = 1_000_000
_FIRST_EPISODES, _EPISODES_AT_ONCE = 32, 512
_ORDERS_AT_ONCE = 4096
T = TypeVar("T")


@dataclass
class Rollouts:
    totals: Array  # For each episode, a record of the type TOTALS.
    controls: Array  # For each episode, the terms of each `ControlVariate`.
    probes: Array  # For each edge, how often it was played.
    decisions: int = 0
    seconds: float = 0.0  # Spent in the policy.
    arcs: int = 0  # Of a pool's exchanges, the distinct ones that each episode tested, in all.

    @classmethod
    def empty(cls, episodes: int, edges: int, terms: int = 0) -> "Rollouts":
        return cls(np.zeros(episodes, TOTALS), np.zeros((episodes, terms)), np.zeros(edges, np.int64))

    @property
    def seconds_per_decision(self) -> float:
        return self.seconds / max(self.decisions, 1)

    def count_moves(self, instance: BaseInstance, trace: Trace) -> None:
        is_move = trace.events[:, 0] == MOVE
        actions = trace.events[is_move, 1]
        self.decisions += len(actions)
        self.probes += np.bincount(actions, minlength=instance.num_edges + 1)[:-1]
        if isinstance(instance, Exchanges):
            episodes = np.repeat(np.arange(trace.episodes), np.diff(trace.start))[is_move]
            is_test = actions < instance.num_edges
            arcs = instance.coin[actions[is_test]]
            tests = episodes[is_test, None] * len(instance.arc_p) + arcs
            self.arcs += len(np.unique(tests[arcs >= 0]))

    def timed(self, function: Callable[[Any], T]) -> Callable[[Any], T]:
        def run(argument: Any) -> T:
            started = time.perf_counter()
            result = function(argument)
            self.seconds += time.perf_counter() - started
            return result

        return run


def simulate(
    instance: BaseInstance,
    policy: Policy,
    model: Model,
    keys: Array,
    rng: np.random.Generator,
    control_variates: Sequence[ControlVariate] = (),
    observe: Callable[[Trace], object] = lambda trace: None,
    truth: BaseInstance | None = None,
) -> Rollouts:
    """One episode for each key of coins; `rng` is the policy's own. `observe` is shown each block of episodes."""
    terms = sum(each.terms for each in control_variates)
    rollouts = Rollouts.empty(len(keys), instance.num_edges, terms)
    compiled, plan = is_compiled(policy, model), plan_of(policy)
    timed_plan = plan and rollouts.timed(plan)
    most = min(_EDGES_AT_ONCE // (instance.num_edges + 1) or 1, _ORDERS_AT_ONCE if compiled else _EPISODES_AT_ONCE)
    # An episode may be far longer than its graph is large, so the first block shows how many fit in memory.
    block = slice(0, most if compiled else min(most, _FIRST_EPISODES))
    while block.start < len(keys):
        totals = rollouts.totals[block]
        if compiled:
            trace = _play_compiled(instance, policy, model, keys[block], rng, rollouts, totals, truth)
        elif timed_plan is not None and has_batch(model):
            policy.reset(rng)
            trace = play_side_by_side(instance, model, lambda batch, _: timed_plan(batch), keys[block], totals, truth)
            rollouts.count_moves(instance, trace)
        else:
            coins = [Coins(key) for key in keys[block].tolist()]
            trace = play_recorded(instance, policy, model, coins, rng, rollouts, totals, truth)
        observe(trace)
        if control_variates:
            rollouts.controls[block] = np.hstack([each.of(trace) for each in control_variates])
        fitting = _EVENTS_AT_ONCE * trace.episodes // (len(trace.events) + 1)
        block = slice(block.stop, block.stop + max(min(most, fitting), 1))
    return rollouts


def is_compiled(policy: Policy, model: Model) -> bool:
    return isinstance(policy, OrderPolicy) and model.spec.play_orders is not None


def play_recorded(
    instance: BaseInstance,
    policy: Policy,
    model: Model,
    coins: Sequence[Chance],
    rng: np.random.Generator,
    rollouts: Rollouts,
    totals: Array,
    truth: BaseInstance | None = None,
) -> Trace:
    """Play an episode for each source of chance: side by side if the policy batches, else one after another."""
    recorders = [Recorder(chance) for chance in coins]
    realized, expected = [0.0] * len(coins), [0.0] * len(coins)

    def run(games: list[Game], first: int, decide: Decide) -> None:
        for move in play(games, recorders[first : first + len(games)], rollouts.timed(decide)):
            episode = first + move.episode
            realized[episode] += move.payoff.realized
            expected[episode] += move.payoff.expected
            recorders[episode].events.append((MOVE, move.action, 0))
        for episode, game in enumerate(games, first):
            totals["probes"][episode], totals["matches"][episode] = game.probes, game.count_matches()

    if isinstance(policy, BatchPolicy):
        policy.reset(rng)
        run([new_game(instance, model, truth=truth) for _ in coins], 0, all_at_once(policy))
    else:
        game, reset = new_game(instance, model, truth=truth), rollouts.timed(policy.reset)
        for episode in range(len(coins)):
            reset(rng)
            run([game], episode, one_by_one(policy))
    totals["realized"], totals["expected"] = realized, expected
    trace = Trace.of([recorder.events for recorder in recorders])
    rollouts.count_moves(instance, trace)
    return trace


def _play_compiled(
    instance: BaseInstance,
    policy: Any,
    model: Model,
    keys: Array,
    rng: np.random.Generator,
    rollouts: Rollouts,
    totals: Array,
    truth: BaseInstance | None,
) -> Trace:
    play_orders: Any = model.spec.play_orders
    returns = np.zeros((len(keys), 2))
    play_orders(instance, policy.orders(keys[:0]), keys[:0], returns[:0])  # Loads the code before the clock starts.
    started = time.perf_counter()
    orders, cost = policy.orders(draw_keys(rng, len(keys))), probe_cost(model)
    if cost:
        orders = np.where(np.append(is_worthwhile(instance.p, instance.w, cost), False)[orders], orders, -1)
    trace = play_orders(truth or instance, orders, keys, returns)
    rollouts.seconds += time.perf_counter() - started
    totals["realized"], totals["expected"] = returns.T - cost * np.diff(trace.start)
    successes = np.append(0, np.cumsum(trace.events[:, 2]))  # Before each event.
    totals["probes"], totals["matches"] = np.diff(trace.start), np.diff(successes[trace.start])
    rollouts.decisions += len(trace.events)
    rollouts.probes += np.bincount(trace.events[:, 1], minlength=instance.num_edges)
    return trace
