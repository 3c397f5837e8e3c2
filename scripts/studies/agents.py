"""Each shipped agent beside its best baseline and its tightest bound: at three sizes, and under unusual settings."""

import zlib
from argparse import Namespace
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from stochmatch_agents.training.graphs.shapes import draw_ends
from stochmatch_env import Instance, Model
from stochmatch_env.instances import as_graph
from stochmatch_env.randomness import Purpose, stream

from .grid import bound_cells, lead, policy_cells, run_groups, share, tightest, unseen
from .markdown import print_table, with_margin

RIVALS = {
    "commit": ("greedy-expected", "greedy-weight", "matching+greedy", "lp-order"),
    "rounds": ("round-greedy", "priced"),
    "online": ("best-list", "priced", "least-demanded"),
    "query": ("greedy-expected", "nonadaptive", "adaptive"),
}
BOUNDS = {
    "commit": ("best", "hindsight"),
    "rounds": ("best", "hindsight"),
    "online": ("best", "hindsight"),
    "query": ("best", "omniscient"),
}
_TINY: dict[str, dict[str, Any]] = {
    "rounds": {"vertices": 8, "edges": 14},
    "online": {},
    "query": {"vertices": 7, "edges": 10},
}
_MEDIUM: dict[str, Any] = {"vertices": 50, "edges": 150}
_LARGE: dict[str, Any] = {"vertices": 1000, "edges": 3000}
_TINY_GRAPHS, _GRAPHS, _EPISODES, _LARGE_EPISODES = 20, 2, 100, 12
_SHAPED_VERTICES = 80


class Case(NamedTuple):
    label: str
    model: Model
    graphs: list[Any]
    episodes: int | None = _EPISODES  # None for exact scores, against the optimum.


def _sizes() -> Iterator[Case]:
    for name, tiny in _TINY.items():
        model = Model(name)
        graphs = unseen(model.spec.generator, _TINY_GRAPHS, **tiny)
        yield Case(f"{name}, {graphs[0].num_edges} edges", model, graphs, None)
        yield Case(f"{name}, 150 edges", model, unseen(model.spec.generator, 2 * _GRAPHS, **_MEDIUM))
        yield Case(f"{name}, 3,000 edges", model, unseen(model.spec.generator, 1, **_LARGE), _LARGE_EPISODES)


def _shaped(shape: str) -> list[Instance]:
    rng, graphs = stream(0, Purpose.BENCHMARK_INSTANCES, zlib.crc32(shape.encode())), []
    for plain in map(as_graph, unseen("weighted", _GRAPHS, vertices=_SHAPED_VERTICES, edges=_MEDIUM["edges"])):
        ends = draw_ends(shape, rng, _SHAPED_VERTICES, plain.num_edges)
        graphs.append(plain.replace(edges=ends, p=plain.p[: len(ends)], w=plain.w[: len(ends)]))
    return graphs


def _reweighted(weights: Callable[[Instance], Any]) -> list[Instance]:
    graphs: list[Any] = unseen("heavy", _GRAPHS, **_MEDIUM)
    return [graph.replace(w=weights(graph)) for graph in graphs]


def _unusual() -> Iterator[Case]:
    def medium(generator: str = "weighted", **options: Any) -> list[Any]:
        return unseen(generator, _GRAPHS, **_MEDIUM | options)

    commit, online = Model(), Model("online")
    for shape in "lattice", "lopsided":
        yield Case(f"commit, {shape}", commit, _shaped(shape))
    yield Case("commit, w = 1/p", commit, _reweighted(lambda graph: 1 / graph.p))
    yield Case("commit, w lognormal(0, 3)", commit, _reweighted(lambda graph: (graph.w / 10) ** 3))
    yield Case("commit, p = 1", commit, medium(p=1))
    yield Case("commit, p on [0.95, 1]", commit, medium(p=(0.95, 1)))
    for name in "rounds", "query":
        yield Case(f"{name}, 10 rounds", Model(name, 10), medium())
        yield Case(f"{name}, 5 edges a round", Model(name, round_size=5), medium())
    yield Case("query, unlimited patience, 20 edges a round", Model("query", round_size=20), medium("patient"))
    yield Case("online, 8 buyers of each type", online, medium("market", rate=8))
    yield Case("online, 4 buyers of each type, stocks of 4", online, medium("market", rate=4, capacity=4))
    yield Case("online, windows, 100 steps and 50 items", online, unseen("er", _GRAPHS, buyers=100, items=50))
    yield Case(
        "online, 40 edges, 100 buyers of each type",
        online,
        medium("market", vertices=20, edges=40, rate=100, p=(0.005, 0.05)),
    )


def run(arguments: Namespace) -> None:
    headings = "Case", "Yardstick", "Agent's share", "Best baseline", "Agent's lead"
    for title, cases in ("Three sizes", _sizes()), ("Unusual graphs and settings", _unusual()):
        print_table(title, headings, (_row(case, arguments) for case in cases))


def _row(case: Case, arguments: Namespace) -> list[str]:
    rivals, kinds = RIVALS[case.model.name], BOUNDS[case.model.name] if case.episodes else ("optimum",)
    groups = {name: policy_cells(case.graphs, name, case.episodes, case.model) for name in ("agent", *rivals)}
    results = run_groups(groups | {kind: bound_cells(case.graphs, kind, case.model) for kind in kinds}, arguments)
    yardstick = tightest(*(results[kind] for kind in kinds))
    shares = {name: share(results[name], yardstick) for name in groups}
    rival = max(rivals, key=lambda name: shares[name].mean)
    used = ", ".join(sorted({f"`{bound.kind}`" for bound in yardstick}))
    return [
        case.label,
        used,
        with_margin(*shares["agent"][:2]),
        f"`{rival}`",
        str(lead(results["agent"], results[rival])),
    ]
