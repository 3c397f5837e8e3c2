"""Plays whole episodes: compiled for policies that fix an order, side by side for those that batch."""

import operator
import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from stochmatch_env import InputError, Model
from stochmatch_env.arrays import Array
from stochmatch_env.errors import wrong_type
from stochmatch_env.instances.base import BaseInstance
from stochmatch_env.jit import jit
from stochmatch_env.randomness import draw_keys
from stochmatch_env.rules import kernel
from stochmatch_env.rules.chance import Coins
from stochmatch_env.rules.game import Game
from stochmatch_env.rules.model import new_game

from ..policies.base import BatchPolicy, OrderPolicy, Policy

_EDGES_AT_ONCE = 1_000_000
_EPISODES_AT_ONCE = 512


@dataclass
class Tally:
    returns: Array  # For each episode, the sums of its realized and its expected rewards.
    probes: int = 0
    decisions: int = 0
    seconds: float = 0.0  # Spent in the policy.


def simulate(instance: BaseInstance, policy: Policy, model: Model, keys: Array, rng: np.random.Generator) -> Tally:
    """One episode for each key of coins; `rng` is the policy's own."""
    tally = Tally(np.zeros((len(keys), 2)))
    if isinstance(policy, OrderPolicy) and model.name == "commit":
        _play_compiled(instance, policy, keys, rng, tally)
    elif isinstance(policy, BatchPolicy):
        for block in _blocks(instance, len(keys), _EPISODES_AT_ONCE):
            games = [(new_game(instance, model), Coins(key)) for key in keys[block].tolist()]
            play_together(policy, games, tally, block.start)
    else:
        play_stepwise(new_game(instance, model), policy, keys, rng, tally)
    return tally


def _blocks(instance: BaseInstance, episodes: int, most: int) -> Iterator[slice]:
    size = int(np.clip(_EDGES_AT_ONCE // (instance.num_edges + 1), 1, most))
    return (slice(start, start + size) for start in range(0, episodes, size))


def checked(game: Game, action: Any) -> int:
    """A policy's legal action as an int. It may be any integer scalar, such as NumPy's or torch's."""
    try:
        index = operator.index(action)
    except TypeError:
        raise wrong_type(f"the policy chose {action!r:.60}, but an action", action, "a whole number") from None
    if not (0 <= index <= game.stop and game.mask[index]):
        raise InputError(f"the policy chose {index}, which is not a legal action")
    return index


def play_stepwise(game: Game, policy: Policy, keys: Array, rng: np.random.Generator, tally: Tally) -> None:
    for episode, key in enumerate(keys.tolist()):
        coins = Coins(key)
        game.start(coins)
        started = time.perf_counter()
        policy.reset(rng)
        tally.seconds += time.perf_counter() - started
        while not game.over:
            observation, started = game.observe(), time.perf_counter()
            action = policy.act(observation)
            tally.seconds += time.perf_counter() - started
            tally.decisions += 1
            tally.returns[episode] += game.step(checked(game, action), coins)
        tally.probes += game.probes


def play_together(policy: BatchPolicy, games: list[tuple[Game, Coins]], tally: Tally, first: int = 0) -> None:
    for game, coins in games:
        game.start(coins)
    playing = list(enumerate(games, first))
    while playing := [entry for entry in playing if not entry[1][0].over]:
        observations, started = [game.observe() for _, (game, _) in playing], time.perf_counter()
        plans = policy.plan(observations)
        tally.seconds += time.perf_counter() - started
        for (episode, (game, coins)), plan in zip(playing, plans, strict=True):
            checked(game, plan[0])
            for action in plan:
                if game.mask[action] and not game.over:
                    tally.decisions += 1
                    tally.returns[episode] += game.step(action, coins)
    tally.probes += sum(game.probes for game, _ in games)


def _play_compiled(
    instance: BaseInstance, policy: OrderPolicy, keys: Array, rng: np.random.Generator, tally: Tally
) -> None:
    arrays = instance.edges, instance.p, instance.w, instance.capped_patience
    _run_orders(
        *arrays, policy.orders(keys[:0]), keys[:0], tally.returns[:0]
    )  # Loads the code before the clock starts.
    started = time.perf_counter()
    for block in _blocks(instance, len(keys), 4096):
        orders = policy.orders(draw_keys(rng, len(keys[block])))
        tally.probes += _run_orders(*arrays, orders, keys[block], tally.returns[block])
    tally.decisions, tally.seconds = tally.probes, time.perf_counter() - started


@jit
def _run_orders(edges: Array, p: Array, w: Array, capped: Array, orders: Array, keys: Array, returns: Array) -> int:
    patience, probed_in = capped.copy(), np.full(len(p), -1)
    probes = 0
    for episode in range(len(keys)):
        for v in range(len(capped)):
            patience[v] = capped[v]
        order, realized, expected = orders[episode % len(orders)], 0.0, 0.0
        for e in order:
            if e >= 0 and kernel.available(patience, edges[e, 0], edges[e, 1]) and probed_in[e] != episode:
                probed_in[e] = episode
                success = kernel.exists(keys[episode], e, p[e])
                kernel.settle(patience, edges[e, 0], edges[e, 1], success)
                realized += w[e] * success
                expected += p[e] * w[e]
                probes += 1
        returns[episode, 0], returns[episode, 1] = realized, expected
    return probes
