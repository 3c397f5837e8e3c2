"""Every commit-model policy on every family at three sizes."""

from argparse import Namespace
from pathlib import Path
from typing import Any

import gymnasium
import numpy as np
from matplotlib.figure import Figure
from matplotlib.image import imsave

from stochmatch_baselines import make_policy, policy_specs
from stochmatch_cli.output.terminal import duration

from .grid import FAMILIES, Share, bound_cells, policy_cells, run_groups, share, unseen
from .markdown import print_table, with_margin

# The generator's options, graphs per family, the yardstick, and episodes per graph: (compiled, agent, slow).
SIZES: dict[str, tuple[dict[str, int], int, str, tuple[int, int, int]]] = {
    "tiny": ({}, 10, "optimum", (4000, 0, 100)),
    "medium": ({"vertices": 50, "edges": 150}, 5, "best", (2000, 60, 10)),
    "large": ({"vertices": 1000, "edges": 3000}, 1, "best", (200, 6, 4)),
}
_EXACT = ("greedy", "greedy-weight", "greedy-expected", "matching", "lp-order", "agent", "agent-search")
_PLOTTED = ("random", "lp-main", "greedy", "matching", "greedy-expected", "lp-order", "agent")


def run(arguments: Namespace) -> None:
    names = [spec.name for spec in policy_specs() if "commit" in spec.models and spec.name != "optimal"]
    names.insert(names.index("lp-main") + 1, "lp-main+greedy")
    plotted = {}
    for size, (options, count, yardstick, (compiled, agent, slow)) in SIZES.items():
        groups, kinds = dict[Any, Any](), dict.fromkeys(["lp", "star", "best", yardstick])
        for family in FAMILIES:
            graphs = unseen(family, count, **options)
            groups |= {(kind, family): bound_cells(graphs, kind) for kind in kinds}
            for name in names:
                episodes = {"agent": agent, "agent-search": slow, "sampling": slow}.get(name, compiled)
                groups[name, family] = policy_cells(
                    graphs, name, None if size == "tiny" and name in _EXACT else episodes
                )
        results, rows = run_groups(groups, arguments), list[list[Any]]()
        for name in names:
            shares = {f: share(results[name, f], results[yardstick, f]) for f in FAMILIES if (name, f) in results}
            cells = [
                with_margin(*shares[f][:2], 4 if size == "tiny" and "agent" in name else 3) if f in shares else ""
                for f in FAMILIES
            ]
            rows.append(
                [f"`{name}`", *cells, duration(float(np.median([s.seconds_per_decision for s in shares.values()])))]
            )
            plotted[size, name] = share(*([r for f in shares for r in results[key, f]] for key in (name, yardstick)))
            rows[-1].insert(-1, with_margin(*plotted[size, name][:2], 4) if len(shares) == len(FAMILIES) else "")
        for kind in (kind for kind in kinds if kind != yardstick):
            ratios = [
                np.mean([a.value / b.value for a, b in zip(results[kind, f], results[yardstick, f], strict=True)])
                for f in FAMILIES
            ]
            rows.append([f"bound `{kind}`", *(f"{ratio:.3f}" for ratio in ratios), f"{np.mean(ratios):.4f}", ""])
        print_table(f"{size}: share of `{yardstick}`", ["Policy", *FAMILIES, "All", "Decision"], rows)
    _plot(plotted, arguments.figures / "results.png")
    _picture(arguments.figures / "episode.png")


def _plot(shares: dict[tuple[str, str], Share], path: Path) -> None:
    figure = Figure(figsize=(10, 2.9), dpi=100, layout="constrained")
    titles = (
        "20 edges: share of the optimum",
        "150 edges: share of the best bound",
        "3,000 edges: share of the best bound",
    )
    for axes, size, title in zip(figure.subplots(1, 3, sharey=True), SIZES, titles, strict=True):
        means, margins, _ = np.transpose([shares[size, name] for name in _PLOTTED])
        bars = axes.barh(
            _PLOTTED, means, xerr=margins, color=["#009e73" if n == "agent" else "#9aa5b1" for n in _PLOTTED]
        )
        axes.bar_label(bars, fmt="%.3f", label_type="center", fontsize=8)
        axes.axvline(1, color="black", linestyle="--", linewidth=1)
        axes.set_title(title, fontsize=10)
        axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(path)


def _picture(path: Path) -> None:
    (graph,) = unseen("weighted", 1, vertices=14, edges=26)
    env, agent = gymnasium.make("StochMatch-v0", instance=graph, render_mode="rgb_array"), make_policy("agent", graph)
    observation, _ = env.reset(seed=3)
    for _ in range(5):
        observation, *_ = env.step(agent.act(observation))
    imsave(path, np.asarray(env.render()))
