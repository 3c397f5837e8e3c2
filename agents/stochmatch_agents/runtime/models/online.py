"""The online model's agent is shown the time-indexed LP's prices, and the list that `priced` would offer under them.

Those prices ignore which items have been sold. The network's work is to correct for that.
"""

import numpy as np

from stochmatch_baselines.common import solve_star
from stochmatch_baselines.models.online import Prices, solve_prices
from stochmatch_env import UNLIMITED, BaseInstance, Instance, Model, Observation, View
from stochmatch_env.core import MAX_WEIGHT, Array
from stochmatch_env.models.online import market_of, with_whole_total

from .support import Sight, Support, if_tiny

_DESCENT_STEPS = 150
_MAX_REMEMBERED_EDGES = 200_000
_MARGINS = -2.0, 1.0  # The range of (w − price) / w that is shown.
_QUICK_WORK = 5_000_000  # Arrivals × edges.

_known: dict[bytes, tuple[int, Prices]] = {}


def _prices(observation: Observation) -> Array:
    """Each item's price now. The whole market can be read from any observation."""
    rate = observation["rate"].astype(np.float32)
    edges, p, w = observation["edges"].astype(np.int32), observation["p"], observation["w"]
    patience = np.where(rate > 0, observation["patience"].astype(np.int32), UNLIMITED)
    key = b"".join([array.tobytes() for array in (edges, p, w, rate, patience)])
    if key not in _known:
        if sum(size for size, _ in _known.values()) > _MAX_REMEMBERED_EDGES:
            _known.clear()
        wanted = (edges[:, 0] >= 0) & (rate[edges] > 0).any(1)
        if not wanted.any():
            return np.zeros(len(rate), np.float32)
        rates = with_whole_total(np.where(rate > 0, rate.astype(float), np.nan))
        weights = np.minimum(w[wanted].astype(float), MAX_WEIGHT)
        market = Instance(edges[wanted], p[wanted], weights, patience, rates=rates, vertices=len(rate))
        _known[key] = len(edges), solve_prices(market, _DESCENT_STEPS)
    return _known[key][1].at(int(observation["arrivals_left"][0])).astype(np.float32)


def _hints(observation: Observation) -> Observation:
    """Each item's price, and each edge's chance of being offered in the present buyer's best list under them."""
    price, legal = _prices(observation), np.flatnonzero(observation["action_mask"][:-1])
    worth = observation["w"][legal] - price[observation["edges"][legal].astype(np.intp)].sum(1)
    limit, reach = int(observation["offers_left"][0]), np.zeros(len(observation["w"]), np.float32)
    reach[legal] = solve_star(worth.astype(float), observation["p"][legal].astype(float), limit)[1]
    return {"price": price, "reach": reach}


def _with_facts(observation: Observation, instance: BaseInstance, model: Model) -> Observation:
    return observation | _hints(observation)


def _sight(batch: Observation) -> Sight:
    if "price" not in batch:
        rows = [_hints({name: array[row] for name, array in batch.items()}) for row in range(len(batch["w"]))]
        batch = batch | {name: np.array([row[name] for row in rows]) for name in rows[0]}
    rate, buyer, legal = batch["rate"], batch["buyer"], batch["action_mask"][:, :-1] > 0
    first, second = (batch["edges"][..., end].astype(np.intp) for end in (0, 1))

    def at_ends(values: Array) -> tuple[Array, Array]:
        return np.take_along_axis(values, first, 1), np.take_along_axis(values, second, 1)

    still_to_come = rate * batch["arrivals_left"] / rate.sum(1, keepdims=True).clip(1)
    is_open = np.minimum(*at_ends(batch["patience"])) > 0
    present = legal | (first >= 0) & is_open & (np.add(*at_ends(still_to_come)) > 0)
    margin = (1 - np.add(*at_ends(batch["price"])) / batch["w"].clip(1e-30)).clip(*_MARGINS)
    of_edges = [legal, margin, np.tanh(8 * margin), batch["reach"], batch["reach"] == 1]
    of_buyers = [rate > 0, np.log1p(still_to_come), np.exp(-still_to_come), buyer, buyer / batch["offers_left"].clip(1)]
    return Sight(View(present, batch["p"], of_edges, of_buyers), batch["patience"])


def _cost(instance: BaseInstance, model: Model) -> float:
    return market_of(instance).horizon * instance.num_edges / _QUICK_WORK


def _all_edges(batch: Observation) -> int:
    return int(np.count_nonzero(batch["w"]))


SUPPORT = Support(_sight, _with_facts, if_tiny, edges_seen=_all_edges, cost=_cost)
