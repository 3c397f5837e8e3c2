"""An agent from `stochmatch train --model M` beside the baselines of the rounds, online and query models."""

from argparse import Namespace
from typing import Any

from joblib import Parallel, delayed

from stochmatch_agents import TrainSettings, train
from stochmatch_baselines import policy_specs
from stochmatch_env import Model
from stochmatch_env.core import model_spec

from .grid import bound_cells, policy_cells, run_groups, share, unseen
from .markdown import print_table, with_margin

YARDSTICKS = {"rounds": "best", "online": "optimum", "query": "omniscient"}
_GRAPHS, _EPISODES = 20, 200


def run(arguments: Namespace) -> None:
    runs = (delayed(train)(arguments.work / name, TrainSettings(Model(name)), resume=True) for name in YARDSTICKS)
    Parallel(arguments.jobs)(runs)
    for name, yardstick in YARDSTICKS.items():
        model, graphs = Model(name), unseen(model_spec(name).generator, _GRAPHS)
        policies = {
            f"`{s.name}`": s.name for s in policy_specs() if name in s.models and s.name not in ("agent", "optimal")
        }
        policies["Trained agent"] = str(arguments.work / name)
        groups: dict[str, Any] = {
            label: policy_cells(graphs, policy, _EPISODES, model) for label, policy in policies.items()
        }
        results = run_groups(groups | {yardstick: bound_cells(graphs, yardstick, model, _EPISODES)}, arguments)
        rows = [(label, with_margin(*share(results[label], results[yardstick])[:2])) for label in policies]
        print_table(name, ["Policy", f"Share of `{yardstick}`"], rows)
