"""States of small instances, labelled by the model's exact solver."""

import itertools
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from stochmatch_baselines import make_policy
from stochmatch_baselines.evaluation import play
from stochmatch_baselines.methods import SolvedPolicy, stack
from stochmatch_env import BaseInstance, Model, Observation, Padding, TooLargeError
from stochmatch_env.arrays import Array
from stochmatch_env.games import Coins, new_game
from stochmatch_env.randomness import draw_key

from ..runtime.models import adapter_for
from ..runtime.models.adapter import with_fee
from ..runtime.scorer import Scorer
from .graphs.tasks import IMITATION_TASKS

MARGIN = 0.15  # Regrets are exact up to this many times the state's `unit`: the mean p·w of its legal edges.
FEE = 0.002  # The teacher pays this share of an edge's weight for each probe, and so makes no needless one.
_TIE, _LARGEST_REGRET = 1e-6, 1e6  # In the same unit.
_EXPLORATION = 0.1
_LEARNER_EPISODES = 3
_MOST_STATES = 24  # Of the learner's on one instance, where episodes are long.
_FEW_CHOICES = 2, 10  # Endgames are plentiful and easy: a state's chance of being kept rises over this range.

Problem = tuple[BaseInstance, Model]


def label(
    problem: Problem, padding: Padding, visited: list[Observation], rng: np.random.Generator
) -> list[Observation]:
    """The learner's states and some that the optimal policy reaches, with `regret`, `value` and `unit`."""
    instance, model = problem
    found: dict[bytes, Observation] = {}
    gain, adapter = instance.p * instance.w, adapter_for(model.name)

    def regrets(observation: Observation) -> Array:
        key = b"".join([array.tobytes() for array in observation.values()])
        if key not in found:
            legal = gain[observation["action_mask"][: len(gain)] != 0]
            unit = max(float(legal.sum()) / max(len(legal), 1), 1e-30)
            assert isinstance(teacher, SolvedPolicy)
            value, regret = teacher.regrets(observation, MARGIN * unit)
            regret = np.where(regret < np.inf, np.minimum(regret / unit, _LARGEST_REGRET), np.inf).astype(np.float32)
            if regret[:-1].min(initial=np.inf) <= _TIE:  # A large graph has no rounds to spare.
                regret[-1] = np.inf
            labels = {"regret": regret, "value": np.array(value, "f4"), "unit": np.array(unit, "f4")}
            found[key] = adapter.informed(observation, instance, model) | labels
        return found[key]["regret"]

    def optimally(observations: list[Observation]) -> list[list[int]]:
        return [[int(rng.choice(np.flatnonzero(regrets(observations[0]) <= _TIE)))]]

    with suppress(TooLargeError):
        taught = with_fee(instance, model, FEE)
        teacher = make_policy("optimal", taught, model=model, **IMITATION_TASKS[model.name].solver_options)
        moves = play([new_game(instance, model, padding)], [Coins(draw_key(rng))], optimally)
        list(itertools.islice(moves, _MOST_STATES))  # Choosing each move labels its state.
        for index in rng.permutation(len(visited))[:_MOST_STATES]:
            regrets(visited[index])
    return [state for state in found.values() if _is_kept(state, model, rng)]


def _is_kept(state: Observation, model: Model, rng: np.random.Generator) -> bool:
    edges = np.isfinite(state["regret"][:-1]).sum()
    return bool(edges > rng.uniform(*_FEW_CHOICES) if model.spec.stop_is_final else edges > 0)


def learner_states(
    problems: Sequence[Problem], padding: Padding, scorer: Scorer, rng: np.random.Generator
) -> list[list[Observation]]:
    """For each problem, the states with a choice that the network reaches when it sometimes plays at random."""
    adapter = adapter_for(scorer.model)
    games = [new_game(*problem, padding) for problem in problems for _ in range(_LEARNER_EPISODES)]

    def explore(observations: list[Observation]) -> Array:
        playing = [problems[i // _LEARNER_EPISODES] for i, game in enumerate(games) if not game.over]
        informed = [adapter.informed(seen, *problem) for seen, problem in zip(observations, playing, strict=True)]
        actions = scorer.score(stack(informed))[0].argmax(1)
        for i in np.flatnonzero(rng.random(len(actions)) < _EXPLORATION):
            if len(legal := np.flatnonzero(observations[i]["action_mask"][:-1])):
                actions[i] = rng.choice(legal)
        return actions[:, None]

    visited: list[list[Observation]] = [[] for _ in problems]
    for move in play(games, [Coins(draw_key(rng)) for _ in games], explore):
        if move.observation["action_mask"][:-1].any():
            visited[move.episode // _LEARNER_EPISODES].append(move.observation)
    return visited
