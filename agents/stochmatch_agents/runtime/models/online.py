"""The online model's agent is shown mean-field prices, and the list that is best under them.

Those prices take the items to be independent. The network's work is to correct for that.
"""

import numpy as np

from stochmatch_baselines.graphs import solve_star
from stochmatch_baselines.methods import CAPACITIES_AND_WINDOWS
from stochmatch_baselines.models.online import repricing_cost
from stochmatch_baselines.pricing import forecast, states_of
from stochmatch_env import Observation, View
from stochmatch_env.arrays import Array
from stochmatch_env.compilation import jit
from stochmatch_env.models.online import still_to_come

from .adapter import ModelAdapter, NetworkInput, if_tiny
from .lp_hints import lp_input
from .online_end_games import OnlineEndGames

_MARGINS = -2.0, 1.0  # The range of (w − price) / w that is shown.
_STEEPNESS = 8  # Of the inputs that show whether a small difference is above or below 0.
_LEAST_OFFERS = 0.02  # An edge that later buyers would be offered less often is not shown.
_TINY = 1e-30


def _market_input(batch: Observation) -> NetworkInput:
    states, legal = states_of(batch), batch["action_mask"][:, :-1] > 0
    price, sold_out, offers = forecast(states)
    rows, to_come, buyer = np.arange(len(legal))[:, None], still_to_come(batch), batch["buyer"]
    worth = states.w - price[rows, states.item]
    margin = (worth / states.w.clip(_TINY)).clip(*_MARGINS)
    reach = _reach(worth, states.p, legal, batch["offers_left"][:, 0].astype(np.int64))
    unit = (states.w * legal).max(1, keepdims=True, initial=_TINY)

    def behind_best(values: Array) -> Array:
        return legal * np.tanh(_STEEPNESS * (values - (values * legal).max(1, keepdims=True, initial=0)) / unit)

    now = [legal, reach, reach == 1, behind_best(worth), behind_best(states.p * worth)]
    of_edges = [*now, margin, np.tanh(_STEEPNESS * margin), np.log1p(offers)]
    of_types = [batch["rate"] > 0, np.log1p(to_come), np.exp(-to_come), buyer, buyer / batch["offers_left"].clip(1)]
    window = [(step / states.steps[:, None].clip(1)).clip(0, 1) for step in (states.first - 1, states.last)]
    of_vertices = [*of_types, sold_out, 1 - 1 / states.stock.clip(1), *window]
    return NetworkInput(View(legal | (offers >= _LEAST_OFFERS), batch["p"], of_edges, of_vertices), batch["patience"])


@jit
def _reach(worth: Array, p: Array, legal: Array, limits: Array) -> Array:
    """Each edge's chance of being offered in the present buyer's best list."""
    reach = np.zeros(worth.shape)
    for row in range(len(worth)):
        own = np.flatnonzero(legal[row])
        found = solve_star(worth[row][own], p[row][own], limits[row])[1]
        for position, e in enumerate(own):
            reach[row, e] = found[position]
    return reach


def _all_edges(batch: Observation) -> int:
    return int(np.count_nonzero(batch["w"]))


ADAPTER = ModelAdapter(
    lp_input,
    market_input=_market_input,
    exact=if_tiny,
    edges_seen=_all_edges,
    cost=repricing_cost,
    attributes=CAPACITIES_AND_WINDOWS,
    end_games=OnlineEndGames,
    rivals=("mean-field", "priced:steps=100", "least-demanded"),
    part_edges=400,
)
