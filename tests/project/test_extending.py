"""A model, a policy and bounds that live outside the packages."""

from types import SimpleNamespace

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env, data_equivalence

from helpers import assert_mean, play
from stochmatch_agents import TrainSettings, train
from stochmatch_baselines import (
    Bound,
    BoundSpec,
    Experiment,
    Policy,
    PolicySpec,
    evaluate,
    make_policy,
    policy_specs,
    register_method,
)
from stochmatch_env import (
    Field,
    Game,
    InputError,
    Instance,
    Model,
    ModelSpec,
    Payoff,
    StochMatchVectorEnv,
    generate,
    register_model,
)

pytestmark = pytest.mark.usefixtures("clean_tables")
GRAPH = Instance([(0, 1), (1, 2), (2, 3)], [0.5, 0.2, 0.9], [4, 5, 1])  # p·w is 2, 1 and 0.9.
BATCH = "stochmatch_env:StochMatchVectorEnv"


class Tickets(Game):
    """Probe any `rounds` edges. Every success pays, and nobody leaves."""

    @classmethod
    def fields(cls, padding, model):
        return super().fields(padding, model) | {"tickets": Field((1,), np.int32, 0, max(model.rounds, 1))}

    def _start(self, chance):
        self.mask[: self.instance.num_edges], self.state["tickets"][0] = 1, self.model.rounds
        self.over = self.model.rounds == 0

    def _choose(self, edge, chance):
        self.mask[edge] = 0
        self.state["tickets"] -= 1
        self.over = not self.state["tickets"][0]
        return self._flip(edge, edge, chance)[1]

    def _pass(self, chance):
        self.over = True
        return Payoff()


class Richest(Policy):
    deterministic = True

    def __init__(self, instance):
        self.gain = instance.p * instance.w

    def act(self, observation):
        return int((self.gain * observation["action_mask"][:-1]).argmax())


def top_gains(instance, model):
    return np.sort(instance.p * instance.w)[::-1][: model.rounds].sum()


def all_that_exist(instance, model, request):
    coins = np.random.default_rng(request.seed).random((request.episodes or 1000, instance.num_edges))
    totals = (coins < instance.p) @ instance.w
    stderr = totals.std() / len(totals) ** 0.5
    return Bound("", totals.mean(), False, stderr, 2 * stderr, len(totals))


SPEC = ModelSpec("tickets", "Tickets-v0", Tickets, options=("rounds",))


@pytest.fixture
def tickets():
    register_model(SPEC)
    register_method(PolicySpec("richest", Richest, ("tickets",), default=True))
    register_method(PolicySpec("slow", Richest, ("tickets",), default=True, cost=lambda instance, model: 2))
    register_method(PolicySpec("unsuited", Richest, ("tickets",), default=True, suits=lambda instance, model: False))
    register_method(BoundSpec("top", top_gains, ("tickets",), default=True))
    register_method(BoundSpec("all", all_that_exist, ("tickets",), deterministic=False))
    return Model("tickets", 2)


def test_a_toy_model_is_an_environment(tickets):
    check_env(gymnasium.make("Tickets-v0").unwrapped)
    env, policy = gymnasium.make("Tickets-v0", instance=GRAPH, rounds=2), make_policy("richest", GRAPH)
    episodes = [play(env, policy, seed) for seed in range(500)]
    assert {tuple(actions) for actions, _ in episodes} == {(0, 1)}
    assert_mean([sum(rewards) for _, rewards in episodes], 3)
    with pytest.raises(InputError, match="has no round_size"):
        Model("tickets", round_size=2)


def test_a_toy_policy_is_scored_against_toy_bounds(tickets):
    assert_mean(evaluate(GRAPH, "richest", model=tickets, reward="realized").returns, 3)
    by_default, sampled = Experiment(tickets, exact=True), Experiment(tickets, bounds=["all"])
    by_default.add(GRAPH), sampled.add(GRAPH)
    assert [(row["policy"], row["share_of_top"]) for row in by_default.run()[0].rows()] == [("richest", 1)]
    everything = sampled.run()[0].bounds["all"]
    assert not everything.proven
    assert everything.value == pytest.approx(3.9, abs=4 * everything.stderr)


