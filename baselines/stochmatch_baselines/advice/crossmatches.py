"""Which crossmatches a kidney programme should run now, and the exchanges that follow."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from numbers import Real

import numpy as np

from stochmatch_env import InputError, Model, ScreeningPool
from stochmatch_env.arrays import Array
from stochmatch_env.errors import check_int, option, wrong_type
from stochmatch_env.files import History, read_history
from stochmatch_env.games import Coins, new_game
from stochmatch_env.models.screening import (
    TRANSPLANTS,
    Arcs,
    RankedPlan,
    SearchLimits,
    by_arc,
    chances_given,
    criteria_of,
    final_plan_limits,
    is_ranked,
    plan_by,
    read_results,
    solver_for,
    transplant_chances,
    under,
    usable_arcs,
    values_by,
    what_is_left,
)
from stochmatch_env.randomness import Purpose, stream

from ..catalogue import make_policy
from ..estimation.statistics import MISSABLE, with_allowance
from ..evaluation.episodes import legal_action
from ..models.screening.described import PlannedExchange, describe_each, describe_plan
from ..models.screening.information import outcomes_of
from ..models.screening.optimal import optimum, solving_cost
from ..models.screening.rounds import is_open, plan_work
from ..models.screening.simple import quick_limits
from ..models.screening.worth import Worth, gains_of_tests

TIME_LIMIT = 60.0
_SAMPLING_WORK, _SAMPLES = 6e9, (10, 1024)
_SAVING = 4  # The control variate leaves less than a quarter of the variance.


@dataclass(frozen=True)
class Crossmatch:
    """A test of one arc.

    Attributes:
        u: the id of the donor's pair, or of an altruist.
        v: the id of the recipient's.
        p: its chance of passing, before any test.
        donor: the donor's own id, or "" if that is not known.
        passed: its result, or None if it is yet to be made.
        gain: for an advised test, what it is expected to add to the plan, after the tests that are listed before it.
            It is None under ranked criteria.
        gain_half_width: of that figure's 95% interval; 0 if it is not sampled.
        exchange: for an advised test, the exchange that is likeliest to use the arc if it passes; None if none is.

    Examples:
        >>> Crossmatch("P1", "P2", 0.8).passed is None
        True
    """

    u: str
    v: str
    p: float
    donor: str = ""
    passed: bool | None = None
    gain: float | None = None
    gain_half_width: float | None = None
    exchange: PlannedExchange | None = None


@dataclass(frozen=True)
class ByCriteria:
    """A plan that is the best by ranked criteria, beside the plan of greatest expected value.

    Attributes:
        values: the ranked plan's, by criterion.
        is_proven: False if the search reached a limit, so that another plan may rank higher.
        best_value: the expected value of the other plan.
        best_transplants: its expected transplants.

    Examples:
        >>> from stochmatch_baselines import advise
        >>> from stochmatch_env import KidneyPool, Model
        >>> pool = KidneyPool([(0, 1), (1, 0), (1, 2), (2, 0)]).to_screening(0.5, max_cycle=3)
        >>> advice = advise(pool, model=Model("screening", 0, criteria="transplants"))
        >>> advice.expected_transplants, advice.ranking
        (0.375, ByCriteria(values={'transplants': 3.0}, is_proven=True, best_value=0.5, best_transplants=0.5))
    """

    values: dict[str, float]
    is_proven: bool
    best_value: float
    best_transplants: float


@dataclass(frozen=True)
class ScreeningAdvice:
    """This round's crossmatches, and the best plan on what is known now.

    Attributes:
        method: the policy that chose the tests.
        tests: this round's; none if no round is left.
        results: the tests that have been made.
        plan: its exchanges, the most valuable first.
        plan_value: their sum.
        plan_bound: no plan on what is known now is worth more.
        expected_final: what the best plan is expected to be worth after `rounds_counted` rounds. With
            `estimate=False`, this and the next are NaN.
        half_width: of that figure's 95% interval; 0 if exact.
        rounds_counted: all that are left in a tiny pool, and else only this one. Later ones add more.
        expected_transplants: of `plan`. Without scores and priorities, that is `plan_value`. With
            `last_gift=True` it includes `last_gifts`.
        last_gifts: with `last_gift=True`, the expected gifts to the waiting list. Each altruist leads to one, at the
            end of her chain or else from herself.
        ranking: under a model with `criteria`, how `plan` does by those, and beside the plan of greatest value.

    Examples:
        >>> from stochmatch_baselines import advise_crossmatches
        >>> from stochmatch_env import KidneyPool
        >>> advice = advise_crossmatches(KidneyPool([(0, 1), (1, 0)]).to_screening(0.5), [(0, 1, True)], rounds=0)
        >>> advice.tests, advice.plan[0].vertices, advice.expected_final
        ([], ['0', '1'], 1.0)
    """

    method: str
    tests: list[Crossmatch]
    results: list[Crossmatch]
    plan: list[PlannedExchange]
    plan_value: float
    plan_bound: float
    expected_final: float
    half_width: float
    rounds_counted: int
    expected_transplants: float = math.nan
    last_gifts: float = 0.0
    ranking: ByCriteria | None = None


def next_crossmatches(
    pool: ScreeningPool,
    model: Model,
    history: History,
    *,
    withdrawn: Iterable[str] = (),
    policy: str = "planner",
    time_limit: float = TIME_LIMIT,
    last_gift: bool = False,
    estimate: bool = True,
    episodes: int | None = None,
    seed: int = 0,
    on_list: Callable[[ScreeningAdvice], object] = lambda advice: None,
    report: Callable[[int, int, str], None],
) -> ScreeningAdvice:
    """The screening model's advice. `advise_crossmatches` describes the options."""
    rounds = model.rounds
    if rounds and model.round_size is None:
        advice = f"or set {option('rounds')} to 0 for the plan"
        raise InputError(f"say how many crossmatches a round may have with {option('round_size')}, {advice}")
    if isinstance(time_limit, bool) or not isinstance(time_limit, Real) or not time_limit >= 0:
        raise InputError(f"the time limit must be a number of seconds, not {time_limit!r}")
    if isinstance(withdrawn, str) or not isinstance(withdrawn, Iterable):
        raise wrong_type("withdrawn", withdrawn, "a list of ids")
    withdrawn, record = list(map(str, withdrawn)), read_history(history, of_pool=True, of_arcs=True)
    revealed = read_results(pool, record, [*withdrawn, *record.memory.withdrawn])
    vertices_left, arcs_left = what_is_left(pool, withdrawn, record)
    now, criteria = under(pool._with(p=chances_given(pool, revealed) * arcs_left), model), criteria_of(model)
    report(0, 3, "the plan")
    effort, givers = SearchLimits(seconds=float(time_limit)), now.altruist & vertices_left if last_gift else None
    best = solver_for(now).plan(now.p, effort)
    ranked = plan_by(criteria, now, now.p, effort) if is_ranked(criteria) else None
    plan = ranked or best
    report(1, 3, policy)
    tests = _first_round(now, policy, model, seed) if rounds else []

    def crossmatch(arc: int, passed: bool | None = None) -> Crossmatch:
        u, v = pool.edge_ids(arc)
        return Crossmatch(u, v, float(pool.p[arc]), pool.donors[arc], passed)

    results = [crossmatch(arc, bool(revealed[arc] > 0)) for arc in np.flatnonzero(revealed).tolist()]
    exchanges = describe_plan(now, plan.exchanges, now.p, revealed)
    worths, listed = _worths(now, tests, ranked, seed), []
    useful = [*plan.exchanges, *(worth.exchange for worth in worths if worth.exchange is not None)]
    room = (model.round_size or 0) - len(tests) if rounds else 0
    sure = [(arc, Worth(0.0, 0.0, exchange)) for arc, exchange in _sure_but_untested(now, useful, revealed).items()]
    for arc, worth in [*zip(tests, worths, strict=True), *sure[:room]]:
        purpose = None if worth.exchange is None else describe_each(now, worth.exchange[None], now.p, revealed)[0]
        test = replace(crossmatch(arc), exchange=purpose)
        listed.append(test if ranked else replace(test, gain=worth.mean, gain_half_width=worth.half_width))
    transplants, gifts = _transplants(now, plan.exchanges, givers)
    advice = ScreeningAdvice(
        policy, listed, results, exchanges, plan.value, best.bound, np.nan, np.nan, 0, transplants, gifts
    )
    if ranked:
        values = _criteria_values(criteria, now, ranked.exchanges, givers)
        ranking = ByCriteria(values, ranked.is_proven, best.value, _transplants(now, best.exchanges, givers)[0])
        advice = replace(advice, ranking=ranking)
    on_list(advice)
    if not estimate:
        return advice
    report(2, 3, "what the tests add")
    if not tests:
        expected = plan.value, 0.0, rounds
    elif policy in ("planner", "optimal") and not ranked and solving_cost(now, model) <= 1:
        expected = optimum(now, model), 0.0, rounds
    else:
        swings = np.array([worth.swing for worth in worths])
        expected = *_value_after(now, criteria, tests, swings, episodes, seed), 1

    return replace(advice, expected_final=expected[0], half_width=expected[1], rounds_counted=expected[2])


