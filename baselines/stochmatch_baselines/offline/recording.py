"""Playing a policy in an environment, and keeping its episodes."""

from collections.abc import Callable, Iterator
from functools import lru_cache
from pathlib import Path
from typing import Any

import gymnasium
import numpy as np

from stochmatch_env import BaseInstance, Observation, Padding
from stochmatch_env.errors import check_int, notify, require_extra
from stochmatch_env.games import observed_padding
from stochmatch_env.randomness import Purpose, draw_key, stream

from ..catalogue import make_policy
from ..estimation.statistics import MAX_EPISODES
from ..evaluation.episodes import legal_action
from ..methods.policy import Policy, stack
from .action_values import ActionValues

_MOST_GIGABYTES_UNSAID = 2


def record(
    env: gymnasium.Env,
    policy: str,
    episodes: int,
    dataset_id: str,
    *,
    seed: int = 0,
    optimal_values: bool = False,
    report: Callable[[int, int, str], None] = lambda done, total, running: None,
) -> Path:
    """Write a Minari dataset, and return its folder. The policy is made anew for each instance that `env` draws."""
    require_extra("data", "recording a dataset")
    from .storage import write_dataset

    count, rng = check_int("episodes", episodes, 1, MAX_EPISODES), stream(seed, Purpose.RECORDING)
    player = _Player(env, policy, optimal_values, stream(seed, Purpose.RECORDING, 1))

    def played() -> Iterator[dict[str, Any]]:
        for done in range(count):
            report(done, count, policy)
            episode = player.episode(draw_key(rng))
            if done == 0:
                _announce_if_large(episode, count)
            yield episode

    description = f"The policy {policy} in the {player.model.name} model of stochastic matching, with the seed {seed}."
    return write_dataset(dataset_id, env, played(), algorithm_name=policy, description=description)


def _announce_if_large(first: dict[str, Any], episodes: int) -> None:
    gigabytes = episodes * sum(array.nbytes for array in first["observations"].values()) / 1e9
    if gigabytes > _MOST_GIGABYTES_UNSAID:
        notify(f"going by its first episode, the dataset will take about {gigabytes:.0f} GB")


class _Player:
    def __init__(self, env: gymnasium.Env, policy: str, optimal_values: bool, rng: np.random.Generator) -> None:
        self._env, self._name, self._optimal_values, self._rng = env, policy, optimal_values, rng
        self.model = env.get_wrapper_attr("model")
        self._prepared = lru_cache(maxsize=1)(self._prepare)

    def _prepare(self, instance: BaseInstance, padding: Padding) -> tuple[Policy, ActionValues | None]:
        values = ActionValues(instance, self.model, padding) if self._optimal_values else None
        if values and self._name == "optimal":  # One solver serves both.
            return values.optimal, values
        return make_policy(self._name, instance, model=self.model), values

    def episode(self, seed: int) -> dict[str, Any]:
        """It has one more observation and info than it has actions."""
        observation, info = self._env.reset(seed=seed)
        policy, values = self._prepared(self._env.get_wrapper_attr("instance"), observed_padding(observation))
        policy.reset(self._rng)
        observations: list[Observation] = [observation]
        infos, actions, rewards, over, truncated = [info], [], [], False, False
        while not (over or truncated):
            shown = {name: array.copy() for name, array in observation.items()}  # The policy may write to it.
            actions.append(legal_action(observation["action_mask"], policy.act(shown)))
            observation, reward, over, truncated, info = self._env.step(actions[-1])
            observations.append(observation)
            infos.append(info)
            rewards.append(reward)
        columns, is_last = stack(infos), np.arange(len(actions)) == len(actions) - 1
        if values:
            found = [values.of(each, over and each is observation) for each in observations]
            columns["optimal_values"] = np.array(found)
        return {
            "seed": seed,
            "observations": stack(observations),
            "actions": np.array(actions),
            "rewards": np.array(rewards),
            "terminations": is_last & over,
            "truncations": is_last & truncated,
            "infos": columns,
        }