def test_the_commands_and_training_know_a_toy_model(tickets, cli, tmp_path):
    assert "screening or tickets" in " ".join(cli("bound", "--help").out.split())
    assert "/top" in cli("evaluate", "--model", "tickets", "--rounds", 2, "--report", "r.html").out
    train(tmp_path / "run", TrainSettings(tickets, steps=1, width=4, depth=1))
    assert 0 <= evaluate(GRAPH, str(tmp_path / "run"), model=tickets, exact=True).mean <= 3


def test_entry_points_publish_models_and_bounds(tmp_path, monkeypatch, cli):
    (tmp_path / "toy.py").write_text(
        "from stochmatch_env import *\n"
        "SPEC = ModelSpec('again', 'Again-v0', Model().spec.game)\n"
        "from stochmatch_baselines import BoundSpec\n"
        "EDGES = BoundSpec('', lambda instance, model: instance.num_edges, ('again',))\n"
    )
    (info := tmp_path / "toy-1.dist-info").mkdir()
    (info / "METADATA").write_text("Name: toy\nVersion: 1\n")
    (info / "entry_points.txt").write_text(
        "[stochmatch.models]\nagain = toy:SPEC\n[stochmatch.bounds]\nedges = toy:EDGES"
    )
    monkeypatch.syspath_prepend(tmp_path)
    cli("generate", "k4", "--out", "k4.json")
    assert cli("bound", "k4.json", "--model", "again", "--kind", "edges", "--json").rows[0]["value"] == 6


def test_make_vec_finds_a_compiled_batch_through_vector_env():
    commit = Model().spec
    register_model(ModelSpec("rows", "Rows-v0", commit.game, rows=commit.rows))
    register_model(ModelSpec("both", "Both-v0", commit.game, rows=commit.rows, vector_env=BATCH))
    looped, compiled = gymnasium.make_vec("Rows-v0", 2), StochMatchVectorEnv(2, model="rows")
    assert isinstance(looped, gymnasium.vector.SyncVectorEnv)
    assert data_equivalence(compiled.reset(seed=0), looped.reset(seed=0))
    assert isinstance(found := gymnasium.make_vec("Both-v0", 2), StochMatchVectorEnv)
    assert found.get_attr("model") == (Model("both"), Model("both"))


def test_a_policy_needs_reset_unless_it_inherits_it():
    assert evaluate(GRAPH, Richest(GRAPH), exact=True).mean == pytest.approx(2 + 0.5 * 0.9 + 0.5 * (1 + 0.8 * 0.9))
    with pytest.raises(InputError, match=r"needs act\(observation\) and reset"):
        evaluate(GRAPH, SimpleNamespace(act=Richest(GRAPH).act))


def test_names_cannot_be_taken_twice():
    with pytest.raises(InputError, match="already"):
        register_model(ModelSpec("commit", "Other-v0", Tickets))
    with pytest.raises(InputError, match="taken"):
        register_method(PolicySpec("greedy", Richest))


@pytest.mark.filterwarnings("ignore::stochmatch_env.Notice")
@pytest.mark.parametrize("generator", ["market", "sets", "saidman"])
def test_specs_say_truly_whether_their_policies_are_deterministic(generator):
    instance = generate(generator, seed=0, **({"pairs": 8, "max_cycle": 3} if generator == "saidman" else {}))
    models = ["commit", "rounds", "online", "query"] if generator == "market" else ["query"]
    for spec, model in ((s, m) for s in policy_specs() for m in s.models if m in models and s.name != "agent"):
        refuses = spec.name in ("optimal", "optimistic") and generator != "market"
        if spec.name not in ("lp-hybrid", "lp-main", "online-main") and not refuses:  # Their branch decides.
            assert spec.is_deterministic(instance) == make_policy(spec.name, instance, model=model).deterministic
