"""Whether reinforcement learning improves a shipped agent on graphs that are too large for its exact solver."""

from argparse import Namespace
from pathlib import Path
from typing import Any

from joblib import Parallel, delayed

from stochmatch_agents import TrainSettings, train
from stochmatch_agents.runtime.bundles import read_bundle, write_bundle
from stochmatch_env import Model

from .grid import lead, policy_cells, run_groups, unseen
from .markdown import print_table

_MEDIUM: dict[str, Any] = {"vertices": 50, "edges": 150}
# The model, and the family that it trains and is scored on. Without one it trains on the mixture.
CASES = ("commit", None), ("commit", "patient"), ("rounds", "weighted"), ("query", "weighted")
_FAMILIES = "weighted", "unweighted", "unlikely", "heavy", "sure", "patient"
_STEPS, _GRAPHS, _EPISODES = 100_000, 12, 64


def _fine_tune(model: str, family: str | None, folder: Path) -> str:
    """A checkpoint of the run's last network, which validation may not have chosen."""
    source: dict[str, Any] = {"generator": family, "options": _MEDIUM} if family else {}
    train(folder, TrainSettings(Model(model), stage="rl", steps=_STEPS, init="pretrained", **source), resume=True)
    arrays = read_bundle(folder / "resume")[1]
    last = {name.removeprefix("network/"): array for name, array in arrays.items() if name.startswith("network/")}
    write_bundle(folder / "last", {"network": read_bundle(folder)[0]["network"]}, last)
    return str(folder / "last")


def run(arguments: Namespace) -> None:
    runs = (delayed(_fine_tune)(model, family, arguments.work / f"tuned-{model}-{family}") for model, family in CASES)
    rows = []
    for (model, family), tuned in zip(CASES, Parallel(arguments.jobs)(runs), strict=True):
        families = [family] if family else _FAMILIES
        graphs = [graph for each in families for graph in unseen(each, _GRAPHS // len(families), **_MEDIUM)]
        groups = {name: policy_cells(graphs, name, _EPISODES, Model(model)) for name in (tuned, "network")}
        after, before = run_groups(groups, arguments).values()
        rows.append((model, f"`{family}`" if family else "the mixture", str(lead(after, before))))
    print_table("Reinforcement learning after imitation", ("Model", "Graphs", "Gain"), rows)
