"""Plain PPO, which knows nothing of masks: its masked actions change nothing and pay nothing."""

import gymnasium
from stable_baselines3 import PPO
from stable_baselines3.common.evaluation import evaluate_policy
from stable_baselines3.common.monitor import Monitor

env: gymnasium.Env = Monitor(gymnasium.make("stochmatch_env:StochMatch-v0", reward="expected"))
model = PPO("MultiInputPolicy", env, n_steps=256, gamma=1.0, seed=0).learn(1024)
print("mean return", evaluate_policy(model, env, n_eval_episodes=20, deterministic=False)[0])
