import gymnasium
import networkx
import numpy as np
import pytest
import torch

from stochmatch_agents import train
from stochmatch_baselines import (
    ExactSolver,
    Policy,
    advise,
    bound,
    evaluate,
    make_policy,
    paired_difference,
    then_greedy,
)
from stochmatch_env import InputError, Instance, KidneyPool, Model, generate, load, saidman_pool, save

K4 = generate("k4")


class FirstLegal(Policy):
    deterministic = True

    def __init__(self, convert=int):
        self.convert = convert

    def act(self, observation):
        return self.convert(observation["action_mask"].argmax())


@pytest.mark.parametrize(
    ("value", "hint"),
    [("k4.json", "not str: .*load"), (KidneyPool([(0, 1)]), "to_instance"), (networkx.Graph(), "from_networkx")],
)
@pytest.mark.parametrize(
    "call",
    [
        *(lambda i, m=model: evaluate(i, "random", model=m) for model in ("commit", "rounds", "online", "query")),
        lambda i: make_policy("greedy", i),
        lambda i: then_greedy(FirstLegal(), i),
        lambda i: gymnasium.make("StochMatch-v0", generator=lambda rng: i),
        lambda i: train("unused", instances=[i]),
        bound,
        advise,
        ExactSolver,
    ],
)
def test_whatever_is_not_an_instance_is_named_with_a_way_forward(call, value, hint):
    with pytest.raises(InputError, match=hint):
        call(value)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: evaluate(K4, None), "not NoneType"),
        (lambda: evaluate(K4, FirstLegal), "not the class FirstLegal"),
        (lambda: evaluate(K4, "greedy", model=["rounds"]), "not list"),
        (lambda: evaluate(K4, FirstLegal(float)), "whole number, not float"),
        (lambda: evaluate(K4, FirstLegal(np.atleast_1d), exact=True), "whole number, not ndarray"),
        (lambda: make_policy(K4, "greedy"), "not Instance"),
        (lambda: paired_difference(1.0, 2.0), "not float"),
        (lambda: advise(K4, 3), "not int"),
        (lambda: Model("query", untested="no"), "not str"),
        (lambda: generate(10), "not int"),
        (lambda: generate(seed="3"), "not str"),
        (lambda: saidman_pool(4, seed=0.5), "not float"),
        (lambda: load(K4), "a path, not Instance"),
        (lambda: save("k4.json", K4), "not str"),
        (lambda: Instance.from_networkx([(0, 1)]), "not list"),
        (lambda: train("unused", {"seed": 1}), "not dict"),
    ],
)
def test_other_wrong_types_are_named(call, cause):
    with pytest.raises(InputError, match=cause):
        call()


@pytest.mark.parametrize("convert", [torch.tensor, np.array, np.uint8])
@pytest.mark.parametrize("exact", [False, True])
def test_any_integer_scalar_is_an_action(convert, exact):
    got, expected = (evaluate(K4, FirstLegal(each), episodes=20, exact=exact) for each in (convert, int))
    assert (got.mean, got.probes) == (expected.mean, expected.probes)
