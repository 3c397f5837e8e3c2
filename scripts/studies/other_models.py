"""An agent from `stochmatch train --model M` beside the baselines of the rounds, online and query models."""

from argparse import Namespace
from typing import Any

import numpy as np
from joblib import Parallel, delayed

from stochmatch_agents import TrainSettings, train
from stochmatch_baselines import policy_specs
from stochmatch_env import Model

from .grid import bound_cells, policy_cells, run_groups, share, tightest, unseen
from .markdown import print_table, with_margin

BOUNDS = {"rounds": ("best", "hindsight"), "online": ("best", "optimum"), "query": ("best", "omniscient")}
_GRAPHS, _EPISODES, _AGENT_EPISODES = 10, 1000, 2000


def run(arguments: Namespace) -> None:
    runs = (delayed(train)(arguments.work / name, TrainSettings(Model(name)), resume=True) for name in BOUNDS)
    Parallel(arguments.jobs)(runs)
    for name, kinds in BOUNDS.items():
        model = Model(name)
        graphs = unseen(model.spec.generator, _GRAPHS)
        names = [spec.name for spec in policy_specs() if name in spec.models and spec.name not in ("agent", "optimal")]
        groups: dict[str, Any] = {f"`{policy}`": policy_cells(graphs, policy, _EPISODES, model) for policy in names}
        groups["Trained agent"] = policy_cells(graphs, str(arguments.work / name), _AGENT_EPISODES, model)
        results = run_groups(groups | {kind: bound_cells(graphs, kind, model) for kind in ("lp", *kinds)}, arguments)
        yardstick = tightest(*(results[kind] for kind in kinds))
        rows = [(label, with_margin(*share(results[label], yardstick)[:2])) for label in groups]
        for kind in "lp", "best":
            ratios = [each.value / least.value for each, least in zip(results[kind], yardstick, strict=True)]
            rows.append((f"bound `{kind}`", f"{np.mean(ratios):.3f}"))
        print_table(name, ["Policy", "Share"], rows)
