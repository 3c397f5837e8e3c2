"""One episode's noise under each reward, and what that saves for a given precision."""

from typing import Any

from stochmatch_baselines import evaluate, make_policy
from stochmatch_env import generate, saidman_pool

from .timing import Rows, timed


def measure() -> Rows:
    yield "Graph", "Policy", "`realized`", "`expected`", "`steady`", "Time saved"
    size: dict[str, Any] = {"seed": 0, "vertices": 50, "edges": 150}
    weighted, pool = generate(**size), saidman_pool(64, seed=0)
    cases = [
        ("weighted", weighted, "commit", "agent"),
        ("patient", generate("patient", **size), "commit", "agent"),
        ("64 pairs, f = 0.3, patience 2", pool.to_instance(0.3, patience=2), "commit", "agent"),
        ("64 pairs, f = 0.7", pool.to_instance(0.7), "commit", "agent"),
        ("weighted", weighted, "commit", "lp-order"),
        ("weighted, rounds", weighted, "rounds", "round-greedy"),
        ("market, online", generate("market", **size), "online", "priced"),
        ("weighted, query", weighted, "query", "nonadaptive"),
    ]
    for label, instance, model, name in cases:
        policy = make_policy(name, instance, model=model)
        evaluate(instance, policy, model=model, episodes=2)  # Loads the compiled code.
        episodes = {"agent": 100, "lp-order": 20_000}.get(name, 1000)
        runs = [
            timed(evaluate, instance, policy, model=model, episodes=episodes, reward=reward)
            for reward in ("realized", "expected", "steady")
        ]
        *plain, steady = (seconds * score.stderr**2 for seconds, score in runs)
        noises = (f"{score.returns.std() / score.mean:.2%}" for _, score in runs)
        yield label, f"`{name}`", *noises, f"{min(plain) / steady:.1f} times"
