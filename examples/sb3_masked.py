"""MaskablePPO with the graph policy on the batched environment, then scored like any other policy."""

import tempfile

from sb3_contrib import MaskablePPO

from stochmatch_agents import GraphPolicy, StochMatchVecEnv
from stochmatch_baselines import evaluate
from stochmatch_env import generate

env = StochMatchVecEnv(32, generator="random", reward="expected")
model = MaskablePPO(GraphPolicy, env, n_steps=16, n_epochs=2, gamma=1.0, seed=0, policy_kwargs={"depth": 2})
model.learn(2048)

with tempfile.TemporaryDirectory() as folder:
    assert isinstance(model.policy, GraphPolicy)
    model.policy.save_checkpoint(folder)
    print("mean return", evaluate(generate("random", seed=1), folder, episodes=200).mean)
