"""Trials and MaskablePPO on the same network, from scratch on `turnover-v1`, over three seeds."""

import json
from argparse import Namespace
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from stochmatch_agents import TrainSettings, train
from stochmatch_agents.runtime.bundles import read_bundle, write_bundle
from stochmatch_agents.training.state import RESUME
from stochmatch_env import Model, suite
from stochmatch_env.generators import MIXTURES

from .grid import lead, policy_cells, run_groups, unseen
from .markdown import print_table

SUITE, SEEDS = "turnover-v1", (0, 1, 2)
METHODS: dict[str, dict[str, Any]] = {"Trials": {}, "MaskablePPO": {"steps": 120_000, "width": 24, "depth": 2}}
_POINTS, _GRAPHS, _EPISODES = 4, 6, 128  # The graphs are of each family.
_LAST_EPISODES = 512


def _snapshots(folder: Path, settings: TrainSettings) -> list[Path]:
    """Train, and keep the network as it is at even intervals, whether or not the run would select it."""

    def report(done: int, total: int, status: str) -> None:
        point = done * _POINTS // total
        if point > (done - 1) * _POINTS // total:
            state, arrays = read_bundle(folder / RESUME)
            weights = {name.partition("/")[2]: array for name, array in arrays.items() if name.startswith("network/")}
            manifest = {"network": read_bundle(folder)[0]["network"], "seconds": state["progress"]["seconds"]}
            write_bundle(folder / f"point-{point}", manifest, weights)

    train(folder, settings, resume=True, report=report)
    return [folder / f"point-{point + 1}" for point in range(_POINTS)]


def run(arguments: Namespace) -> None:
    runs = {
        (method, seed): _snapshots(
            arguments.work / f"turnover-{method.lower()}-{seed}",
            TrainSettings(Model("rounds"), generator=SUITE, seed=seed, **options),
        )
        for method, options in METHODS.items()
        for seed in SEEDS
    }
    model = suite(SUITE).model
    graphs = [graph for family in MIXTURES[SUITE].families for graph in unseen(SUITE, _GRAPHS, family=family)]
    names = "priced", "round-greedy", *(str(path) for paths in runs.values() for path in paths)
    found = run_groups({name: policy_cells(graphs, name, _EPISODES, model) for name in names}, arguments)
    leads = {name: lead(found[name], found["priced"]).mean for name in names}
    curves = {
        run: np.array(
            [(json.loads((path / "agent.json").read_text())["seconds"] / 60, leads[str(path)]) for path in paths]
        )
        for run, paths in runs.items()
    }
    last = {
        name: policy_cells(graphs, name, _LAST_EPISODES, model)
        for name in ("priced", *(str(paths[-1]) for paths in runs.values()))
    }
    final = run_groups(last, arguments)
    rows = [
        [method, *(lead(final[str(runs[method, seed][-1])], final["priced"]) for seed in SEEDS)] for method in METHODS
    ]
    print_table("Lead over `priced` at the end", ["Method", *(f"Seed {seed}" for seed in SEEDS)], rows)
    _plot(curves, leads["round-greedy"], arguments.figures / "turnover-learning.png")


def _plot(curves: dict[tuple[str, int], np.ndarray], greedy: float, path: Path) -> None:
    """Both methods begin as `priced`."""
    figure = Figure(figsize=(9, 3.4), dpi=100, layout="constrained")
    whole, top = figure.subplots(1, 2)
    colours = dict(zip(METHODS, ("#0072b2", "#d55e00"), strict=True))
    for (method, seed), curve in curves.items():
        minutes, leads = np.vstack([[0, 0], curve]).T
        whole.plot(minutes, leads, color=colours[method], marker=".", label=method if seed == SEEDS[0] else None)
        if method == "Trials":
            top.plot(minutes, leads, color=colours[method], marker=".")
    whole.axhline(greedy, color="#6b7785", linestyle=":", label="round-greedy")
    for axes in whole, top:
        axes.axhline(0, color="black", linestyle="--", linewidth=0.8)
    whole.set(xlabel="minutes of training", ylabel="lead over priced, in %", title="One line for each seed")
    top.set(xlabel="minutes of training", title="Trials, enlarged")
    whole.legend(frameon=False)
    figure.savefig(path)