def _worths(pool: ScreeningPool, tests: list[int], ranked: RankedPlan | None, seed: int) -> list[Worth]:
    """Each test's `Worth`. The gains to a ranked plan are not known."""
    if ranked is None:
        return gains_of_tests(pool, tests, stream(seed, Purpose.EVALUATION, 1)) if tests else []
    usable = by_arc(pool, ranked.exchanges, pool.p).arcs
    return [Worth(math.nan, math.nan, next(iter(ranked.exchanges[(usable == arc).any(1)]), None)) for arc in tests]


def _transplants(pool: ScreeningPool, plan: Array, givers: Array | None) -> tuple[float, float]:
    """Those that are expected, and the gifts to the waiting list among them. `givers` are the altruists who count."""
    chances, gifts = transplant_chances(pool, plan, pool.p), 0.0
    if givers is not None:
        stays = 1 - pool.vertex_attribute("dropout")
        gifts = float(stays[givers].sum() - chances[~pool._has_donor[pool.edges[:, 1]]].sum())
    return float(chances.sum()) + gifts, gifts


def _criteria_values(
    criteria: Sequence[str], pool: ScreeningPool, plan: Array, givers: Array | None
) -> dict[str, float]:
    values = {
        name: float(each.sum()) for name, each in zip(criteria, values_by(criteria, pool, plan, pool.p), strict=True)
    }
    if givers is not None and TRANSPLANTS in values:
        values[TRANSPLANTS] += int(givers.sum() - np.count_nonzero(~pool._has_donor[pool.edges[plan[plan >= 0], 1]]))
    return values


