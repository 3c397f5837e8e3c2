"""`stochmatch record`, and the optimal values that it stores."""

import gymnasium
import minari
import numpy as np
import pytest
from gymnasium.utils.env_checker import data_equivalence
from hypothesis import given, settings
from hypothesis import strategies as st

from helpers import pools, seated, state_values, timed_markets
from stochmatch_baselines.evaluation.enumeration import outcomes, replay
from stochmatch_baselines.offline import record
from stochmatch_baselines.offline.action_values import ActionValues
from stochmatch_env import KidneyPool, Model, Padding, generate, save, suite
from stochmatch_env.games import Coins

TINY = "record", "--suite", "commit-tiny-v1", "--episodes", 4, "--dataset"
SMALL = seated(max_vertices=4, max_edges=4)
TRIANGLE = KidneyPool([(0, 1), (1, 0), (1, 2), (2, 1), (2, 0)], p=[0.6, 0.5, 0.7, 0.4, 0.8])
CASES = {
    "commit": (seated(max_edges=6), Model()),
    "costly": (SMALL, Model(probe_cost=0.3)),
    "rounds": (SMALL, Model("rounds", 2, 2)),
    "online": (timed_markets(items=2, types=2, longest=3), Model("online", probe_cost=0.05)),
    "query": (SMALL.map(lambda graph: graph.replace(capacity=1)), Model("query", 2, 2)),
    "untested": (SMALL.map(lambda graph: graph.replace(capacity=1)), Model("query", 1, 2, untested=True)),
    "screening": (pools(max_arcs=4), Model("screening", 2, 2, late_failure=0.1)),
    "scarce tests": (st.just(TRIANGLE.to_screening(max_cycle=3)), Model("screening", 1, 2)),
    "no tests": (pools(max_arcs=4), Model("screening", 0)),
}


@pytest.fixture(autouse=True)
def datasets(tmp_path, monkeypatch):
    monkeypatch.setenv("MINARI_DATASETS_PATH", str(tmp_path / "datasets"))
    return tmp_path / "datasets"


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
@settings(max_examples=20)
@given(data=st.data())
def test_action_values_agree_with_trying_every_action(case, data):
    instances, model = CASES[case]
    instance, seed = data.draw(instances), data.draw(st.integers(0, 99))
    (game, here), coins, rng = state_values(instance, model), Coins(seed), np.random.default_rng(seed)
    values = ActionValues(instance, model, Padding.of(instance))
    game.start(coins)
    while not game.over:
        snapshot, legal = game.snapshot(), np.flatnonzero(game.mask)
        wanted = np.full(len(game.mask), -np.inf)
        for action in legal:
            played = outcomes(lambda chance, action=action, snapshot=snapshot: replay(game, snapshot, action, chance))
            wanted[action] = sum(p * (payoff.expected + here()) for p, payoff in played)
        assert values.of(snapshot[0], over=False) == pytest.approx(wanted, rel=1e-6, abs=1e-9)
        replay(game, snapshot, rng.choice(legal), coins)


def assert_replays(dataset):
    env = dataset.recover_environment()
    for episode, facts in zip(dataset, dataset.storage.get_episode_metadata(dataset.episode_indices), strict=True):
        steps = [env.reset(seed=facts["seed"]), *map(env.step, episode.actions)]
        observations = {name: np.array([step[0][name] for step in steps]) for name in episode.observations}
        assert data_equivalence(observations, episode.observations, exact=True)
        stored = zip(episode.rewards, episode.terminations, episode.truncations, strict=True)
        assert [step[1:4] for step in steps[1:]] == list(stored)
        assert not episode.infos["invalid_action"].any()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "policy"),
    [
        ("commit-tiny-v1", "agent"),
        ("markets-v1", "lp-order"),
        ("rounds-v1", "round-greedy"),
        ("online-v1", "priced"),
        ("arrivals-v1", "agent"),
        ("query-v1", "adaptive"),
        ("screening-v2", "plan-arcs"),
    ],
)
def test_a_dataset_replays_in_the_environment_that_it_names(cli, name, policy):
    done = cli("record", "--suite", name, "--policy", policy, "--episodes", 3, "--dataset", "mine/some-v0", "--json")
    dataset = minari.load_dataset("mine/some-v0")
    assert (dataset.total_episodes, dataset.env_spec.id, done.err) == (3, suite(name).env_id, "")
    assert dataset.storage.metadata["algorithm_name"] == policy
    assert dataset.storage.metadata["stochmatch_format"] == "stochmatch-dataset/2"
    assert list(minari.list_local_datasets()) == [done.rows[0]["dataset"]]
    assert_replays(dataset)


