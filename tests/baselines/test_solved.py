"""Each model's optimal policy, and what it says that other actions lose, against a search of the game itself."""

from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from helpers import expectimax, graphs, state_values
from stochmatch_baselines import OutsideModelError, bound, evaluate, make_policy
from stochmatch_baselines.evaluation.enumeration import outcomes, replay
from stochmatch_baselines.graphs.stars import falling_order
from stochmatch_env import Model, TooLargeError, generate
from stochmatch_env.games import Coins

ROUNDS, SIZES = st.integers(0, 4), st.sampled_from([None, 1, 2])


@settings(max_examples=40)
@given(graphs(5, 5), ROUNDS, SIZES, st.booleans())
def test_the_query_optimum_is_the_games_own(instance, rounds, size, untested):
    model = Model("query", rounds, size, untested)
    wanted = pytest.approx(expectimax(instance, model))
    assert bound(instance, "optimum", model=model).value == wanted
    assert evaluate(instance, "optimal", model=model, exact=True).mean == wanted


@settings(max_examples=40)
@given(graphs(7, 7), ROUNDS, SIZES)
def test_the_rounds_optimum_is_the_games_own(instance, rounds, size):
    model = Model("rounds", rounds, size)
    wanted = pytest.approx(expectimax(instance, model))
    assert bound(instance, "optimum", model=model).value == wanted
    assert evaluate(instance, "optimal", model=model, exact=True).mean == wanted


@pytest.mark.parametrize(
    ("model", "instance"),
    [
        (Model("rounds", 3), generate(seed=0, vertices=6, edges=8)),
        (Model("rounds", 2, 2), generate(seed=1, vertices=8, edges=8)),
        (Model("online"), generate("market", seed=0, vertices=6, edges=7)),
        (Model("query", 2), generate(seed=0, vertices=5, edges=6)),
        (Model("query", 2, 2, True), generate("sets", seed=0, vertices=7, edges=5, patience=2, w=(0.1, 1))),
    ],
)
def test_regrets_are_right_in_states_that_random_play_reaches(model, instance):
    (game, here), policy = state_values(instance, model), make_policy("optimal", instance, model=model)
    rng, losses = np.random.default_rng(0), []
    for episode in range(6):
        game.start(Coins(episode))
        while not game.over:
            snapshot, legal = game.snapshot(), np.flatnonzero(game.mask)
            value, regret = policy.regrets(game.observe(), np.inf)
            for action in legal:
                followed = outcomes(partial(replay, game, snapshot, action))
                assert value - regret[action] == pytest.approx(sum(p * (pay.expected + here()) for p, pay in followed))
            losses.append(regret[legal].max())
            replay(game, snapshot, rng.choice(legal), Coins(episode))
    assert max(losses) > 0.05


@pytest.mark.parametrize(("model", "edges"), [("rounds", 20), ("query", 12)])
def test_the_table_grows_and_a_budget_ends_the_search(model, edges):
    instance, settings = generate(seed=0, vertices=edges // 2, edges=edges), Model(model, 4)
    policy = make_policy("optimal", instance, model=settings)
    assert evaluate(instance, policy, model=settings, exact=True).mean == pytest.approx(policy.solver.value(4, None))
    assert len(policy.solver._memo.table) > 4096
    with pytest.raises(TooLargeError, match="passed its budget"):
        evaluate(instance, "optimal:max_states=50", model=settings, episodes=2)


def test_the_searches_are_compiled_once():
    """A literal argument in a recursive call would add a copy that numba cannot cache."""
    from stochmatch_baselines.models.query.solver import _search as query
    from stochmatch_baselines.models.rounds.solver import _search as rounds

    assert len(query.signatures) == len(rounds.signatures) == 1


def test_the_query_solver_refuses_what_it_cannot_solve():
    with pytest.raises(OutsideModelError, match="chains"):
        bound(generate("saidman", seed=0, pairs=4, max_cycle=3), "optimum", model="query")
    with pytest.raises(TooLargeError, match="16 edges"):
        bound(generate(seed=0, edges=17), "optimum", model="query")


@given(st.lists(st.sampled_from([-1.0, 0.0, 1.0]) | st.floats(-5, 5), max_size=40))
def test_falling_order_is_a_stable_sort(values):
    assert falling_order(np.array(values, float)).tolist() == np.argsort(-np.array(values), kind="stable").tolist()
