"""One iteration of RLlib's PPO with action masks. Needs `pip install 'ray[rllib]'`."""

from typing import Any

import gymnasium
from loopback_ray import loopback_cluster

from stochmatch_env import RLlibMaskWrapper


def make_env(options: dict[str, Any]) -> gymnasium.Env:
    return RLlibMaskWrapper(gymnasium.make("stochmatch_env:StochMatch-v0", strict=True, **options))


with loopback_cluster(cpus=2):
    from ray.rllib.algorithms.ppo import PPOConfig
    from ray.rllib.core.rl_module.rl_module import RLModuleSpec
    from ray.rllib.examples.rl_modules.classes.action_masking_rlm import ActionMaskingTorchRLModule
    from ray.tune import register_env

    register_env("stochmatch", make_env)
    algorithm = (
        PPOConfig()
        .environment("stochmatch", env_config={"reward": "expected"}, disable_env_checking=True)
        .rl_module(rl_module_spec=RLModuleSpec(module_class=ActionMaskingTorchRLModule))
        .env_runners(num_env_runners=0)
        .training(gamma=1.0, train_batch_size_per_learner=512, num_epochs=2)
        .build_algo()
    )
    result = algorithm.train()
    print("mean return", result["env_runners"]["episode_return_mean"])
    print("policy loss", result["learners"]["default_policy"]["policy_loss"])
    algorithm.stop()
