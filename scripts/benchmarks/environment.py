"""The batched environment beside CartPole, a plain NumPy version, and merely copying its observations."""

from collections.abc import Callable
from typing import Any

import gymnasium
import numpy as np

from stochmatch_agents import StochMatchVecEnv
from stochmatch_env import generate
from stochmatch_env.games import SPECS

from .timing import Rows, timed

ENVS, VERTICES, EDGES = 1024, 50, 150


class NumpyEnv(gymnasium.Env):
    """The same process as one would first write it."""

    def __init__(self, like: gymnasium.vector.VectorEnv) -> None:
        self.observation_space, self.action_space = like.single_observation_space, like.single_action_space
        self.pairs = np.transpose(np.triu_indices(VERTICES, 1)).astype(np.int32)

    def reset(self, *, seed: int | None = None, options: Any = None) -> Any:
        super().reset(seed=seed)
        rng = self.np_random
        self.edges = self.pairs[rng.choice(len(self.pairs), EDGES, replace=False)]
        self.p, self.w = rng.uniform(0.1, 0.9, EDGES).astype("f4"), rng.uniform(0.1, 1, EDGES).astype("f4")
        self.patience, self.mask = rng.integers(1, 4, VERTICES, np.int32), np.ones(EDGES + 1, np.int8)
        return self._observe(), {}

    def step(self, action: int) -> Any:
        success = self.np_random.random() < self.p[action]
        self.patience[self.edges[action]] = 0 if success else self.patience[self.edges[action]] - 1
        self.mask[action] = 0
        self.mask[:-1] &= (self.patience[self.edges] > 0).all(1)
        return self._observe(), self.w[action] * success, not self.mask[:-1].any(), False, {}

    def _observe(self) -> dict[str, np.ndarray]:
        fields = {"edges": self.edges, "p": self.p, "w": self.w, "patience": self.patience, "action_mask": self.mask}
        return {name: array.copy() for name, array in fields.items()}


def _first_legal(observation: Any) -> np.ndarray:
    return observation["action_mask"].argmax(1)


def _rate(env: Any, observation: Any, choose: Callable[[Any], np.ndarray], steps: int) -> float:
    """Steps a second, not counting the first tenth or the choice of actions."""
    spent = []
    for _ in range(steps):
        seconds, (observation, *_) = timed(env.step, choose(observation))
        spent.append(seconds)
    return ENVS / float(np.mean(spent[steps // 10 :]))


def _copy_rate(observation: dict[str, np.ndarray]) -> float:
    targets = [{name: array.copy() for name, array in observation.items()} for _ in range(2)]
    spent = [
        timed(np.copyto, targets[i % 2][name], array)[0] for i in range(500) for name, array in observation.items()
    ]
    return 500 * ENVS / sum(spent)


def measure() -> Rows:
    size: dict[str, Any] = {"vertices": VERTICES, "edges": EDGES}
    ours, cartpole = gymnasium.make_vec("StochMatch-v0", ENVS, **size), gymnasium.make_vec("CartPole-v1", ENVS)
    sb3, plain = StochMatchVecEnv(ENVS, **size), gymnasium.vector.SyncVectorEnv([lambda: NumpyEnv(ours)] * ENVS)
    live = gymnasium.make_vec("StochMatch-v0", ENVS, copy=False, **size)
    trials: dict[str, Callable[[], float]] = {
        "`make_vec`": lambda: _rate(ours, ours.reset(seed=0)[0], _first_legal, 1100),
        "`make_vec`, `copy=False`": lambda: _rate(live, live.reset(seed=0)[0], _first_legal, 1100),
        "Gymnasium's batched CartPole": lambda: _rate(
            cartpole, cartpole.reset()[0], lambda _: np.zeros(ENVS, int), 1100
        ),
        "Only copying the observations": lambda: _copy_rate(ours.reset(seed=0)[0]),
        "Plain NumPy under `SyncVectorEnv`": lambda: _rate(plain, plain.reset(seed=0)[0], _first_legal, 45),
        "`StochMatchVecEnv`": lambda: _rate(sb3, sb3.reset(), _first_legal, 300),
    }
    rates = np.median([[trial() for trial in trials.values()] for _ in range(5)], 0)
    yield "Environment", "Steps a second", "`make_vec` over this"
    for name, rate in zip(trials, rates, strict=True):
        yield name, f"{round(rate, -3):,.0f}", f"{rates[0] / rate:.2f}"


def models() -> Rows:
    yield "Model", "`make_vec`", "`SyncVectorEnv`", "Ratio"
    size: dict[str, Any] = {"vertices": VERTICES, "edges": EDGES}
    cases = {spec.name: (spec.env_id, size) for spec in SPECS.values() if spec.vector_env and not spec.from_pool}
    markets = [generate("turnover", seed=seed, **size) for seed in range(ENVS)]
    for name, source in ("listed", {"instances": markets}), ("generated", {"generator": "turnover", **size}):
        cases[f"rounds with turnover, {name}"] = SPECS["rounds"].env_id, {"rounds": 20, **source}
    for name, (env_id, options) in cases.items():
        rates = []
        for mode, steps in ("vector_entry_point", 600), ("sync", 100):
            envs = gymnasium.make_vec(env_id, ENVS, mode, **options)
            rates.append(_rate(envs, envs.reset(seed=0)[0], _first_legal, steps))
        yield name, *(f"{round(rate, -3):,.0f}" for rate in rates), f"{rates[0] / rates[1]:.0f}"