def _sure_but_untested(pool: ScreeningPool, exchanges: list[Array], revealed: Array) -> dict[int, Array]:
    """These exchanges' untested arcs with p = 1, each with its exchange.

    A policy expects to learn nothing from them, but a transplant needs its crossmatch all the same.
    """
    found: dict[int, Array] = {}
    for exchange in exchanges:
        arcs, chances, _ = by_arc(pool, exchange[None], pool.p)
        for arc in arcs[(arcs >= 0) & (chances > 0)].tolist():
            if pool.p[arc] == 1 and not revealed[arc]:
                found.setdefault(arc, exchange)
    return found


def _first_round(pool: ScreeningPool, name: str, model: Model, seed: int) -> list[int]:
    game, policy, tests = new_game(pool, model), make_policy(name, pool, model=model), list[int]()
    policy.reset(stream(seed, Purpose.POLICY))
    game.start(Coins(0))
    game.mask[: pool.num_edges] &= is_open(pool.p)
    while (action := legal_action(game.mask, policy.act(game.observe()))) != game.stop:
        tests.append(action)
        game.step(action, Coins(0))  # No coin is looked at before the round ends.
    return tests


def _value_after(
    pool: ScreeningPool, criteria: Sequence[str], tests: list[int], swings: Array, episodes: int | None, seed: int
) -> tuple[float, float]:
    """The plan's expected value once these results are in, and the half-width of its interval.

    The tests' `swings` make a control variate, so that the samples can be few.
    """
    count = (
        int(np.clip(_SAMPLING_WORK // plan_work(pool), *_SAMPLES))
        if episodes is None
        else check_int("episodes", episodes, 2)
    )
    rng = stream(seed, Purpose.EVALUATION)
    if 2 ** len(tests) <= count:
        rows, weights = outcomes_of(pool.p, tests, count, rng)
        return float(weights @ [plan_by(criteria, pool, row, final_plan_limits(pool)).value for row in rows]), 0.0
    values, p, effort = [], pool.p.copy(), quick_limits(criteria, pool)
    if episodes is None and swings.any():
        count = max(count // _SAVING, _SAMPLES[0])
    for _ in range(count):
        p[tests] = rng.random(len(tests)) < pool.p[tests]
        values.append(plan_by(criteria, pool, p, effort).value - swings @ (p - pool.p)[tests])
    swing = max(pool.max_cycle, pool.max_chain) * pool.w[usable_arcs(Arcs.of(pool), pool.p)].max(initial=0)
    mean, _, half_width = with_allowance(np.array(values), MISSABLE * swing / count)  # A result may decide an exchange.
    return mean, half_width
