"""Playing episodes through their `Game`s, move by move."""

import operator
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias

from stochmatch_env import Chance, Game, Observation, Payoff
from stochmatch_env.arrays import Array
from stochmatch_env.errors import wrong_type

from ..methods.policy import BatchPolicy, Policy, illegal_action, stack, unpadded

Decide: TypeAlias = Callable[[list[Observation]], Iterable[Sequence[Any]]]


class Move(NamedTuple):
    episode: int
    observation: Observation  # What the policy saw. The later actions of one plan share it.
    action: int
    payoff: Payoff


def play(games: Sequence[Game], coins: Sequence[Chance], decide: Decide) -> Iterator[Move]:
    """Play the games side by side, from their start to their end, and yield each move once it is made.

    `decide` gives each unfinished game's observation a plan: a legal action, and any more to play while still legal.
    """
    for game, chance in zip(games, coins, strict=True):
        game.start(chance)
    playing = list(range(len(games)))
    while playing := [episode for episode in playing if not games[episode].over]:
        observations = [games[episode].observe() for episode in playing]
        for episode, observation, (first, *rest) in zip(playing, observations, decide(observations), strict=True):
            game = games[episode]
            for action in legal_action(game.mask, first), *rest:
                if game.mask[action] and not game.over:
                    yield Move(episode, observation, action, game.step(action, coins[episode]))


def one_by_one(policy: Policy) -> Decide:
    """Asks `policy.act` for each observation."""
    return lambda observations: [[policy.act(observation)] for observation in observations]


def all_at_once(policy: BatchPolicy) -> Decide:
    """Asks `policy.plan` for all of the observations."""
    return lambda observations: unpadded(policy.plan(stack(observations)))


def legal_action(mask: Array, action: Any) -> int:
    """A policy's legal action as an int. It may be any integer scalar, such as NumPy's or torch's."""
    try:
        index = operator.index(action)
    except TypeError:
        raise wrong_type(f"the policy chose {action!r:.60}, but an action", action, "a whole number") from None
    if not (0 <= index < len(mask) and mask[index]):
        raise illegal_action(index)
    return index
