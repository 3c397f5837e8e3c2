"""Two-sided markets and capacities, for the models whose agents play them."""

from typing import Any

import numpy as np

from stochmatch_env import UNLIMITED, BaseInstance, generate
from stochmatch_env.instances import as_graph

from .mixture import SHORT_PATIENCE, Size, choose, draw_graph

# How often each is drawn.
_SMALL_KINDS = {"graph": 64, "market": 11, "graph with seats": 14, "market with seats": 11, "roomy jobs": 10}
_CHANCES = {"pair": 4, "worker": 2, "product": 2.5, "distance": 1.5}
_CHANCE_RANGES = {(0.1, 0.9): 6, (0.05, 0.45): 2, (0.1, 0.6): 2, (0.5, 1.0): 1, (0.02, 0.2): 0.5}
_VALUE_RANGES = {(1, 5): 4, (1, 1): 2.5, (1, 2): 2, (1, 20): 1}
_PATIENCES = {1: 1, 2: 5, 3: 2, (1, 3): 2, (2, 6): 1, None: 0.7}
_JOB_PATIENCES = {None: 6, 2: 0.7, 3: 1.5, (1, 3): 1, (3, 8): 1.5}
_GRAPH_SEATS = {(1, 2): 3, (1, 3): 5, (2, 2): 1, (1, 5): 1}
_MARKET_SEATS = {(1, 3): 3, (2, 3): 2, (2, 5): 2, (3, 8): 1}
_WORKER_SEATS = {1: 7, (1, 2): 1.5, (1, 3): 1.5}
_BY_JOB_SHARE, _COPIES_SHARE = 0.75, 0.12

_SEATED_EDGES = 0.76  # The exact solvers take fewer edges where there are capacities.
_SMALL_JOBS = 0.2, 0.65  # Of the vertices.
_MOST_OFFERS = 0.9  # Of the pairs.

# Jobs with more seats than patience. Only failures use such a job up, so a likely edge may beat one of greater p·w.
_ROOMY_SEATS, _ROOMY_PATIENCES = (3, 30), {1: 2, 2: 2, 3: 3, (1, 4): 2, (4, 8): 1}
_ROOMY_EDGES, _ROOMY_SHARE = (9, 16), 0.2  # Of a small market; and of the markets of real size.
_MOST_PREMIUM = 2.0  # An edge's w is multiplied by p to a power down to minus this.

_SEATED_SHARE, _SPARSE_SHARE = 0.5, 0.3
_REAL_WORKERS, _REAL_DENSITY, _REAL_EDGES, _MOST_LOPSIDED = (14, 50), (0.25, 1.0), 1200, 2.0


def market_options(rng: np.random.Generator, *, seated: bool) -> dict[str, Any]:
    """All options of the generator `staffing` but its size."""
    options: dict[str, Any] = {
        "chances": choose(rng, _CHANCES),
        "values": "job" if rng.random() < _BY_JOB_SHARE else "pair",
        "p": choose(rng, _CHANCE_RANGES),
        "w": choose(rng, _VALUE_RANGES),
        "patience": choose(rng, _PATIENCES),
        "job_patience": choose(rng, _JOB_PATIENCES),
    }
    if seated:
        return options | {"seats": choose(rng, _MARKET_SEATS), "worker_seats": choose(rng, _WORKER_SEATS)}
    return options | {"copies": int(rng.integers(2, 4)) if rng.random() < _COPIES_SHARE else 1}


def draw_graph_or_market(rng: np.random.Generator, size: Size) -> BaseInstance:
    kind = choose(rng, _SMALL_KINDS)
    if kind == "roomy jobs":
        edges = min(int(rng.integers(*_ROOMY_EDGES)), size.edges)
        return _roomy_jobs(rng, int(rng.integers(1, 3)), int(rng.integers(edges * 2 // 3, edges + 1)), edges)
    seated = kind.endswith("seats")
    if seated:
        vertices, edges, patient_edges = (round(_SEATED_EDGES * each) for each in size[:3])
        size = size._replace(vertices=max(vertices, 6), edges=edges, patient_edges=patient_edges)
    if kind.startswith("market"):
        return _market(rng, size, market_options(rng, seated=seated))
    graph = draw_graph(rng, size)
    return _with_seats(rng, graph) if seated else graph


def _market(rng: np.random.Generator, size: Size, options: dict[str, Any]) -> BaseInstance:
    is_impatient = [np.mean(options[name] or UNLIMITED) < SHORT_PATIENCE for name in ("patience", "job_patience")]
    edges = round(np.interp(sum(is_impatient), (0, 2), (min(size.patient_edges, size.edges), size.edges)))
    copies, vertices = options.get("copies", 1), min(size.vertices + 2, size.room)
    jobs = max(round(vertices * rng.uniform(*_SMALL_JOBS) / copies), 2)
    workers = max(vertices - jobs * copies, 3)
    edges = min(edges // copies, round(_MOST_OFFERS * workers * jobs))
    return generate("staffing", seed=rng, workers=workers, jobs=jobs, edges=edges, **options)


def draw_real_size(rng: np.random.Generator, large: Size) -> BaseInstance:
    """A dense market whose two sides have comparable capacity, or sometimes a sparse graph of the size `large`."""
    if rng.random() < _ROOMY_SHARE:
        jobs, workers = int(rng.integers(1, 7)), int(rng.integers(20, 100))
        return _roomy_jobs(rng, jobs, workers, round(jobs * workers * rng.uniform(*_REAL_DENSITY)))
    seated = rng.random() < _SEATED_SHARE
    if rng.random() < _SPARSE_SHARE:
        graph = draw_graph(rng, large)
        return _with_seats(rng, graph) if seated else graph
    options = market_options(rng, seated=seated)
    workers, copies = int(rng.integers(*_REAL_WORKERS)), options.get("copies", 1)
    balanced = workers * np.mean(options.get("worker_seats", 1)) / np.mean(options.get("seats", 1))
    jobs = max(round(balanced * _MOST_LOPSIDED ** rng.uniform(-1, 1) / copies), 2)
    edges = min(round(workers * jobs * rng.uniform(*_REAL_DENSITY)), _REAL_EDGES // copies)
    return generate("staffing", seed=rng, workers=workers, jobs=jobs, edges=edges, **options)


def _roomy_jobs(rng: np.random.Generator, jobs: int, workers: int, edges: int) -> BaseInstance:
    """A market of a few jobs with many seats and little patience, in which unlikely edges may be worth more."""
    least, most = _ROOMY_SEATS
    seats = round(least * (most / least) ** rng.random())
    options = market_options(rng, seated=True) | {"seats": seats, "job_patience": choose(rng, _ROOMY_PATIENCES)}
    size = {"workers": workers, "jobs": jobs, "edges": min(edges, workers * jobs)}
    market = as_graph(generate("staffing", seed=rng, **size, **options))
    return market.replace(w=market.w * market.p ** -rng.uniform(0, _MOST_PREMIUM))


def _with_seats(rng: np.random.Generator, graph: BaseInstance) -> BaseInstance:
    return as_graph(graph).replace(capacity=rng.integers(*choose(rng, _GRAPH_SEATS), graph.num_vertices, endpoint=True))
