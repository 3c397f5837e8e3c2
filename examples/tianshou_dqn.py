"""Tianshou's DQN on one graph. `strict` would raise if it ever chose a masked action."""

import gymnasium
import numpy as np
import torch
from tianshou.algorithm import DQN
from tianshou.algorithm.modelfree.dqn import DiscreteQLearningPolicy
from tianshou.algorithm.optim import AdamOptimizerFactory
from tianshou.data import Collector, CollectStats, VectorReplayBuffer
from tianshou.env import DummyVectorEnv
from tianshou.trainer import OffPolicyTrainerParams
from tianshou.utils.net.common import Net

from stochmatch_env import TianshouMaskWrapper, generate

ENVS = 8


def make_env() -> gymnasium.Env:
    instance = generate("heavy", seed=1, vertices=6, edges=10)
    instance = instance.replace(w=instance.w / instance.w.max())
    return TianshouMaskWrapper(gymnasium.make("StochMatch-v0", instance=instance, reward="expected", strict=True))


def mean_return(policy: DiscreteQLearningPolicy, random: bool) -> float:
    envs = DummyVectorEnv([make_env] * ENVS)
    envs.seed(1000)
    policy.set_eps_inference(float(random))
    stats = Collector[CollectStats](policy, envs, exploration_noise=True).collect(
        n_episode=200, reset_before_collect=True
    )
    return float(stats.returns.mean())


np.random.seed(0)
torch.manual_seed(0)
env, envs = make_env(), DummyVectorEnv([make_env] * ENVS)
envs.seed(0)
first, _ = env.reset(seed=0)
network = Net(state_shape=first["obs"].shape, action_shape=first["mask"].shape, hidden_sizes=[64, 64])
policy = DiscreteQLearningPolicy(model=network, action_space=env.action_space, eps_training=0.3)
algorithm = DQN(policy=policy, optim=AdamOptimizerFactory(lr=1e-3), gamma=1.0, target_update_freq=50)
print("mean return", mean_return(policy, random=True))
algorithm.run_training(
    OffPolicyTrainerParams(
        training_collector=Collector[CollectStats](
            algorithm, envs, VectorReplayBuffer(10_000, ENVS), exploration_noise=True
        ),
        max_epochs=1,
        epoch_num_steps=3200,
        collection_step_num_env_steps=32,
        update_step_num_gradient_steps_per_sample=0.25,
        verbose=False,
        show_progress=False,
    )
)
print("mean return", mean_return(policy, random=False))
