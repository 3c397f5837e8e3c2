"""Plays whole episodes: compiled for policies that fix an order, side by side for those that batch."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from stochmatch_env import BaseInstance, Game, Model
from stochmatch_env.core import Array, Coins, draw_keys, new_game

from ..methods.policy import BatchPolicy, OrderPolicy, Policy
from .episodes import Decide, one_by_one, play

_EDGES_AT_ONCE = 1_000_000
_EPISODES_AT_ONCE = 512
_ORDERS_AT_ONCE = 4096
T = TypeVar("T")


@dataclass
class Tally:
    returns: Array  # For each episode, the sums of its realized and its expected rewards.
    probes: int = 0
    decisions: int = 0
    seconds: float = 0.0  # Spent in the policy.

    def timed(self, function: Callable[[Any], T]) -> Callable[[Any], T]:
        def run(argument: Any) -> T:
            started = time.perf_counter()
            result = function(argument)
            self.seconds += time.perf_counter() - started
            return result

        return run


def simulate(instance: BaseInstance, policy: Policy, model: Model, keys: Array, rng: np.random.Generator) -> Tally:
    """One episode for each key of coins; `rng` is the policy's own."""
    tally = Tally(np.zeros((len(keys), 2)))
    if isinstance(policy, OrderPolicy) and model.spec.play_orders:
        _play_compiled(instance, policy, model.spec.play_orders, keys, rng, tally)
    elif isinstance(policy, BatchPolicy):
        for block in _blocks(instance, len(keys), _EPISODES_AT_ONCE):
            games = [new_game(instance, model) for _ in keys[block]]
            _play_block(games, keys[block], policy.plan, tally, block.start)
    else:
        game, decide, reset = new_game(instance, model), one_by_one(policy), tally.timed(policy.reset)
        for episode in range(len(keys)):
            reset(rng)
            _play_block([game], keys[episode : episode + 1], decide, tally, episode)
    return tally


def _blocks(instance: BaseInstance, episodes: int, most: int) -> Iterator[slice]:
    size = int(np.clip(_EDGES_AT_ONCE // (instance.num_edges + 1), 1, most))
    return (slice(start, start + size) for start in range(0, episodes, size))


def _play_block(games: list[Game], keys: Array, decide: Decide, tally: Tally, first: int) -> None:
    for move in play(games, [Coins(key) for key in keys.tolist()], tally.timed(decide)):
        tally.decisions += 1
        tally.returns[first + move.episode] += move.payoff
    tally.probes += sum(game.probes for game in games)


def _play_compiled(
    instance: BaseInstance,
    policy: OrderPolicy,
    play_orders: Callable[..., int],
    keys: Array,
    rng: np.random.Generator,
    tally: Tally,
) -> None:
    play_orders(
        instance, policy.orders(keys[:0]), keys[:0], tally.returns[:0]
    )  # Loads the code before the clock starts.
    started = time.perf_counter()
    for block in _blocks(instance, len(keys), _ORDERS_AT_ONCE):
        orders = policy.orders(draw_keys(rng, len(keys[block])))
        tally.probes += play_orders(instance, orders, keys[block], tally.returns[block])
    tally.decisions, tally.seconds = tally.probes, time.perf_counter() - started
