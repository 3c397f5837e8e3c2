"""A search for markets and settings in which a baseline beats an agent.

The worst of many noisy leads looks worse than it is. So each setting in which the agent trails is played
again, for longer and on other coins.
"""

import zlib
from argparse import Namespace
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from stochmatch_baselines.evaluation.cells import Cell
from stochmatch_env import BaseInstance, Model, generate
from stochmatch_env.generators.staffing import CHANCES, VALUES
from stochmatch_env.randomness import Purpose, stream

from .agents import RIVALS
from .grid import Lead, lead, run_groups
from .markdown import print_table

_EPISODES, _MORE_EPISODES, _FEWEST_REPLAYED = 32, 400, 3
_TOLERANCE = 0.1  # In percent. A loss is proven if its whole interval lies further than this below 0.
_VERTICES, _DEGREES, _SEATS = 48, (3, 6, 12, 24), (1, 1, (1, 3))
_WORKERS = 12, 24, 36, None  # None is for a graph without sides.
_OPTIONS: dict[str, tuple[Any, ...]] = {
    "p": ((0.1, 0.9), (0.1, 0.9), (0.05, 0.45), (0.6, 1.0)),
    "w": (1, (1, 2), (1, 5)),
    "patience": (1, 2, 3, (1, 3), None),
}
_MARKET_OPTIONS: dict[str, tuple[Any, ...]] = {"chances": CHANCES, "values": VALUES, "job_patience": (2, 4, None)}
_SET_OPTIONS: dict[str, tuple[Any, ...]] = {"edges": (48, 96), "size": (3, 4), **_OPTIONS}
_POOL_OPTIONS: dict[str, tuple[Any, ...]] = {
    "pairs": (16, 24),
    "failure_rate": (0.2, 0.5, 0.8),
    "patience": (1, 2, 3, None),
    "max_cycle": (2, 3),
}
_ARRIVAL_OPTIONS: dict[str, tuple[Any, ...]] = {
    **_OPTIONS,
    "p": (*_OPTIONS["p"], 1),
    "edges": (72, 144, 288),
    "rate": (1, 1, 2, 6),
    "capacity": _SEATS,
}
_RULES: dict[str, tuple[Any, ...]] = {
    "rounds": (2, 3, 6),
    "round_size": (3, 6, 12, None),
    "probe_cost": (0, 0, 0.04),
    "untested": (True,),
}

Options: TypeAlias = dict[str, Any]


class Setting(NamedTuple):
    market: BaseInstance
    model: Model
    label: str


def _one_of(rng: np.random.Generator, choices: tuple[Any, ...]) -> Any:
    return choices[rng.integers(len(choices))]


def _drawn(rng: np.random.Generator, choices: dict[str, tuple[Any, ...]]) -> Options:
    return {option: _one_of(rng, each) for option, each in choices.items()}


def _graph(rng: np.random.Generator, *, seated: bool = False) -> tuple[str, Options]:
    """A generator and its options, as the next two give."""
    edges, options = _one_of(rng, _DEGREES) * _VERTICES // 2, _drawn(rng, _OPTIONS)
    if not (workers := _one_of(rng, _WORKERS)):
        return "random", options | {"vertices": _VERTICES, "edges": edges}
    jobs = _VERTICES - workers
    options |= _drawn(rng, _MARKET_OPTIONS) | {"workers": workers, "jobs": jobs, "edges": min(edges, workers * jobs)}
    return "staffing", options | ({"seats": _one_of(rng, _SEATS)} if seated else {})


def _sets(rng: np.random.Generator) -> tuple[str, Options]:
    return "sets", _drawn(rng, _SET_OPTIONS) | {"vertices": _VERTICES}


def _pool(rng: np.random.Generator) -> tuple[str, Options]:
    return "saidman", _drawn(rng, _POOL_OPTIONS)


def _arrivals(rng: np.random.Generator) -> tuple[str, Options]:
    return "market", _drawn(rng, _ARRIVAL_OPTIONS) | {"vertices": _VERTICES}


class Search(NamedTuple):
    model: str
    rules: list[str]
    draw: Callable[[np.random.Generator], tuple[str, Options]]
    settings: int = 200


SEARCHES = {
    "commit": Search("commit", ["probe_cost"], partial(_graph, seated=True)),
    "rounds": Search("rounds", ["rounds", "round_size", "probe_cost"], partial(_graph, seated=True)),
    "online": Search("online", ["probe_cost"], _arrivals, 100),
    "query": Search("query", ["rounds", "round_size"], _graph),
    "query, with untested edges": Search("query", ["rounds", "round_size", "untested"], _graph, 60),
    "query, on sets": Search("query", ["rounds", "round_size"], _sets, 30),
    "query, on kidney pools": Search("query", ["rounds", "round_size"], _pool, 30),
}


def draw_setting(search: Search, rng: np.random.Generator) -> Setting:
    generator, options = search.draw(rng)
    rules = _drawn(rng, {rule: _RULES[rule] for rule in search.rules})
    label = ", ".join(f"{option}={value}" for option, value in (options | rules).items())
    return Setting(generate(generator, seed=rng, **options), Model(search.model, **rules), label)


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
    for name, search in SEARCHES.items():
        rng = stream(0, Purpose.BENCHMARK_INSTANCES, zlib.crc32(f"settings {name}".encode()))
        settings = [draw_setting(search, rng) for _ in range(search.settings)]
        leads = np.array([each.mean for each, _ in _leads(settings, _EPISODES, 0, arguments)])
        trailing = max(np.count_nonzero(leads < -_TOLERANCE), _FEWEST_REPLAYED)
        worst = [settings[number] for number in np.argsort(leads)[:trailing]]
        again = sorted(zip(_leads(worst, _MORE_EPISODES, 1, arguments), [each.label for each in worst], strict=True))
        losses = sum(own.mean + own.half_width < -_TOLERANCE for (own, _), _ in again)
        summary.append((name, str(search.settings), f"{leads.mean():+.1f}%", str(again[0][0][0]), str(losses)))
        details += [(name, label, f"`{rival}`", str(own)) for (own, rival), label in again]
    print_table(
        "The agent's lead over the best baseline", ("Model", "Settings", "Mean", "Worst", "Proven losses"), summary
    )
    print_table("The worst settings", ("Model", "Setting", "Best baseline", "Agent's lead"), details)
