import shutil

import numpy as np
import pytest

from helpers import ENV_IDS, ROOT, brute_action_values
from stochmatch_agents import TrainSettings, train
from stochmatch_agents.runtime.bundles import read_bundle
from stochmatch_agents.runtime.models.adapter import with_fee
from stochmatch_agents.training import settings
from stochmatch_agents.training.graphs import mixture
from stochmatch_agents.training.graphs.curriculum import Curriculum
from stochmatch_agents.training.graphs.shapes import draw_ends
from stochmatch_agents.training.graphs.tasks import IMITATION_TASKS
from stochmatch_agents.training.labels import FEE, MARGIN, label, learner_states
from stochmatch_agents.training.network.checkpoints import load_network
from stochmatch_agents.training.network.inference import scorer_of
from stochmatch_baselines import evaluate, make_policy, paired_difference
from stochmatch_baselines.graphs import piece_of
from stochmatch_env import InputError, Instance, Model, Padding, StochMatchEnv, generate
from stochmatch_env.envs.source import InstanceSource
from stochmatch_env.instances import parts_of
from stochmatch_env.randomness import Purpose, stream

SMALL_NETWORK = {"width": 12, "depth": 2}
TINY_GRAPHS = {"generator": "random", "options": {"vertices": 7, "edges": 10}}


@pytest.fixture(autouse=True)
def little_validation(monkeypatch):
    monkeypatch.setitem(settings.PRESETS["quick"], "validation", 2)
    monkeypatch.setitem(settings.PRESETS["quick"], "confirmation", 500)


def gain(checkpoint, baseline, model="commit", generator="random"):
    """The mean gain on unseen graphs, less its 95% margin."""
    instances = [generate(generator, seed=seed) for seed in range(100, 112)]
    gaps = [
        paired_difference(*(evaluate(i, p, model=model, episodes=60) for p in (str(checkpoint), baseline))).mean
        for i in instances
    ]
    return np.mean(gaps) - 2.2 * np.std(gaps, ddof=1) / len(gaps) ** 0.5


def test_labels_are_the_true_regrets():
    problems = [(generate(seed=seed, vertices=7, edges=11), Model()) for seed in range(3)]
    rng, padding = np.random.default_rng(0), IMITATION_TASKS["commit"].padding
    visited = learner_states(problems, padding, scorer_of(load_network("pretrained")), rng)
    for (instance, model), visits in zip(problems, visited, strict=True):
        states = label((instance, model), padding, visits, rng)
        assert states
        for state in states:
            live = np.flatnonzero(state["action_mask"][:-1]).tolist()
            action_values = brute_action_values(with_fee(instance, Model(), FEE))
            q = action_values(frozenset(live), tuple(state["patience"].tolist()))
            regret = np.array([max(q.values()) - q[e] for e in live]) / state["unit"]
            assert state["value"] == pytest.approx(max(q.values()))
            assert np.minimum(state["regret"][live], MARGIN) == pytest.approx(np.minimum(regret, MARGIN), abs=1e-5)


@pytest.mark.parametrize("model", ["rounds", "query"])
def test_the_teacher_never_puts_off_what_it_could_do_now(model):
    problem = Instance([(0, 1), (2, 3)], 0.5), Model(model, rounds=9)
    states = label(problem, Padding(4, 2), [], np.random.default_rng(0))
    assert len(states) == 2
    assert all(state["regret"][-1] == np.inf for state in states)


POOLS = {"generator": "saidman", "pairs": 150}
EXCHANGES = {"generator": "saidman", "pairs": 25, "altruists": 2, "max_cycle": 3, "max_chain": 3, "patience": 2}
MARKETS = {"vertices": 200, "edges": 500, "rate": 3}


@pytest.mark.parametrize("small", [True, False])
@pytest.mark.parametrize(
    ("model", "options"),
    [*((model, None) for model in ENV_IDS), ("commit", POOLS), ("query", EXCHANGES), ("online", MARKETS)],
)
def test_the_curriculum_is_playable_and_fits_its_padding(model, options, small):
    rng, graphs = (
        np.random.default_rng(0),
        Curriculum(Model(model), options and InstanceSource(model, **options), small=small),
    )
    problems = [graphs.problem(rng) for _ in range(40 if options else 200)]
    for instance, drawn in problems:
        drawn.spec.game.check(instance)
        assert all(np.less_equal(Padding.of(instance), graphs.padding))
    assert (len({drawn for _, drawn in problems}) > 5) == Model(model).has_rounds


