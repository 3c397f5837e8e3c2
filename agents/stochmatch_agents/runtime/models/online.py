"""The online model's agent is shown mean-field prices, and the list that is best under them.

Those prices take the items to be independent. The network's work is to correct for that.
"""

import numpy as np

from stochmatch_baselines.graphs import solve_star
from stochmatch_baselines.methods import CAPACITIES_AND_WINDOWS
from stochmatch_env import BaseInstance, Model, Observation, View
from stochmatch_env.arrays import Array
from stochmatch_env.compilation import jit
from stochmatch_env.models.online import market_of, still_to_come

from .adapter import AsShortcut, ModelAdapter, NetworkInput, Shortcut, if_tiny
from .future import states_of
from .lp_hints import lp_input
from .mean_field import forecast
from .online_end_games import OnlineEndGames

_MARGINS = -2.0, 1.0  # The range of (w − price) / w that is shown.
_STEEPNESS = 8  # Of the inputs that show whether a small difference is above or below 0.
_LEAST_OFFERS = 0.02  # An edge that later buyers would be offered less often is not shown.
_TINY = 1e-30
_QUICK_WORK = {None: 2_500_000, "priced": 5_000_000, "least-demanded": 250_000_000}  # Steps × edges, by rule.
_LEAST_EDGES_FOR_RULE, _MANY_BUYERS = 10_000, 6  # The second is for each item.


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


def _rule_for(instance: BaseInstance) -> str | None:
    """A baseline that is at least as good as the network. Only a market without stock and windows has one.

    With many buyers for each item, prices hardly depend on what is sold, and the LP follows them more finely in time.
    """
    market = market_of(instance)
    if instance.vertex_attributes:
        return None
    if instance.num_edges >= _LEAST_EDGES_FOR_RULE and (instance.p == 1).all() and len(np.unique(instance.w)) == 1:
        return "least-demanded"
    return "priced" if market.arrivals.horizon >= _MANY_BUYERS * len(np.unique(market.item)) else None


def _shortcuts(instance: BaseInstance, model: Model) -> list[Shortcut]:
    exact, rule = if_tiny(instance, model), _rule_for(instance)
    return exact or ([AsShortcut(rule, instance, model)] if rule else [])


def _cost(instance: BaseInstance, model: Model) -> float:
    return market_of(instance).arrivals.horizon * instance.num_edges / _QUICK_WORK[_rule_for(instance)]


def _all_edges(batch: Observation) -> int:
    return int(np.count_nonzero(batch["w"]))


ADAPTER = ModelAdapter(
    lp_input,
    market_input=_market_input,
    shortcuts=_shortcuts,
    edges_seen=_all_edges,
    cost=_cost,
    attributes=CAPACITIES_AND_WINDOWS,
    end_games=OnlineEndGames,
)
