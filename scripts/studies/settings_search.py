"""A search for markets and settings in which a baseline beats an agent.

The worst of many noisy leads looks worse than it is. So the worst few are played again, for longer and on other coins.
"""

import zlib
from argparse import Namespace
from typing import Any, NamedTuple

import numpy as np

from stochmatch_baselines.evaluation.cells import Cell
from stochmatch_env import BaseInstance, Model, generate
from stochmatch_env.generators.staffing import CHANCES, VALUES
from stochmatch_env.randomness import Purpose, stream

from .agents import RIVALS
from .grid import Lead, lead, run_groups
from .markdown import print_table

_MODELS = {
    "commit": ["probe_cost"],
    "rounds": ["rounds", "round_size", "probe_cost"],
    "query": ["rounds", "round_size"],
}
_SETTINGS, _EPISODES, _REPLAYED, _MORE_EPISODES = 200, 32, 12, 400
_TOLERANCE = 0.1  # In percent. A loss is proven if its whole interval lies further than this below 0.
_VERTICES, _DEGREES, _SEATS = 48, (3, 6, 12, 24), (1, 1, (1, 3))
_WORKERS = 12, 24, 36, None  # None is for a graph without sides.
_OPTIONS: dict[str, tuple[Any, ...]] = {
    "p": ((0.1, 0.9), (0.1, 0.9), (0.05, 0.45), (0.6, 1.0)),
    "w": (1, (1, 2), (1, 5)),
    "patience": (1, 2, 3, (1, 3), None),
}
_MARKET_OPTIONS: dict[str, tuple[Any, ...]] = {"chances": CHANCES, "values": VALUES, "job_patience": (2, 4, None)}
_RULES: dict[str, tuple[Any, ...]] = {"rounds": (2, 3, 6), "round_size": (3, 6, 12, None), "probe_cost": (0, 0, 0.04)}


class Setting(NamedTuple):
    market: BaseInstance
    model: Model
    label: str


def draw_setting(name: str, rng: np.random.Generator) -> Setting:
    def one_of(choices: tuple[Any, ...]) -> Any:
        return choices[rng.integers(len(choices))]

    edges, options = one_of(_DEGREES) * _VERTICES // 2, {option: one_of(each) for option, each in _OPTIONS.items()}
    if workers := one_of(_WORKERS):
        jobs = _VERTICES - workers
        generator, options = "staffing", options | {option: one_of(each) for option, each in _MARKET_OPTIONS.items()}
        options |= {"workers": workers, "jobs": jobs, "edges": min(edges, workers * jobs)}
        options |= {} if name == "query" else {"seats": one_of(_SEATS)}
    else:
        generator, options = "random", options | {"vertices": _VERTICES, "edges": edges}
    rules = {rule: one_of(_RULES[rule]) for rule in _MODELS[name]}
    label = ", ".join(f"{option}={value}" for option, value in (options | rules).items())
    return Setting(generate(generator, seed=rng, **options), Model(name, **rules), label)


def _leads(settings: list[Setting], episodes: int, seed: int, arguments: Namespace) -> list[tuple[Lead, str]]:
    """In each setting, the agent's lead over the best baseline, and that baseline."""
    rivals = RIVALS[settings[0].model.name]
    groups = {
        name: [Cell(each.market, each.model, "policy", name, episodes, seed) for each in settings]
        for name in ("agent", *rivals)
    }
    scores = run_groups(groups, arguments)
    return [
        min((lead([ours], [scores[rival][number]]), rival) for rival in rivals)
        for number, ours in enumerate(scores["agent"])
    ]


def run(arguments: Namespace) -> None:
    summary, details = [], []
    for name in _MODELS:
        rng = stream(0, Purpose.BENCHMARK_INSTANCES, zlib.crc32(f"settings {name}".encode()))
        settings = [draw_setting(name, rng) for _ in range(_SETTINGS)]
        leads = np.array([each.mean for each, _ in _leads(settings, _EPISODES, 0, arguments)])
        worst = [settings[number] for number in np.argsort(leads)[:_REPLAYED]]
        again = sorted(zip(_leads(worst, _MORE_EPISODES, 1, arguments), [each.label for each in worst], strict=True))
        losses = sum(own.mean + own.half_width < -_TOLERANCE for (own, _), _ in again)
        summary.append((name, f"{np.median(leads):+.1f}%", str(again[0][0][0]), str(losses)))
        details += [(name, label, f"`{rival}`", str(own)) for (own, rival), label in again]
    print_table("The agent's lead over the best baseline", ("Model", "Median", "Worst", "Proven losses"), summary)
    print_table("The worst settings", ("Model", "Setting", "Best baseline", "Agent's lead"), details)
