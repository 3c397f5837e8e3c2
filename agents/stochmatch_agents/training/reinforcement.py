"""Reinforcement learning with MaskablePPO."""

from functools import partial
from typing import Any

import numpy as np
import torch
from sb3_contrib import MaskablePPO
from stable_baselines3.common.logger import Logger
from stable_baselines3.common.vec_env import DummyVecEnv, VecEnv

from stochmatch_env import Model, Observation
from stochmatch_env.arrays import Array
from stochmatch_env.envs import MatchingEnv
from stochmatch_env.games import model_spec

from ..runtime.scorer import Scorer
from .graphs.curriculum import Curriculum
from .network.checkpoints import Network
from .network.graph_network import GraphNetwork
from .network.inference import scorer_of
from .network.policy import GraphPolicy
from .vec_env import StochMatchVecEnv, UntestedShown

_ENVS, _STEPS = 64, 32
STEPS_PER_ITERATION = _ENVS * _STEPS
_FROM_SCRATCH = {"batch_size": 128, "n_epochs": 2, "gae_lambda": 0.9, "ent_coef": 0.005}
_FINE_TUNING = {"batch_size": 64, "n_epochs": 1, "gae_lambda": 0.7, "vf_coef": 0.25}
_SCRATCH_RATE, _FINE_TUNING_RATE, _MLP_RATE = 1.5e-3, 4e-5, 3e-4


class _SteadyPPO(MaskablePPO):
    """Replaces the realized rewards of each rollout by their steady form, which has less noise."""

    def collect_rollouts(self, *args: Any, **kwargs: Any) -> bool:
        going_on = super().collect_rollouts(*args, **kwargs)
        buffer: Any = self.rollout_buffer
        network: Any = self.policy.network
        batch = {name: array.reshape(-1, *array.shape[2:]) for name, array in buffer.observations.items()}
        rewards = steady_rewards(
            scorer_of(network), batch, buffer.actions.ravel().astype(np.int64), buffer.rewards.ravel() > 0
        )
        buffer.rewards[:] = rewards.reshape(buffer.rewards.shape)
        with torch.no_grad():
            last_values = self.policy.predict_values(self.policy.obs_to_tensor(self._last_obs)[0])  # type: ignore[arg-type]
        buffer.compute_returns_and_advantage(last_values, self._last_episode_starts)
        return going_on


class Reinforcement:
    """Trains `network` in place."""

    def __init__(self, network: Network, model: Model, graphs: Curriculum, fine_tuning: bool) -> None:
        is_graph = isinstance(network, GraphNetwork)
        is_steady = is_graph and model.spec.after_probes is not None
        options: dict[str, Any] = {"generator": graphs, "reward": "realized" if is_steady else "expected"}
        env: VecEnv
        if model.spec.rows and is_graph and "untested" in model.spec.options:
            env = UntestedShown(_ENVS, model=model, **options)
        elif model.spec.rows:
            env = StochMatchVecEnv(_ENVS, model=model, **options)
        else:
            env = DummyVecEnv([partial(MatchingEnv, model, **options)] * _ENVS)
        tuning: Any = (_FINE_TUNING if fine_tuning else _FROM_SCRATCH) if is_graph else {}
        self.rate = (_FINE_TUNING_RATE if fine_tuning else _SCRATCH_RATE) if is_graph else _MLP_RATE
        algorithm, device = _SteadyPPO if is_steady else MaskablePPO, next(network.parameters()).device
        self.ppo = algorithm(GraphPolicy, env, n_steps=_STEPS, gamma=1.0, device=device, **tuning)
        if isinstance(network, GraphNetwork):
            self.ppo.policy = GraphPolicy(env.observation_space, env.action_space, lambda _: self.rate, network=network)
        else:
            self.ppo.policy = network.policy
        self.ppo.set_logger(Logger(None, []))
        self.optimizers = [self.ppo.policy.optimizer]

    def iterate(self, rng: np.random.Generator, pace: float) -> dict[str, float]:
        """`pace` multiplies the learning rate."""
        self.ppo.set_random_seed(int(rng.integers(2**31)))
        self.ppo.lr_schedule = lambda _: self.rate * pace
        self.ppo.learn(STEPS_PER_ITERATION, reset_num_timesteps=False, log_interval=2**62)
        logged = self.ppo.logger.name_to_value
        return {f"ppo/{name}": float(logged[f"train/{name}"]) for name in ("value_loss", "entropy_loss", "approx_kl")}


def steady_rewards(scorer: Scorer, batch: Observation, actions: Array, success: Array) -> Array:
    """p·w, less how much better the outcome left the network's value than expected.

    The correction has mean 0 whatever the network believes, so returns keep their mean.
    """
    rows, stop = np.arange(len(actions)), batch["p"].shape[1]
    p, w = (np.pad(batch[name], ((0, 0), (0, 1)))[rows, actions] for name in ("p", "w"))
    after = model_spec(scorer.model).after_probes
    assert after is not None
    on_success, on_failure = (scorer.score(after(batch, actions, outcome))[1] for outcome in (True, False))
    return np.where(actions < stop, p * w - (success - p) * (on_success - on_failure), 0.0)
