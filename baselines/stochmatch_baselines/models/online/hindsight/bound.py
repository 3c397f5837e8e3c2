"""Fitting the penalties, and then scoring fresh episodes under them, within a fixed budget of work."""

import numpy as np

from stochmatch_env import BaseInstance, Model, TooLargeError
from stochmatch_env.arrays import Array
from stochmatch_env.compilation import run_compiled
from stochmatch_env.errors import check_int, option
from stochmatch_env.models.online import market_of
from stochmatch_env.randomness import Purpose, draw_keys, stream

from ....estimation.control_variates import apply_control_variates
from ....estimation.rare_events import RARE
from ....estimation.statistics import MAX_EPISODES
from ....methods.bound import Bound, SampleRequest, sampled_bound
from ....relaxations.adam import descend
from ....relaxations.steps import geometric_steps
from ..charged_lists import new_search
from ..prices import duals_of, entry_prices
from .relaxed import Penalties, Problem, Slopes, solve_each

MAX_OFFERS = 200_000  # Possible ones in an average episode, and steps.
_BATCH, _PILOT = 32, 256
_INNER_STEPS, _FINAL_STEPS = geometric_steps(0.25, 0.02, 20), geometric_steps(0.2, 0.01, 50)
_RATE = 0.002
_FIT_STEPS, _SAMPLES = (30, 500), (64, 20_000)  # A fit of fewer steps would do harm, and is left out.
_STDERR = 0.0007  # Wanted, as a share of the value.
_FIT_WORK, _SCORING_WORK = 1.5e8, 2e8  # In slots and searched lists.


def hindsight_bound(instance: BaseInstance, model: Model, request: SampleRequest) -> Bound:
    market = market_of(instance)
    size = round(market.meetings.sum()) + market.arrivals.horizon
    if size > MAX_OFFERS or not duals_of(instance).schedule.is_even.all():
        raise TooLargeError(
            f"hindsight takes {MAX_OFFERS:,} steps and possible offers in an episode, and a few thousand different "
            f"windows: use {option('kind', 'best')}"
        )
    relaxation, planning = _Relaxation(instance), stream(request.seed, Purpose.PLANNING)
    penalties = relaxation.first_guess
    relaxation.values(penalties, draw_keys(planning, _BATCH), _INNER_STEPS)
    work = 1 + size + relaxation.problem.search.nodes[0] / (_BATCH * len(_INNER_STEPS))  # For one step of a descent.
    if (steps := int(_FIT_WORK / (work * _BATCH * len(_INNER_STEPS)))) >= _FIT_STEPS[0]:
        penalties = relaxation.fitted(min(steps, _FIT_STEPS[1]), planning)
    if request.episodes is None:
        affordable = int(np.clip(_SCORING_WORK / (work * len(_FINAL_STEPS)), *_SAMPLES))
        pilot = relaxation.values(penalties, draw_keys(planning, min(affordable, _PILOT)), _INNER_STEPS)
        needed = (pilot.std(ddof=1) / (_STDERR * pilot.mean())) ** 2 if pilot.mean() > 0 else 0
        episodes = int(np.clip(needed, min(affordable, _PILOT), affordable))
    else:
        episodes = check_int("episodes", request.episodes, 2, MAX_EPISODES)
    values = relaxation.values(penalties, draw_keys(stream(request.seed, Purpose.BOUND), episodes), _FINAL_STEPS)
    return sampled_bound(instance, values, episodes, pays_weights=False, meetings=market.meetings)


class _Relaxation:
    def __init__(self, instance: BaseInstance) -> None:
        duals, market = duals_of(instance), market_of(instance)
        schedule, buyers = duals.schedule, duals.schedule.buyers
        self.block, toll = schedule.by_entry(schedule.visit_blocks), buyers.p * duals.charge
        visits = np.full((len(schedule.is_even), instance.num_vertices + 1), -1)
        visits[schedule.visit_blocks, schedule.vertex] = np.arange(len(schedule.vertex))
        after, within, _ = entry_prices(schedule, toll, instance.num_vertices)
        stock, search = instance.capacity.astype(float), new_search(buyers)
        self.problem = Problem(
            market.arrivals,
            schedule,
            visits,
            stock,
            instance.num_edges,
            after,
            within,
            duals.unit,
            duals.values,
            search,
        )
        self.first_guess = Penalties(toll, np.zeros(len(toll)))
        self._mean_of_values = (np.diff(schedule.marks)[schedule.visit_blocks] * buyers.chance) @ duals.values

    def values(self, penalties: Penalties, keys: Array, steps: Array) -> Array:
        """Each episode's bound, less a control variate for who came."""
        bounds, of_buyers = self._solve(penalties, keys, steps)[0].T
        return apply_control_variates(bounds, (of_buyers - self._mean_of_values)[:, None], np.ones(1))

    def fitted(self, steps: int, rng: np.random.Generator) -> Penalties:
        """An entry learns from those of its edge, and from those of its item and block."""
        buyers, unit = self.problem.schedule.buyers, self.problem.unit
        # A coin that is nearly certain seldom shows its other side, so the samples would mislead its markup.
        scale = np.append(buyers.p * unit, buyers.w * (np.minimum(buyers.p, 1 - buyers.p) > RARE))
        shared = buyers.edge, buyers.item * len(self.problem.visits) + self.block
        keys = [np.append(2 * key, 2 * key + 1) for key in shared]

        def slope_at(point: Array) -> Array:
            return self._slope(Penalties(*np.split(point, 2)), draw_keys(rng, _BATCH))

        return Penalties(*np.split(descend(slope_at, np.concatenate(self.first_guess), keys, scale, _RATE, steps), 2))

    def _slope(self, penalties: Penalties, keys: Array) -> Array:
        """By the tolls, and then by the markups. A toll's is minus the covariance of its arrival with the stock."""
        sums = self._solve(penalties, keys, _INNER_STEPS)[1]
        sold_before = sums.sold[::-1].cumsum(0)[::-1] - sums.sold + sums.sold_early
        mean_stock = (self.problem.stock - sold_before / len(keys))[self.block, self.problem.schedule.buyers.item]
        return np.append(sums.met * mean_stock - sums.stock, sums.surprise)

    def _solve(self, penalties: Penalties, keys: Array, steps: Array) -> tuple[Array, Slopes]:
        problem = self.problem
        sums = Slopes(*np.zeros((3, len(problem.unit))), *np.zeros((2, len(problem.visits), len(problem.stock))))
        work = 100 * len(keys) * len(steps) * (problem.arrivals.horizon + problem.edges)
        return run_compiled(solve_each, problem, penalties, keys, steps, sums, steps=work), sums
