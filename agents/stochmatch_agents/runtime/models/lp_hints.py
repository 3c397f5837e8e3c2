"""What an online network that is not for markets is shown: the time-indexed LP's prices, and the best list under them.

Those prices ignore which items have been sold, and know neither stock nor windows.
"""

import numpy as np

from stochmatch_baselines.graphs import solve_stars
from stochmatch_baselines.methods import one_of
from stochmatch_baselines.models.online import Prices, solve_prices
from stochmatch_env import UNLIMITED, Instance, Observation, View
from stochmatch_env.arrays import Array
from stochmatch_env.instances import MAX_WEIGHT
from stochmatch_env.models.online import still_to_come, with_whole_total

from .adapter import NetworkInput

_DESCENT_STEPS = 150
_MAX_REMEMBERED_EDGES = 200_000
_MARGINS = -2.0, 1.0  # The range of (w − price) / w that is shown.

_known: dict[bytes, tuple[int, Prices]] = {}


def _prices(observation: Observation) -> Prices:
    """The whole market can be read from any observation."""
    rate = observation["rate"].astype(np.float32)
    edges, p, w = observation["edges"].astype(np.int32), observation["p"], observation["w"]
    patience = np.where(rate > 0, observation["patience"].astype(np.int32), UNLIMITED)
    key = b"".join([array.tobytes() for array in (edges, p, w, rate, patience)])
    if key not in _known:
        if sum(size for size, _ in _known.values()) > _MAX_REMEMBERED_EDGES:
            _known.clear()
        wanted = (edges[:, 0] >= 0) & (rate[edges] > 0).any(1)
        if not wanted.any():
            return Prices(0.0, np.zeros(1, np.int64), np.zeros((1, len(rate))))
        rates = with_whole_total(np.where(rate > 0, rate.astype(float), np.nan))
        weights = np.minimum(w[wanted].astype(float), MAX_WEIGHT)
        market = Instance(edges[wanted], p[wanted], weights, patience, rates=rates, vertices=len(rate))
        _known[key] = len(edges), solve_prices(market, _DESCENT_STEPS, by_reach=True)
    return _known[key][1]


def _hints(batch: Observation) -> Observation:
    """For a batch of one market: each item's price, and each edge's chance of being offered under those prices."""
    price = _prices(one_of(batch, 0)).at_each(batch["arrivals_left"][:, 0]).astype(np.float32)
    first, second = batch["edges"][0].astype(np.intp).T
    worth = batch["w"] - (price[:, first] + price[:, second])
    legal, limits = batch["action_mask"][:, :-1] != 0, batch["offers_left"][:, 0].astype(np.int64)
    reach = solve_stars(worth.astype(float), batch["p"][0].astype(float), legal, limits)[1]
    return {"price": price, "reach": reach.astype(np.float32)}


def _is_one_market(batch: Observation) -> bool:
    constant = [batch[name] for name in ("edges", "p", "w", "rate")] + [batch["patience"] * (batch["rate"] > 0)]
    return all((array == array[0]).all() for array in constant)


def lp_input(batch: Observation) -> NetworkInput:
    if _is_one_market(batch):
        batch = batch | _hints(batch)
    else:
        hints = [_hints({name: array[i : i + 1] for name, array in batch.items()}) for i in range(len(batch["w"]))]
        batch = batch | {name: np.concatenate([each[name] for each in hints]) for name in hints[0]}
    rate, buyer, legal = batch["rate"], batch["buyer"], batch["action_mask"][:, :-1] > 0
    first, second = (batch["edges"][..., end].astype(np.intp) for end in (0, 1))

    def at_ends(values: Array) -> tuple[Array, Array]:
        return np.take_along_axis(values, first, 1), np.take_along_axis(values, second, 1)

    to_come = still_to_come(batch)
    is_open = np.minimum(*at_ends(batch["patience"])) > 0
    present = legal | (first >= 0) & is_open & (np.add(*at_ends(to_come)) > 0)
    margin = (1 - np.add(*at_ends(batch["price"])) / batch["w"].clip(1e-30)).clip(*_MARGINS)
    of_edges = [legal, margin, np.tanh(8 * margin), batch["reach"], batch["reach"] == 1]
    of_buyers = [rate > 0, np.log1p(to_come), np.exp(-to_come), buyer, buyer / batch["offers_left"].clip(1)]
    return NetworkInput(View(present, batch["p"], of_edges, of_buyers), batch["patience"])
