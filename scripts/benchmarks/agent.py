"""The agents' time for a decision, beside torch's, and what sharing one pass among several probes costs in value."""

from stochmatch_agents.runtime.agent import Agent
from stochmatch_agents.training.network.checkpoints import load_network
from stochmatch_agents.training.network.inference import TorchScorer
from stochmatch_baselines import Score, evaluate, paired_difference
from stochmatch_env import Model, generate

from .timing import Rows


def _decision(score: Score) -> str:
    return f"{score.seconds_per_decision * 1e6:,.0f} µs"


def measure() -> Rows:
    yield "Edges", "Per decision", "Under torch", "With a pass for every probe", "Value against that"
    for edges in 300, 2000:  # Loads the compiled code, for sparse states and for dense ones.
        evaluate(generate(seed=0, vertices=100, edges=edges), "agent", episodes=2)
    for vertices, episodes in (50, 150), (1000, 8), (10_000, 2):
        instance = generate(seed=0, vertices=vertices, edges=3 * vertices)
        under_torch = Agent(instance, Model(), TorchScorer(load_network("pretrained")))
        shared, peer = (evaluate(instance, policy, episodes=episodes) for policy in ("agent", under_torch))
        comparison = "", ""
        if vertices == 1000:
            single = evaluate(instance, "agent:stride=none", episodes=episodes)
            gap = paired_difference(shared, single)
            comparison = _decision(single), f"{gap.mean / single.mean:+.2%} ± {gap.half_width / single.mean:.2%}"
        yield f"{3 * vertices:,}", _decision(shared), _decision(peer), *comparison
    for workers, jobs, edges, episodes in (100, 100, 3000, 8), (200, 150, 9000, 4):
        market = generate("staffing", seed=0, workers=workers, jobs=jobs, edges=edges)
        yield f"{edges:,}, dense", _decision(evaluate(market, "agent", episodes=episodes)), "", "", ""
