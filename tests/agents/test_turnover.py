"""The network for people who come and go, and how it learns by trials."""

import gymnasium
import numpy as np
import pytest
import torch
from hypothesis import given
from hypothesis import strategies as st
from sb3_contrib import MaskablePPO

from helpers import with_turnover
from stochmatch_agents import GraphPolicy, StochMatchVecEnv, TrainSettings, train
from stochmatch_agents.runtime.locations import SHIPPED
from stochmatch_agents.runtime.models import LOGIT
from stochmatch_agents.runtime.round_agent import RoundAgent
from stochmatch_agents.training import settings, trials
from stochmatch_agents.training.graphs.curriculum import TurnoverMixture
from stochmatch_agents.training.graphs.turnover import _desk
from stochmatch_agents.training.network.checkpoints import load_network, save_network
from stochmatch_agents.training.network.graph_network import GraphNetwork
from stochmatch_agents.training.network.inference import TorchScorer, scorer_of
from stochmatch_baselines import OutsideModelError, bound, evaluate, make_policy
from stochmatch_baselines.estimation.statistics import estimate
from stochmatch_baselines.methods import stack
from stochmatch_env import InputError, Instance, Model, Padding, generate

LONG, TWO = Model("rounds", 12), Model("rounds", 2)
MARKET = generate("shifts", seed=0, vertices=30, arrival_chance=0.2)
# Probing 0–1 now earns 0.5. If it fails, vertex 0 can still have 2, who comes next round: so the probe gains 0.05.
# `priced` takes the failure for dearer than it is, and waits.
RETRY = Instance([(0, 1), (0, 2), (0, 3)], [0.5, 1, 0.01], [1, 0.9, 0.01], [2, 1, 1, 1], first_step=[1, 1, 2, 2])
RETRY = RETRY.replace(last_step=[2, 1, 2, 2])


def new_network():
    return GraphNetwork("rounds", 8, 2, markets=True, turnover=True)


def observations(market, count):
    env = gymnasium.make("StochMatchRounds-v0", instance=market, rounds=12)
    seen = [env.reset(seed=0)[0]]
    while len(seen) < count:
        seen.append(env.step(seen[-1]["action_mask"].argmax())[0])
    return stack(seen)


@pytest.fixture
def brief(monkeypatch):
    monkeypatch.setattr(trials, "_INSTANCES", 2)
    monkeypatch.setitem(settings.PRESETS, "quick", settings.PRESETS["quick"] | {"validation": 1, "confirmation": 1})


def test_a_new_network_plays_as_priced():
    own, priced = (
        evaluate(MARKET, policy, model=LONG, episodes=8)
        for policy in (RoundAgent(MARKET, scorer_of(new_network())), "priced")
    )
    assert own.returns == pytest.approx(priced.returns)


def test_the_compiled_network_equals_the_torch_one_and_ignores_the_unit_of_the_weights():
    network, batch = load_network("pretrained", "rounds", ["last_step"]), observations(MARKET, 20)
    (logits, values), in_torch = scorer_of(network).score(batch), TorchScorer(network).score(batch)
    assert logits == pytest.approx(in_torch[0], abs=1e-3)
    assert values == pytest.approx(in_torch[1], rel=1e-4)
    assert not np.allclose(logits, scorer_of(new_network()).score(batch)[0], atol=0.01)
    assert scorer_of(network).score(batch | {"w": 1024 * batch["w"]})[0] == pytest.approx(logits, abs=1e-3)


def test_the_network_plays_a_heaviest_matching_in_the_last_round():
    market, one = generate(seed=0, vertices=12, edges=30, departure_chance=0.5), Model("rounds", 1)
    own, greedy = (evaluate(market, name, model=one, exact=True).mean for name in ("network", "round-greedy"))
    assert own == pytest.approx(greedy)


def test_a_round_is_the_same_whether_it_is_planned_whole_or_asked_for_edge_by_edge():
    policy = make_policy("network", MARKET, model=LONG)
    whole, single = (evaluate(MARKET, each, model=LONG, episodes=4) for each in (policy, policy.act))
    assert whole.returns == pytest.approx(single.returns)


@pytest.mark.slow
def test_the_shipped_network_beats_priced_at_desks_with_deadlines():
    """Its lead of about 0.3% is too small to prove on one market."""
    leads, model = [], Model("rounds", 4)
    for seed in range(8):
        market = _desk(np.random.default_rng(seed), model.rounds)
        own, priced = (evaluate(market, name, model=model, episodes=125, seed=seed) for name in ("network", "priced"))
        leads += ((own.returns - priced.returns) / priced.mean).tolist()
    lead = estimate(np.array(leads))
    assert lead.mean > lead.half_width


def test_the_agent_solves_a_tiny_market_and_races_on_a_larger_one():
    tiny = generate(seed=0, vertices=5, edges=6, arrival_chance=0.5, departure_chance=0.3)
    score = evaluate(tiny, "agent", model=TWO, exact=True)
    assert (score.played, score.mean) == ("optimal", pytest.approx(bound(tiny, "optimum", model=TWO).value))
    assert evaluate(MARKET, "agent", model=LONG, episodes=2).played in ("network", "priced")


