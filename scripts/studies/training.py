"""Reinforcement learning alone, imitation alone and the stock MLP, over three seeds at a small budget."""

from argparse import Namespace
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from joblib import Parallel, delayed
from matplotlib.figure import Figure

from stochmatch_agents import TrainSettings, train
from stochmatch_baselines.estimation.statistics import estimate

from .grid import bound_cells, policy_cells, run_groups, share, unseen
from .markdown import print_table, with_margin

SEEDS = 0, 1, 2
_NETWORK: dict[str, Any] = {"width": 24, "depth": 4, "generator": "random"}
METHODS: dict[str, dict[str, Any]] = {
    "Stock MLP": {"architecture": "mlp", "steps": 60_000},
    "Reinforcement learning": {"stage": "rl", "steps": 60_000, **_NETWORK},
    "Imitation": {"stage": "imitation", "graphs": 1500, **_NETWORK},
}


def run(arguments: Namespace) -> None:
    folders = {
        (method, seed): arguments.work / f"{method.split()[0].lower()}-{seed}"
        for method, seed in product(METHODS, SEEDS)
    }
    runs = (
        delayed(train)(folder, TrainSettings(seed=seed, **METHODS[method]), resume=True)
        for (method, seed), folder in folders.items()
    )
    curves = dict(zip(folders, Parallel(arguments.jobs)(runs), strict=True))
    tiny, medium = unseen("weighted", 40), unseen("weighted", 5, vertices=50, edges=150)
    groups: dict[Any, Any] = {"optimum": bound_cells(tiny, "optimum"), "hindsight": bound_cells(medium, "hindsight")}
    for name in *map(str, folders.values()), "greedy-expected", "lp-order":
        groups[name, "optimum"] = policy_cells(tiny, name, None)
        if "stock" not in Path(name).name:
            groups[name, "hindsight"] = policy_cells(medium, name, 40 if name.startswith(str(arguments.work)) else None)
    results = run_groups(groups, arguments)

    def cell(names: list[str], yardstick: str) -> str:
        shares = [share(results[name, yardstick], results[yardstick]) for name in names if (name, yardstick) in results]
        if len(shares) < 2:
            return with_margin(*shares[0][:2], 4) if shares else ""
        return with_margin(*estimate(np.array([each.mean for each in shares]))[::2], 4)

    rows = [
        [f"`{name}`", "", cell([name], "optimum"), cell([name], "hindsight")]
        for name in ("greedy-expected", "lp-order")
    ]
    for method in METHODS:
        names, seconds = (
            [str(folders[method, s]) for s in SEEDS],
            np.mean([curves[method, s][-1]["seconds"] for s in SEEDS]),
        )
        rows.append([method, f"{seconds:.0f} s", cell(names, "optimum"), cell(names, "hindsight")])
    print_table(
        "Ways to train", ["Method", "Training", "Tiny: share of `optimum`", "Medium: share of `hindsight`"], rows
    )
    _plot(curves, arguments.figures / "learning.png")


def _plot(curves: dict[tuple[str, int], list[dict[str, Any]]], path: Path) -> None:
    figure = Figure(figsize=(9, 3.4), dpi=100, layout="constrained")
    whole, top = figure.subplots(1, 2)
    colours = dict(zip(METHODS, ("#6b7785", "#d55e00", "#0072b2"), strict=True))
    for (method, seed), curve in curves.items():
        seconds, scores = np.transpose([(point["seconds"], point["score"]) for point in curve])
        whole.plot(seconds, scores, color=colours[method], label=method if seed == SEEDS[0] else None)
        if method != "Stock MLP":
            top.plot(seconds[1:], scores[1:], color=colours[method], marker=".")
    whole.set(xlabel="seconds of training", ylabel="validation share of lp", title="One line for each seed")
    top.set(xlabel="seconds of training", title="The graph network, enlarged")
    whole.legend(frameon=False)
    figure.savefig(path)
