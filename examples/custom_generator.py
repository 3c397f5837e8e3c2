"""Any function of a NumPy generator can supply the graphs. Here nearby points are the likelier matches."""

import gymnasium
import numpy as np

from stochmatch_baselines import make_policy
from stochmatch_env import Instance, StochMatchEnv


def neighbours(rng: np.random.Generator) -> Instance:
    points = rng.random((rng.integers(8, 13), 2))
    distance = np.linalg.norm(points[:, None] - points, axis=2)
    close = np.triu(distance < 0.5, 1)
    return Instance(np.argwhere(close), 1 - 2 * distance[close], patience=2, vertices=len(points))


env = gymnasium.make("stochmatch_env:StochMatch-v0", generator=neighbours, max_vertices=12, max_edges=66)
assert isinstance(env.unwrapped, StochMatchEnv)
total = 0.0
for seed in range(100):
    obs, info = env.reset(seed=seed)
    policy, over = make_policy("greedy", env.unwrapped.instance), False
    while not over:
        obs, reward, over, truncated, info = env.step(policy.act(obs))
        total += float(reward)
print("mean return", total / 100)