def test_the_optimal_policy_takes_an_action_of_the_greatest_stored_value(cli):
    cli(*TINY, "best-v0", "--policy", "optimal", "--optimal-values")
    for episode in minari.load_dataset("best-v0"):
        values, steps = episode.infos["optimal_values"], np.arange(len(episode))
        assert np.array_equal(np.isfinite(values), episode.observations["action_mask"])
        assert values[steps, episode.actions] == pytest.approx(values[:-1].max(1))
        assert values[0].max() > values[-1].max() == 0


def test_the_seed_decides_the_episodes(cli):
    for number, seed in enumerate([0, 0, 1]):
        cli(*TINY, f"seeded-v{number}", "--policy", "random", "--seed", seed)
    first, same, other = ([each.actions.tolist() for each in minari.load_dataset(f"seeded-v{n}")] for n in range(3))
    assert first == same != other


@pytest.mark.parametrize(
    ("instance", "flags"),
    [
        (generate(seed=0), "--patience 1 --probe-cost 0.1 --reward expected"),
        (KidneyPool([(0, 1), (1, 2), (2, 0)]), "--model screening --max-cycle 3 --failure-rate 0.2 --round-size 1"),
    ],
)
def test_a_dataset_of_a_file_needs_that_file_no_more(cli, instance, flags):
    save(instance, "own.json")
    cli(*f"record own.json {flags} --policy optimal --optimal-values --episodes 5 --dataset own-v0".split())
    save(generate("k4"), "own.json")
    assert_replays(minari.load_dataset("own-v0"))


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--dataset a-v0", "either a file or --suite"),
        ("--suite commit-tiny-v1 --dataset a-v0 --patience 2", "a suite fixes"),
        ("--suite commit-tiny-v1 --dataset unversioned", "NAME-v0"),
        ("--suite commit-tiny-v1 --dataset ../a-v0", "NAME-v0"),
        ("--suite commit-tiny-v1 --dataset a-v0 --policy gredy", "unknown policy"),
        ("--suite commit-tiny-v1 --dataset a-v0 --reward steady", "unknown reward"),
        ("--suite commit-tiny-v1 --dataset group/a-v0 --policy late.py:act", "not a legal action"),
        ("--suite commit-large-v1 --dataset a-v0 --optimal-values", "needs the exact solver, and 3,000 edges"),
        ("absent.csv --dataset a-v0", "absent.csv"),
    ],
)
def test_a_refusal_names_its_cause_and_leaves_nothing(cli, write, datasets, words, cause):
    write("late.py", "calls = iter(range(99))\ndef act(seen):\n    return 20 if next(calls) < 3 else 77")
    assert cause in cli("record", *words.split(), status=2).err
    assert not list(datasets.glob("*")) + list(datasets.glob(".*"))


def test_a_huge_dataset_is_announced(cli, write):
    write("once.py", "calls = iter([1000, -1])\ndef act(seen):\n    return next(calls)")
    save(generate(seed=0, vertices=100, edges=1000), "graph.json")
    words = "record graph.json --policy once.py:act --episodes 1000000 --dataset huge-v0"
    assert "about 27 GB" in cli(*words.split(), status=2).err


def test_a_dataset_is_never_overwritten(cli):
    cli(*TINY, "kept-v0", "--policy", "greedy")
    assert "already exists" in cli(*TINY, "kept-v0", "--policy", "random", status=2).err
    assert minari.load_dataset("kept-v0").storage.metadata["algorithm_name"] == "greedy"


def test_an_episode_that_is_cut_short_ends_there_and_keeps_the_value_of_what_is_left():
    env = gymnasium.make("StochMatch-v0", instance=generate("k4"), max_episode_steps=1)
    record(env, "greedy", 3, "short-v0", optimal_values=True)
    assert_replays(dataset := minari.load_dataset("short-v0"))
    for episode in dataset:
        assert (episode.terminations.tolist(), episode.truncations.tolist()) == ([False], [True])
        assert episode.infos["optimal_values"][-1].max() >= generate("k4").p[0]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["commit-tiny-v1", "query-v1"])
def test_torchrl_reads_a_dataset(cli, tmp_path, monkeypatch, name):
    from tensordict import TensorDict
    from torchrl.data.datasets import MinariExperienceReplay

    monkeypatch.setattr(TensorDict, "memmap_like", TensorDict.memmap)  # Else TorchRL 0.15 zeroes any dataset.
    cli("record", "--suite", name, "--policy", "greedy", "--episodes", 2, "--dataset", "mine/some-v0")
    replay = MinariExperienceReplay("mine/some-v0", 4, root=tmp_path, download=False, load_from_local_minari=True)
    dataset = minari.load_dataset("mine/some-v0")
    for field, values in dataset[0].observations.items():
        assert np.array_equal(replay[: len(values) - 1]["observation", field], values[:-1])
        assert values[0] in dataset.observation_space[field]
