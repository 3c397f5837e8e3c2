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

from .agents import NETWORK_ALONE
from .grid import Share, bound_cells, policy_cells, run_groups, share, tightest, unseen
from .markdown import print_table, with_margin

_LONG = {"patience": (5, 10)}
FAMILIES: dict[str, tuple[str, dict[str, Any]]] = {
    **{name: (name, {}) for name in ("weighted", "unweighted", "bipartite", "unlikely", "heavy", "sure", "patient")},
    "long": ("weighted", _LONG),
}
_DENSE = {"vertices": 30, "edges": 225, "p": (0.01, 0.15), **_LONG}
# Vertices and edges, graphs per family, and the episodes of policies that are too slow to leave to the precision.
SIZES: dict[str, tuple[dict[str, int], int, dict[str, int]]] = {
    "tiny": ({}, 10, {"sampling": 200}),
    "medium": ({"vertices": 50, "edges": 150}, 3, {"agent": 64, "sampling": 24}),
    "large": ({"vertices": 1000, "edges": 3000}, 1, {"agent": 16, "sampling": 8}),
}
_PLOTTED = ("random", "lp-main", "greedy", "matching", "greedy-expected", "lp-order", "agent")


def _graphs(family: str, size: str) -> list[Any]:
    (generator, own), (options, count, _) = FAMILIES[family], SIZES[size]
    if (family, size) == ("long", "tiny"):  # The exact solver reaches less far with long patience.
        options = {"vertices": 9, "edges": 15}
    return unseen(generator, count, **options, **own)


def run(arguments: Namespace) -> None:
    names = [spec.name for spec in policy_specs() if "commit" in spec.models and spec.name != "optimal"]
    names.insert(names.index("lp-main") + 1, "lp-main+greedy")
    names.insert(names.index("agent") + 1, NETWORK_ALONE)
    plotted = {(size, name): each for size in SIZES for name, each in _table(size, names, arguments).items()}
    _dense_table(arguments)
    _plot(plotted, arguments.figures / "results.png")
    _picture(arguments.figures / "episode.png")


def _table(size: str, names: list[str], arguments: Namespace) -> dict[str, Share]:
    """Prints the size's table, and returns each policy's share over all families."""
    kinds = ["lp", "star", "best", "optimum" if size == "tiny" else "hindsight"]
    groups: dict[Any, Any] = {}
    for family in FAMILIES:
        graphs = _graphs(family, size)
        groups |= {(kind, family): bound_cells(graphs, kind) for kind in kinds}
        for name in names:
            groups[name, family] = policy_cells(graphs, name, SIZES[size][2].get("agent" if "agent" in name else name))
    results = run_groups(groups, arguments)
    yardsticks = {family: tightest(*(results[kind, family] for kind in kinds)) for family in FAMILIES}
    rows, overall = [], {}
    for name in names:
        shares = {f: share(results[name, f], yardsticks[f]) for f in FAMILIES if (name, f) in results}
        scores = [score for f in shares for score in results[name, f]]
        overall[name] = share(scores, [bound for f in shares for bound in yardsticks[f]])
        digits = 4 if "agent" in name else 3
        cells = [with_margin(*shares[f][:2], digits) if f in shares else "" for f in FAMILIES]
        total = with_margin(*overall[name][:2], 4) if len(shares) == len(FAMILIES) else ""
        rows.append([f"`{name}`", *cells, total, duration(overall[name].seconds_per_decision)])
    for kind in kinds[:3]:
        ratios = [
            np.mean([a.value / b.value for a, b in zip(results[kind, f], yardsticks[f], strict=True)]) for f in FAMILIES
        ]
        rows.append([f"bound `{kind}`", *(f"{ratio:.3f}" for ratio in ratios), f"{np.mean(ratios):.4f}", ""])
    print_table(size, ["Policy", *FAMILIES, "All", "Decision"], rows)
    return overall


def _dense_table(arguments: Namespace) -> None:
    rows = []
    for label, weights in ("w on [0.1, 1]", {}), ("w = 1", {"w": 1}):
        graphs = unseen("bipartite", 2, **_DENSE, **weights)
        groups = {kind: bound_cells(graphs, kind) for kind in ("best", "hindsight")}
        groups |= {"lp-order": policy_cells(graphs, "lp-order"), "agent": policy_cells(graphs, "agent", 96)}
        results = run_groups(groups, arguments)
        pairs = ("agent", "best"), ("agent", "hindsight"), ("lp-order", "hindsight")
        rows.append([label, *(with_margin(*share(results[name], results[kind])[:2]) for name, kind in pairs)])
    print_table("dense", ["Weights", "`agent` / `best`", "`agent` / `hindsight`", "`lp-order` / `hindsight`"], rows)


def _plot(shares: dict[tuple[str, str], Share], path: Path) -> None:
    figure = Figure(figsize=(10, 2.9), dpi=100, layout="constrained")
    titles = (
        "20 edges: share of the optimum",
        "150 edges: share of the bound",
        "3,000 edges: share of the bound",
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
