"""A deterministic policy's exact value, by following every outcome."""

import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np

from stochmatch_env import BaseInstance, Chance, Game, InputError, Model, Payoff, TooLargeError
from stochmatch_env.arrays import Array
from stochmatch_env.errors import option
from stochmatch_env.games import Snapshot, new_game

from ..methods.policy import BatchPolicy, Policy
from .episodes import all_at_once, legal_action, one_by_one

MAX_EDGES = 100
MAX_OUTCOMES = 400_000
_ADVICE = "leave it out, to sample instead"
T = TypeVar("T")


class Enumerated(NamedTuple):
    value: float
    probes: float
    matches: float
    seconds_per_decision: float


class _Script:
    """Follows given choices, then takes the first possible one, noting the others for later."""

    def __init__(self, choices: list[int], pending: list[list[int]]) -> None:
        self.choices, self.pending, self.position, self.probability = choices, pending, 0, 1.0

    def flip(self, coin: int, p: float) -> bool:
        return self._choose([1 - p, p]) == 1

    def pick(self, turn: int, cumulative: Array) -> int:
        return self._choose(np.diff(cumulative, prepend=0).tolist())

    def _choose(self, chances: list[float]) -> int:
        if self.position == len(self.choices):
            first, *others = (index for index, chance in enumerate(chances) if chance > 0)
            self.pending += [[*self.choices, other] for other in others]
            self.choices.append(first)
        choice = self.choices[self.position]
        self.position += 1
        self.probability *= chances[choice]
        return choice


def outcomes(run: Callable[[Chance], T]) -> Iterator[tuple[float, T]]:
    """Each possible result of `run`, with its probability."""
    pending: list[list[int]] = [[]]
    while pending:
        script = _Script(pending.pop(), pending)
        result = run(script)
        yield script.probability, result


def replay(game: Game, snapshot: Snapshot, action: int, chance: Chance) -> Payoff:
    game.restore(snapshot)
    return game.step(legal_action(game.mask, action), chance)


def enumerate_policy(
    instance: BaseInstance, policy: Policy, model: Model, truth: BaseInstance | None = None, budget: int = MAX_OUTCOMES
) -> Enumerated:
    if not getattr(policy, "deterministic", False):
        raise InputError(
            f"{option('exact')} needs a policy whose action follows from the observation alone; this one's does not"
        )
    if instance.num_edges > MAX_EDGES:
        raise TooLargeError(f"{option('exact')} takes up to {MAX_EDGES} edges, not {instance.num_edges:,}: {_ADVICE}")
    game = new_game(instance, model, truth=truth)
    level: dict[bytes, tuple[float, Snapshot]] = {}
    value = probes = matches = seconds = 0.0
    decisions = seen = 0

    def arrive(probability: float) -> None:
        nonlocal seen
        seen += 1
        if seen > budget:
            raise TooLargeError(f"{option('exact')} passed its budget of {budget:,} outcomes: {_ADVICE}")
        if not game.over:
            key = b"".join(array.tobytes() for array in game.state.values())
            if not game._is_ours:  # Its rules may read these too.
                key += game.outcome.tobytes() + str(game.probes).encode()
            earlier, snapshot = level.get(key) or (0.0, game.snapshot())
            level[key] = earlier + probability, snapshot

    for probability, _ in outcomes(game.start):
        arrive(probability)
    policy.reset(np.random.default_rng(0))
    decide = all_at_once(policy) if isinstance(policy, BatchPolicy) else one_by_one(policy)
    while level:
        current, level = list(level.values()), {}
        observations = [{name: array.copy() for name, array in snapshot[0].items()} for _, snapshot in current]
        started = time.perf_counter()
        actions = [plan[0] for plan in decide(observations)]
        seconds, decisions = seconds + time.perf_counter() - started, decisions + len(actions)
        for (reached, snapshot), action in zip(current, actions, strict=True):
            probes += reached if action != game.stop else 0.0
            game.restore(snapshot)
            matched = game.count_matches()
            for probability, payoff in outcomes(partial(replay, game, snapshot, action)):
                value += reached * probability * payoff.expected
                matches += reached * probability * (game.count_matches() - matched)
                arrive(reached * probability)
    return Enumerated(value, probes, matches, seconds / max(decisions, 1))
