import gymnasium
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from helpers import brute_action_values, brute_optimum, expectimax, graphs
from stochmatch_baselines import ExactSolver, bound, evaluate
from stochmatch_env import Instance, Model, TooLargeError, generate


@given(graphs(7, 10))
def test_the_optimum_equals_brute_force(instance):
    expected = brute_optimum(instance)
    assert ExactSolver(instance).value() == pytest.approx(expected)
    assert evaluate(instance, "optimal", exact=True).mean == pytest.approx(expected)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("family", "seed"), [("weighted", 0), ("unweighted", 1), ("heavy", 2), ("sure", 3), ("unlikely", 4)]
)
def test_pruning_by_bounds_stays_exact(family, seed):
    """Bounds and floors are used only above 12 edges."""
    instance = generate(family, seed=seed, vertices=9, edges=17)
    expected = brute_action_values(instance)(frozenset(range(17)), tuple(instance.patience.tolist()))
    assert ExactSolver(instance).value() == pytest.approx(max(expected.values()), rel=1e-12)
    assert ExactSolver(instance).action_values()[:-1] == pytest.approx([expected[e] for e in range(17)], rel=1e-12)
    assert expected[ExactSolver(instance).best_action()] == pytest.approx(max(expected.values()), rel=1e-12)


@given(graphs(), st.integers(0, 99))
def test_action_values_in_any_state_and_any_order(instance, seed):
    env, rng = gymnasium.make("StochMatch-v0", instance=instance, max_edges=9), np.random.default_rng(seed)
    visited, solver, brute = [env.reset(seed=seed)[0]], ExactSolver(instance), brute_action_values(instance)
    while len(live := np.flatnonzero(visited[-1]["action_mask"][:-1])):
        visited.append(env.step(rng.choice(live))[0])
    for observation in visited[::-1] + visited:
        q = brute(
            frozenset(np.flatnonzero(observation["action_mask"][:-1]).tolist()), tuple(observation["patience"].tolist())
        )
        assert solver.action_values(observation) == pytest.approx([*(q.get(e, -np.inf) for e in range(9)), 0])


def test_k4_has_the_published_values():
    assert bound(generate("k4"), "optimum").value == pytest.approx(1.607963, abs=1e-6)
    assert bound(generate("k4"), "omniscient", exact=True).value == pytest.approx(1.792026, abs=1e-6)


def test_the_limits_apply_to_each_component():
    copies = Instance(np.concatenate([generate("k4").edges + 4 * i for i in range(100)]), 0.64)
    assert ExactSolver(copies).value() == pytest.approx(160.7963, abs=1e-4)
    assert ExactSolver(Instance([(v, v + 1) for v in range(62)], 1)).value() == 31
    with pytest.raises(TooLargeError, match=r"62 edges.*bound"):
        ExactSolver(generate("star", leaves=63)).value()
    with pytest.raises(TooLargeError, match=r"100 states.*bound"):
        ExactSolver(generate(seed=0, vertices=12, edges=26), max_states=100).value()


@given(graphs(5, 5), st.integers(0, 3), st.sampled_from([None, 1, 2]))
def test_the_rounds_optimum(instance, rounds, size):
    model = Model("rounds", rounds, size)
    optimum = bound(instance, "optimum", model=model).value
    assert optimum == pytest.approx(expectimax(instance, model))
    assert evaluate(instance, "optimal", model=model, exact=True).mean == pytest.approx(optimum)
    assert optimum - 1e-9 <= bound(instance, "best", model=model).value <= bound(instance, "lp", model=model).value
    assert bound(instance, "optimum", model=Model("rounds", 5, size)).value == pytest.approx(brute_optimum(instance))


@pytest.mark.parametrize("seed", range(4))
def test_the_online_optimum(seed):
    market = generate("market", seed=seed, vertices=6, edges=7).replace(
        rates=[None] * 3 + [[1, 1, 1], [2, 0.5, 1.5]][seed % 2]
    )
    optimum = bound(market, "optimum", model="online").value
    assert optimum == pytest.approx(expectimax(market, Model("online")))
    assert evaluate(market, "optimal", model="online", exact=True).mean == pytest.approx(optimum)
    assert (
        evaluate(market, "best-list", model="online", exact=True).mean - 1e-9
        <= optimum
        <= bound(market, "lp", model="online").value
    )


@pytest.mark.parametrize(("model", "generator"), [("rounds", "random"), ("online", "market")])
def test_the_other_solvers_refuse_large_input(model, generator):
    with pytest.raises(TooLargeError, match="lp"):
        bound(generate(generator, seed=0, vertices=80), "optimum", model=model)
