"""The agent against every baseline on kidney pools, by paired differences."""

from argparse import Namespace
from itertools import product

from stochmatch_baselines import paired_difference
from stochmatch_baselines.evaluation.cells import Cell
from stochmatch_cli.output.terminal import duration
from stochmatch_env import load_pool, saidman_pool
from stochmatch_env.core import Purpose, stream

from .grid import COMMIT, run_groups
from .markdown import print_table, with_margin

BASELINES = (
    *("random", "greedy", "greedy-weight", "greedy-expected", "ranking", "random-vertex"),
    *("matching", "lp-main", "lp-main+greedy", "lp-order", "sampling", "sampling+greedy"),
)


def run(arguments: Namespace) -> None:
    pools = [load_pool(path) for path in arguments.files] or [
        saidman_pool(pairs, seed=stream(0, Purpose.BENCHMARK_INSTANCES, pairs)).renamed(f"{pairs} pairs")
        for pairs in (64, 128)
    ]
    groups, columns = {}, []
    for pool, failure_rate, patience in product(pools, (0.3, 0.7), (2, None)):
        instance = pool.to_instance(failure_rate, patience=patience)
        # With unlimited patience nearly everyone who can be matched is, so the realized reward varies less.
        reward, episodes = "expected" if patience else "realized", min(max(20_000 // instance.num_edges, 24), 100)
        column = f"{pool.name}, f = {failure_rate}, patience {patience or '∞'}"
        columns.append(column)
        groups[column] = [
            Cell(instance, COMMIT, "policy", name, episodes, 0, False, reward) for name in ("agent", *BASELINES)
        ]
        groups[column].append(Cell(instance, COMMIT, "bound", "best"))
    results, rows = run_groups(groups, arguments), []
    for column in columns:
        agent, *scores, best = results[column]
        gaps = {name: paired_difference(agent, score) for name, score in zip(BASELINES, scores, strict=True)}
        closest = min(gaps, key=lambda name: gaps[name].mean)
        winners = [name for name, gap in gaps.items() if gap.mean + gap.half_width < 0]
        rows.append(
            (
                column,
                agent.episodes,
                f"{best.value:.2f}",
                with_margin(agent.mean, agent.half_width, 2),
                f"`{closest}`",
                with_margin(*gaps[closest][::2], 2, "+"),
                ", ".join(winners) or "none",
            )
        )
    headings = "Pool", "Episodes", "`best`", "Agent", "Best baseline", "Agent's lead", "Beat it"
    print_table("The agent on pools, in transplants", headings, rows)
    if not arguments.files:
        table = [
            [
                f"`{name}`",
                *(with_margin(r[i].mean / r[-1].value, r[i].half_width / r[-1].value, 2) for r in results.values()),
                duration(results[columns[-1]][i].seconds_per_decision),
            ]
            for i, name in enumerate(("agent", *BASELINES))
        ]
        print_table("Every policy on the pools: share of `best`", ["Policy", *columns, "Decision"], table)
