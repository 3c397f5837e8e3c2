"""Compiled episodes beside the same policy stepped through the single environment."""

import gymnasium
import numpy as np

from stochmatch_baselines import Policy, evaluate, make_policy
from stochmatch_env import generate

from .timing import Rows, timed

POLICIES = "greedy lp-order matching random random-vertex ranking lp-patch lp-uniform lp-clocks".split()  # noqa: SIM905


def _step_through(env: gymnasium.Env, policy: Policy, episodes: int) -> None:
    rng = np.random.default_rng(0)
    for _ in range(episodes):
        (observation, _), over = env.reset(), False
        policy.reset(rng)
        while not over:
            observation, _, over, _, _ = env.step(policy.act(observation))


def measure() -> Rows:
    instance = generate("bipartite", seed=0, vertices=50, edges=150)
    env = gymnasium.make("StochMatch-v0", instance=instance)
    yield "Policy", "Compiled episodes a second", "Stepped", "Ratio", "Compiled, `steady`"
    for name in POLICIES:
        policy = make_policy(name, instance)
        compiled = 50_000 / min(
            timed(evaluate, instance, policy, episodes=50_000, reward="expected")[0] for _ in range(3)
        )
        steady = 20_000 / min(timed(evaluate, instance, policy, episodes=20_000)[0] for _ in range(2))
        stepped = 300 / min(timed(_step_through, env, policy, 300)[0] for _ in range(3))
        yield (
            f"`{name}`",
            f"{round(compiled, -3):,.0f}",
            f"{round(stepped, -1):,.0f}",
            f"{compiled / stepped:.0f}",
            f"{round(steady, -3):,.0f}",
        )
