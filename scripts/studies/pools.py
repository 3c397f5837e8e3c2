"""The agent against every baseline on kidney pools, by paired differences."""

from argparse import Namespace
from itertools import product

from stochmatch_baselines import paired_difference
from stochmatch_baselines.evaluation.certificate import certify
from stochmatch_env import load_pool, saidman_pool
from stochmatch_env.core import Purpose, stream

from .grid import bound_cells, policy_cells, run_groups
from .markdown import print_table, with_margin

# In a pool all edges have one p and one w, so the three greedy policies are the same.
BASELINES = "random", "greedy", "ranking", "matching", "lp-main+greedy", "lp-order", "sampling+greedy"
_SAMPLING_EPISODES = 32
_AGENT_PAIR_EPISODES = 30_000  # Pairs × episodes. The default budget ends before ±0.3% on the larger pools.


def run(arguments: Namespace) -> None:
    pools = [load_pool(path) for path in arguments.files] or [
        saidman_pool(pairs, seed=stream(0, Purpose.BENCHMARK_INSTANCES, pairs)).renamed(f"{pairs} pairs")
        for pairs in (64, 128)
    ]
    groups = {}
    for pool, failure_rate, patience in product(pools, (0.3, 0.7), (2, None)):
        graphs = [pool.to_instance(failure_rate, patience=patience)]
        cells = policy_cells(graphs, "agent", _AGENT_PAIR_EPISODES // graphs[0].num_vertices)
        for name in BASELINES:
            cells += policy_cells(graphs, name, _SAMPLING_EPISODES if "sampling" in name else None)
        cells += bound_cells(graphs, "best") + bound_cells(graphs, "hindsight")
        groups[f"{pool.name}, f = {failure_rate}, patience {patience or '∞'}"] = cells
    rows = []
    for setting, (agent, *scores, best, hindsight) in run_groups(groups, arguments).items():
        gaps = {name: paired_difference(agent, score) for name, score in zip(BASELINES, scores, strict=True)}
        closest = min(gaps, key=lambda name: gaps[name].mean)
        certificate = certify({"agent": agent}, {"best": best, "hindsight": hindsight})
        headroom = f"{certificate.headroom:.1%}, by `{certificate.bound}`" if certificate else ""
        lead = with_margin(*gaps[closest][::2], 3, "+")
        rows.append((setting, with_margin(agent.mean, agent.half_width), f"`{closest}`", lead, headroom))
    print_table(
        "The agent on pools, in transplants", ("Pool", "Agent", "Best baseline", "Agent's lead", "Left to gain"), rows
    )
