"""States of small graphs, labelled by the exact solver."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from torch import nn

from stochmatch_baselines.exact.solver import ExactSolver
from stochmatch_env import Model, TooLargeError
from stochmatch_env.arrays import Array, Observation
from stochmatch_env.instances.base import BaseInstance
from stochmatch_env.randomness import draw_key
from stochmatch_env.rules.chance import Coins
from stochmatch_env.rules.model import new_game

from ..network.inference import predict, stack
from .curriculum import SMALL

MARGIN = 0.15  # Regrets are exact up to this many times the state's mean p·w.
_MAX_STATES = 95_000  # For one graph; a harder one is dropped, since easier ones teach more in the same time.
_EXPLORATION = 0.1
_LEARNER_EPISODES = 3


def label_graph(instance: BaseInstance, visited: list[Observation], rng: np.random.Generator) -> list[Observation]:
    """The learner's states and some that the optimal policy reaches, with `regret`, `value` and `unit` (mean p·w)."""
    solver = ExactSolver(instance, max_states=_MAX_STATES)
    found: dict[bytes, Observation] = {}
    with suppress(TooLargeError):
        game, coins = new_game(instance, Model(), SMALL), Coins(draw_key(rng))
        game.start(coins)
        while not game.over and (regret := _label(solver, game.observe(), found)).min() < np.inf:
            game.step(int(regret.argmin()), coins)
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
    instances: Sequence[BaseInstance], network: nn.Module, rng: np.random.Generator
) -> list[list[Observation]]:
    """For each graph, the states that the network reaches when it sometimes probes at random."""
    visited: list[list[Observation]] = [[] for _ in instances]
    playing = []
    for instance, states in zip(instances, visited, strict=True):
        for _ in range(_LEARNER_EPISODES):
            game, coins = new_game(instance, Model(), SMALL), Coins(draw_key(rng))
            game.start(coins)
            playing.append((game, coins, states))
    while playing := [episode for episode in playing if not episode[0].over]:
        observations = [game.observe() for game, *_ in playing]
        actions = predict(network, stack(observations))[0].argmax(1)
        for (game, coins, states), observation, action in zip(playing, observations, actions, strict=True):
            states.append(observation)
            if rng.random() < _EXPLORATION:
                action = rng.choice(np.flatnonzero(game.mask[:-1]))
            game.step(int(action), coins)
    return visited
