"""States of small graphs, labelled by the exact solver."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from stochmatch_baselines import ExactSolver
from stochmatch_baselines.evaluation import play
from stochmatch_env import BaseInstance, Model, Observation, TooLargeError
from stochmatch_env.core import Array, Coins, draw_key, new_game

from ..runtime.scorer import Scorer, stack
from .curriculum import SMALL

MARGIN = 0.15  # Regrets are exact up to this many times the state's mean p·w.
_MAX_STATES = 95_000  # For one graph; a harder one is dropped, since easier ones teach more in the same time.
_EXPLORATION = 0.1
_LEARNER_EPISODES = 3


def label_graph(instance: BaseInstance, visited: list[Observation], rng: np.random.Generator) -> list[Observation]:
    """The learner's states and some that the optimal policy reaches, with `regret`, `value` and `unit` (mean p·w)."""
    solver = ExactSolver(instance, max_states=_MAX_STATES)
    found: dict[bytes, Observation] = {}

    def optimally(observations: list[Observation]) -> list[list[int]]:
        regret = _label(solver, observations[0], found)
        return [[int(regret.argmin()) if regret.min() < np.inf else SMALL.edges]]

    with suppress(TooLargeError):
        for _ in play([new_game(instance, Model(), SMALL)], [Coins(draw_key(rng))], optimally):
            pass
        for observation in visited:
            _label(solver, observation, found)
    # Endgames are plentiful and easy, so most are dropped.
    return [state for state in found.values() if 2 + 8 * rng.random() < np.isfinite(state["regret"]).sum()]


def _label(solver: ExactSolver, observation: Observation, found: dict[bytes, Observation]) -> Array:
    key = observation["action_mask"].tobytes() + observation["patience"].tobytes()
    if key not in found:
        count = solver.instance.num_edges
        live = observation["action_mask"][:count] != 0
        unit = max(float((solver.instance.p * solver.instance.w)[live].mean()), 1e-30)
        regret = np.full(SMALL.edges, np.inf, np.float32)
        value, loss = solver.regrets(live, observation["patience"], MARGIN * unit)
        regret[:count] = loss / unit
        found[key] = observation | {"regret": regret, "value": np.array(value, "f4"), "unit": np.array(unit, "f4")}
    return found[key]["regret"]


def learner_states(
    instances: Sequence[BaseInstance], scorer: Scorer, rng: np.random.Generator
) -> list[list[Observation]]:
    """For each graph, the states that the network reaches when it sometimes probes at random."""

    def explore(observations: list[Observation]) -> Array:
        actions = scorer.score(stack(observations))[0].argmax(1)
        for row, observation in enumerate(observations):
            if rng.random() < _EXPLORATION:
                actions[row] = rng.choice(np.flatnonzero(observation["action_mask"][:-1]))
        return actions[:, None]

    games = [new_game(instance, Model(), SMALL) for instance in instances for _ in range(_LEARNER_EPISODES)]
    visited: list[list[Observation]] = [[] for _ in instances]
    for move in play(games, [Coins(draw_key(rng)) for _ in games], explore):
        visited[move.episode // _LEARNER_EPISODES].append(move.observation)
    return visited