def test_settings_of_the_users_own_are_not_varied():
    graphs, rng = Curriculum(Model("rounds", 2), None, small=True), np.random.default_rng(0)
    assert {graphs.problem(rng)[1] for _ in range(20)} == {Model("rounds", 2)}


def test_a_piece_of_a_pool_keeps_what_each_exchange_is_worth():
    def worth(instance):
        parts = parts_of(instance)
        return {(instance.edge_ids(e), value) for e, value in enumerate(parts.values(parts.p))}

    pool = InstanceSource("query", **EXCHANGES).draw(0)
    piece = piece_of(pool, np.random.default_rng(0), 12, 15)
    assert 0 < piece.num_edges <= 15 < pool.num_edges
    assert worth(piece) <= worth(pool)


def test_the_shapes_are_what_they_are_called():
    def degrees(shape):
        return np.bincount(draw_ends(shape, np.random.default_rng(0), 60, 120).ravel())

    assert degrees("hubs").max() > 2 * degrees("uniform").max()
    assert degrees("lattice").max() <= 6
    assert draw_ends("lopsided", np.random.default_rng(0), 60, 120)[:, 0].max() < 21


def test_sparse_pools_are_cut_to_the_vertices_that_fit(monkeypatch):
    monkeypatch.setattr(mixture, "generate", lambda *_, **__: Instance(np.arange(26).reshape(13, 2), 0.5))
    graph = mixture.draw_graph(np.random.default_rng(0), mixture.Size(10, 20, 20, 20, 24), {"saidman": 1})
    assert graph.num_vertices <= 24


def test_seed_streams_are_disjoint():
    draws = [stream(seed, purpose).integers(2**63, size=1000) for purpose in Purpose for seed in range(3)]
    assert len(np.unique(draws)) == np.size(draws)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "baseline"),
    [
        ("commit", "greedy-expected"),
        ("rounds", "round-greedy"),
        ("online", "greedy-expected"),
        ("query", "greedy-expected"),
    ],
)
def test_imitation_beats_greedy_on_unseen_graphs(tmp_path, model, baseline):
    source = {"generator": "market"} if model == "online" else TINY_GRAPHS
    curve = train(tmp_path, TrainSettings(Model(model), graphs=700, **SMALL_NETWORK, **source))
    assert gain(tmp_path, baseline, model, source["generator"]) > 0
    assert any((tmp_path / "tensorboard").iterdir())
    assert {point["stage"] for point in curve} == {"start", "imitation"}


@pytest.mark.slow
def test_a_pool_with_chains_can_be_imitated(tmp_path):
    curve = train(
        tmp_path,
        TrainSettings(Model("query"), graphs=64, **SMALL_NETWORK),
        [generate("saidman", seed=0, pairs=8, altruists=1, max_chain=2, patience=2)],
    )
    assert curve[-1]["stage"] == "imitation"
    assert curve[-1]["score"] != curve[0]["score"]


@pytest.mark.slow
@pytest.mark.parametrize("model", ["commit", "rounds", "online", "query"])
def test_reinforcement_learning_beats_random_in_every_model(tmp_path, model):
    train(
        tmp_path,
        TrainSettings(
            Model(model),
            stage="rl",
            steps=16_000 if model == "online" else 8000,
            generator="market" if model == "online" else "random",
            **SMALL_NETWORK,
        ),
    )
    assert gain(tmp_path, "random", model, "market" if model == "online" else "random") > 0


