import numpy as np
import pytest
import torch

from helpers import brute_action_values
from stochmatch_agents import TrainSettings, train
from stochmatch_agents.training import curriculum, settings
from stochmatch_agents.training.curriculum import LARGE, SMALL, Curriculum
from stochmatch_agents.training.labels import MARGIN, label_graph, learner_states
from stochmatch_agents.training.network.checkpoints import load_network, read_bundle
from stochmatch_agents.training.network.inference import TorchScorer
from stochmatch_baselines import evaluate, paired_difference
from stochmatch_env import InputError, Instance, Model, generate
from stochmatch_env.core import Purpose, stream
from stochmatch_env.envs.sources import Source

SMALL_NETWORK = {"width": 12, "depth": 2}
TINY_GRAPHS = {"generator": "random", "options": {"vertices": 7, "edges": 10}}


@pytest.fixture(autouse=True)
def little_validation(monkeypatch):
    monkeypatch.setitem(settings.PRESETS["quick"], "validation", 2)


def gain(checkpoint, baseline, model="commit", generator="random"):
    """The mean gain on unseen graphs, less its 95% margin."""
    instances = [generate(generator, seed=seed) for seed in range(100, 112)]
    gaps = [
        paired_difference(*(evaluate(i, p, model=model, episodes=60) for p in (str(checkpoint), baseline))).mean
        for i in instances
    ]
    return np.mean(gaps) - 2.2 * np.std(gaps, ddof=1) / len(gaps) ** 0.5


def test_labels_are_the_true_regrets():
    instances, rng = [generate(seed=seed, vertices=7, edges=11) for seed in range(3)], np.random.default_rng(0)
    for instance, visits in zip(
        instances, learner_states(instances, TorchScorer(load_network("pretrained")), rng), strict=True
    ):
        states = label_graph(instance, visits, rng)
        assert states
        for state in states:
            live = np.flatnonzero(state["action_mask"][:-1]).tolist()
            q = brute_action_values(instance)(frozenset(live), tuple(state["patience"].tolist()))
            regret = np.array([max(q.values()) - q[e] for e in live]) / state["unit"]
            assert state["value"] == pytest.approx(max(q.values()))
            assert np.minimum(state["regret"][live], MARGIN) == pytest.approx(np.minimum(regret, MARGIN), abs=1e-5)


@pytest.mark.parametrize("size", [SMALL, LARGE])
@pytest.mark.parametrize("source", [None, Source("commit", generator="saidman", pairs=150)])
def test_the_curriculum_fits_its_padding(size, source):
    rng, graphs = np.random.default_rng(0), Curriculum(size, source, cut=True)
    assert all(g.num_vertices <= size.vertices and g.num_edges <= size.edges for g in (graphs(rng) for _ in range(150)))


def test_sparse_pools_are_cut_to_the_vertices_that_fit(monkeypatch):
    scattered = Instance(np.arange(26).reshape(13, 2), 0.5)
    monkeypatch.setattr(curriculum, "_SHARES", {"saidman": 1})
    monkeypatch.setattr(curriculum, "generate", lambda *_, **__: scattered)
    assert curriculum.small_graph(np.random.default_rng(0)).num_vertices <= SMALL.vertices


def test_seed_streams_are_disjoint():
    draws = [stream(seed, purpose).integers(2**63, size=1000) for purpose in Purpose for seed in range(3)]
    assert len(np.unique(draws)) == np.size(draws)


def test_imitation_beats_greedy_on_unseen_graphs(tmp_path):
    train(tmp_path, TrainSettings(stage="imitation", graphs=800, **SMALL_NETWORK, **TINY_GRAPHS))
    assert gain(tmp_path, "greedy-expected") > 0 and any((tmp_path / "tensorboard").iterdir())


@pytest.mark.parametrize("model", ["commit", "rounds", "online", "query"])
def test_reinforcement_learning_beats_random_in_every_model(tmp_path, model):
    train(
        tmp_path,
        TrainSettings(
            Model(model), stage="rl", steps=8000, generator="market" if model == "online" else "random", **SMALL_NETWORK
        ),
    )
    assert gain(tmp_path, "random", model, "market" if model == "online" else "random") > 0


def test_an_interrupted_run_resumes_and_seeds_repeat(tmp_path):
    def interrupt(done, total, status):
        if done == 3:
            raise KeyboardInterrupt

    chosen, seen = TrainSettings(graphs=192, steps=1, **SMALL_NETWORK, **TINY_GRAPHS), []
    for name in "a", "b":
        with pytest.raises(KeyboardInterrupt):
            train(tmp_path / name, chosen, report=interrupt)
    (_, first), (_, second) = (read_bundle(tmp_path / name / "resume") for name in "ab")
    assert all(torch.equal(first[name], second[name]) for name in first)
    with pytest.raises(InputError, match="--resume"):
        train(tmp_path / "a", chosen)
    with pytest.raises(InputError, match="seed was 0"):
        train(tmp_path / "a", TrainSettings(**vars(chosen) | {"seed": 1}), resume=True)
    curve = train(tmp_path / "a", resume=True, report=lambda done, *_: seen.append(done))
    assert seen == [4, 5] and curve[-1]["stage"] == "rl"
    manifest, _ = read_bundle(tmp_path / "a")
    assert manifest["selected"]["score"] == max(point["score"] for point in curve)
    assert read_bundle(tmp_path / "a/resume")[1]["optimizer0/0/step"] >= first["optimizer0/0/step"]


def test_fine_tuning_on_a_users_large_graph_starts_from_the_checkpoint(tmp_path):
    curve = train(
        tmp_path,
        TrainSettings(stage="imitation", graphs=64, init="pretrained"),
        [generate(seed=0, vertices=90, edges=100)],
    )
    assert curve[0]["score"] > 0.85 and load_network(tmp_path).width == load_network("pretrained").width


def test_the_mlp_is_tied_to_its_size(tmp_path):
    train(tmp_path, TrainSettings(architecture="mlp", steps=1))
    assert evaluate(generate("k4"), str(tmp_path), exact=True).mean >= 0
    with pytest.raises(InputError, match="up to 10 vertices"):
        evaluate(generate(vertices=11), str(tmp_path))


@pytest.mark.parametrize(
    "options",
    [
        {"stage": "imitate"},
        {"stage": "imitation", "model": Model("online")},
        {"stage": "rl", "graphs": 5},
        {"init": "pretrained", "width": 8},
    ],
)
def test_contradictory_settings_are_refused(options):
    with pytest.raises(InputError):
        TrainSettings(**options)