def test_a_network_that_cannot_see_who_comes_is_refused():
    with pytest.raises(OutsideModelError, match="does not see arrival_chance"):
        make_policy(SHIPPED / "rounds", MARKET, model=LONG)
    with pytest.raises(InputError, match="plays the rounds model"):
        GraphNetwork("commit", turnover=True)


def test_least_squares_on_the_trials_finds_what_a_probe_is_worth(monkeypatch):
    monkeypatch.setattr(trials, "_NOISE", 6)
    rng, scorer = np.random.default_rng(0), scorer_of(new_network())
    sides, returns = [], []
    for played in (trials.play(RETRY, TWO, scorer, rng) for _ in range(60)):
        sides += np.bincount(played.episode, played.side, played.returns.size).tolist()
        returns += (played.returns.ravel() * LOGIT * RETRY.w.mean()).tolist()
    assert np.polyfit(sides, returns, 1)[0] == pytest.approx(0.05, abs=0.01)


def test_trials_correct_a_price_that_is_wrong(tmp_path, brief):
    train(tmp_path, TrainSettings(TWO, iterations=12), [RETRY])
    values = [evaluate(RETRY, name, model=TWO, exact=True).mean for name in ("priced", tmp_path)]
    assert values == pytest.approx([0.9, 0.95])


def test_the_suites_generator_brings_its_rounds_and_trials_and_the_run_resumes(tmp_path, brief, monkeypatch):
    played, play = [], trials.play
    monkeypatch.setattr(trials, "play", lambda market, model, *rest: played.append(model) or play(RETRY, TWO, *rest))
    monkeypatch.setitem(settings._FOR_TRIALS, "quick", {"width": 4, "depth": 1, "iterations": 3})

    def stop(done, total, status):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        train(tmp_path, TrainSettings("rounds", generator="turnover-v1"), report=stop)
    assert train(tmp_path, resume=True)[-1]["stage"] == "trials"
    assert played == [Model("rounds", 20)] * 6


def test_a_trained_network_is_kept_unless_trials_prove_a_gain(tmp_path, brief):
    curve = train(tmp_path, TrainSettings(TWO, init="pretrained", iterations=2), [RETRY])
    assert "gain" in curve[-1]
    assert load_network(tmp_path).turnover


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"model": "commit", "stage": "trials"}, "in the rounds model"),
        ({"model": "rounds", "stage": "imitation", "generator": "riders"}, "no solver teaches"),
        ({"model": "rounds", "stage": "trials", "init": SHIPPED / "rounds"}, "need a network for turnover"),
    ],
)
def test_a_stage_that_cannot_work_is_refused(tmp_path, options, cause):
    with pytest.raises(InputError, match=cause):
        train(tmp_path, TrainSettings(**options))


def test_the_mixture_fits_its_padding_and_has_every_attribute():
    mixture, rng = TurnoverMixture(Model("rounds")), np.random.default_rng(0)
    markets, models = zip(*(mixture.problem(rng) for _ in range(80)), strict=True)
    assert all(size <= room for size, room in zip(Padding.of(*markets), mixture.padding, strict=True))
    assert Padding.of(*markets).attributes == mixture.padding.attributes
    assert len(set(models)) > 15
    assert TurnoverMixture(LONG).problem(rng)[1] == LONG


def test_maskable_ppo_trains_the_same_network_and_its_saved_model_loads(tmp_path):
    envs = StochMatchVecEnv(2, model="rounds", instance=MARKET, rounds=12, reward="expected")
    learner = MaskablePPO(
        GraphPolicy, envs, n_steps=16, batch_size=16, n_epochs=1, policy_kwargs={"network": "pretrained"}
    )
    learner.learn(32).save(tmp_path / "model.zip")
    loaded = MaskablePPO.load(tmp_path / "model.zip").policy.network
    assert all(map(torch.equal, loaded.parameters(), learner.policy.network.parameters()))
    save_network(loaded, tmp_path / "mine")
    assert isinstance(make_policy(tmp_path / "mine", MARKET, model=LONG), RoundAgent)
    assert MaskablePPO(GraphPolicy, envs, n_steps=32).policy.network.turnover


@given(with_turnover(), st.integers(0, 4), st.sampled_from([None, 1]), st.sampled_from([1, 1e-20, 1e20]))
def test_on_awkward_markets_policies_stay_below_the_optimum_and_hindsight_above(market, rounds, size, unit):
    market, model = market.replace(w=market.w * unit), Model("rounds", rounds, size)
    optimum = bound(market, "optimum", model=model).value
    for name in "network", "priced":
        value = evaluate(market, name, model=model, exact=True).mean
        assert 0.4 * optimum <= value <= optimum * (1 + 1e-9)
        assert np.isfinite(evaluate(market, name, model=model, episodes=4).mean)
    found = bound(market, "hindsight", model=model, episodes=24)
    assert found.value + 2 * found.half_width >= optimum * (1 - 1e-6)