@pytest.mark.slow
def test_an_interrupted_run_resumes_and_seeds_repeat(tmp_path):
    def interrupt(done, total, status):
        if done == 3:
            raise KeyboardInterrupt

    chosen, seen = TrainSettings(graphs=192, steps=1, **SMALL_NETWORK, **TINY_GRAPHS), []
    for name in "a", "b":
        with pytest.raises(KeyboardInterrupt):
            train(tmp_path / name, chosen, report=interrupt)
    (_, first), (_, second) = (read_bundle(tmp_path / name / "resume") for name in "ab")
    assert all(np.array_equal(first[name], second[name]) for name in first)
    with pytest.raises(InputError, match="--resume"):
        train(tmp_path / "a", chosen)
    with pytest.raises(InputError, match="seed was 0"):
        train(tmp_path / "a", TrainSettings(**vars(chosen) | {"seed": 1}), resume=True)
    curve = train(tmp_path / "a", resume=True, report=lambda done, *_: seen.append(done))
    assert seen == [4, 5]
    assert curve[-1]["stage"] == "rl"
    manifest, _ = read_bundle(tmp_path / "a")
    imitated, tuned = curve[-2:]
    assert imitated["kept"]
    assert manifest["selected"]["score"] == max(imitated["score"], tuned["score"])
    assert read_bundle(tmp_path / "a/resume")[1]["optimizer0/0/step"] >= first["optimizer0/0/step"]


@pytest.mark.slow
def test_a_run_of_the_first_format_resumes_with_its_own_stages_and_network(tmp_path):
    """It left `stage` open, which meant reinforcement learning alone in the rounds model."""

    def interrupt(*_):
        raise KeyboardInterrupt

    run = shutil.copytree(ROOT / "tests/stored/run-1", tmp_path / "run")
    with pytest.raises(KeyboardInterrupt):
        train(run, resume=True, report=interrupt)
    curve = train(run, TrainSettings(Model("rounds"), steps=6000, width=2, depth=1), resume=True)
    assert [point["stage"] for point in curve] == ["start", "rl", "rl"]
    assert not load_network(run).hints


@pytest.mark.slow
def test_fine_tuning_on_a_users_large_graph_starts_from_the_checkpoint(tmp_path):
    curve = train(
        tmp_path,
        TrainSettings(stage="imitation", graphs=64, init="pretrained"),
        [generate(seed=0, vertices=90, edges=100)],
    )
    assert curve[0]["score"] > 0.85
    assert load_network(tmp_path).width == load_network("pretrained").width


def test_a_run_with_nothing_to_imitate_is_refused(tmp_path):
    with pytest.raises(InputError, match="labelled no state"):
        train(tmp_path, TrainSettings(graphs=1, **SMALL_NETWORK), [Instance([(0, 1)], 0.5)])


@pytest.mark.slow
@pytest.mark.parametrize("model", ["rounds", "online", "query"])
def test_steps_alone_ask_for_reinforcement_learning_alone_outside_commit(tmp_path, model):
    curve = train(tmp_path, TrainSettings(Model(model), steps=1, width=2, depth=1))
    assert [point["stage"] for point in curve] == ["start", "rl"]
    assert TrainSettings(steps=1).imitates
    assert TrainSettings(Model(model), steps=1, graphs=1).imitates


@pytest.mark.slow
def test_the_mlp_is_tied_to_its_size(tmp_path):
    train(tmp_path, TrainSettings(architecture="mlp", steps=1))
    apart = Instance([(0, 1), (2, 3), (4, 5), (6, 7)], [0.2, 0.4, 0.6, 0.8], [1, 10, 100, 1000])
    policy = make_policy(tmp_path, apart)
    first = StochMatchEnv(instance=apart).reset(seed=0)[0]

    def value(mask, patience):
        """No two edges touch, so a probe earns p·w and closes its own edge and ends alone."""
        edge = policy.act(first | {"action_mask": mask, "patience": patience})
        if edge == apart.num_edges:
            return 0
        mask, patience = mask.copy(), patience.copy()
        mask[edge] = patience[apart.edges[edge]] = 0
        return apart.p[edge] * apart.w[edge] + value(mask, patience)

    expected = value(first["action_mask"], first["patience"])
    assert expected > 0
    assert evaluate(apart, str(tmp_path), exact=True).mean == pytest.approx(expected)
    with pytest.raises(InputError, match="up to 10 vertices"):
        evaluate(generate(vertices=11), str(tmp_path))


@pytest.mark.parametrize(
    "options",
    [
        {"stage": "imitate"},
        {"stage": "imitation", "architecture": "mlp"},
        {"stage": "rl", "graphs": 5},
        {"init": "pretrained", "width": 8},
    ],
)
def test_contradictory_settings_are_refused(options):
    with pytest.raises(InputError):
        TrainSettings(**options)
