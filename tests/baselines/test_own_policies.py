"""Users' functions, classes, files and learners as policies."""

import sys

import gymnasium
import numpy as np
import pytest
from sb3_contrib import MaskablePPO
from stable_baselines3 import DQN, PPO

from helpers import ENV_IDS, play
from stochmatch_baselines import evaluate
from stochmatch_baselines.methods.adapters import LearnerPolicy
from stochmatch_baselines.methods.references import _run_file
from stochmatch_env import InputError, Model, generate

GRAPH = generate(seed=0)
COPIED = """
from score import KEY


def act(observation):
    return (observation[KEY] * observation["action_mask"][:-1]).argmax()


act.deterministic = True
"""
MINE = """
from stochmatch_baselines import Policy
from my_helper import best


def by_power(observation, power=1):
    return best(observation["p"] * observation["w"] ** power, observation)


by_power.deterministic = True


class Plain(Policy):
    deterministic = True

    def act(self, observation):
        return by_power(observation)


class Planned(Plain):
    def __init__(self, instance, power=1):
        self.gain = instance.p * instance.w**power

    def act(self, observation):
        return best(self.gain, observation)


def make(graph, model):
    assert model.name == "commit"
    return by_power


ready = Plain()


def broken(observation):
    return observation["no such key"]


def two(observation, other):
    return 0


if __name__ == "__main__":
    raise SystemExit("this must not run")
"""
HELPER = "def best(gain, observation):\n    return (gain * observation['action_mask'][:-1]).argmax()\n"


@pytest.fixture
def mine(write, monkeypatch):
    monkeypatch.setattr(sys, "path", sys.path.copy())
    write("my_helper.py", HELPER)
    yield write("mine.py", MINE)
    for name in "mine", "my_helper":
        sys.modules.pop(name, None)


def means(cli, *policies, flags=()):
    words = [word for policy in policies for word in ("--policy", policy)]
    rows = cli("evaluate", *words, "--bound", "none", "--exact", "--json", *flags).rows
    assert [row["policy"] for row in rows] == list(policies)
    return [row["mean"] for row in rows]


@pytest.mark.slow
@pytest.mark.parametrize("jobs", [1, 2])
def test_every_kind_of_reference_plays_as_the_baseline_that_it_copies(cli, mine, jobs):
    names = [f"mine.py:{name}" for name in ("by_power", "Plain", "Planned", "make", "ready")]
    *ours, expected = means(cli, *names, "mine:Plain", f"{mine}:by_power", "greedy-expected", flags=("--jobs", jobs))
    assert ours == pytest.approx([expected] * 7)


def test_options_reach_functions_and_classes(cli, mine):
    *ours, greedy, other = means(cli, "mine.py:by_power:power=0", "mine:Planned:power=0", "greedy", "greedy-expected")
    assert ours == pytest.approx([greedy] * 2)
    assert greedy != other


def test_a_stored_result_is_not_reused_once_a_file_beside_it_changes(cli, mine, write, tmp_path):
    for helper, cells in (HELPER, 1), (HELPER, 1), (HELPER + "\n", 2):
        write("my_helper.py", helper)
        means(cli, "mine.py:Plain", flags=("--store", "cells"))
        assert len(list((tmp_path / "cells").iterdir())) == cells


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("mine.py", "mine.py:NAME; it has: by_power, Plain"),
        ("mine.py:by_powr", "did you mean 'by_power'"),
        ("yours.py:f", "no such file"),
        ("yours:f", "no policy or module called 'yours'"),
        ("mine.py:two", "must take an observation"),
        ("mine.py:by_power:powr=2", "powr"),
        ("mine.py:ready:power=2", "unknown option"),
        ("mine.py:__name__", "is text"),
    ],
)
def test_a_wrong_reference_says_why(cli, mine, name, cause):
    assert cause in cli("evaluate", "--policy", name, "--bound", "none", status=2).err


@pytest.mark.slow
@pytest.mark.parametrize("jobs", [1, 2])
def test_an_error_in_a_users_policy_shows_her_own_traceback(cli, mine, jobs):
    words = "--policy", "mine.py:broken", "--policy", "greedy", "--bound", "none", "--jobs", jobs
    done = cli("evaluate", *words, "--json", status=1)
    line = MINE.split("\n").index('    return observation["no such key"]') + 1
    assert f'Traceback (most recent call last):\n  File "{mine}", line {line}, in broken\n' in done.err
    assert "stochmatch_baselines" not in done.err
    assert done.rows[0]["mean"] > 0


def test_evaluate_takes_a_plain_function():
    def first(observation):
        return observation["action_mask"].argmax()

    sampled = evaluate(generate("k4"), first)
    with pytest.raises(InputError, match="--exact"):
        evaluate(generate("k4"), first, exact=True)
    first.deterministic = True
    assert evaluate(generate("k4"), first, exact=True).mean == pytest.approx(sampled.mean, abs=2 * sampled.half_width)


@pytest.mark.slow
@pytest.mark.parametrize("model", ENV_IDS)
def test_a_learner_plays_a_smaller_graph_as_in_its_own_padded_environment(model):
    instance = generate("market" if model == "online" else "weighted", seed=0)
    roomy = gymnasium.make(ENV_IDS[model], instance=instance, max_vertices=13, max_edges=27)
    learner = MaskablePPO("MultiInputPolicy", roomy, seed=0)
    learner.policy.action_net.bias.data[-1] = -1  # So that it does not stop at once.

    class Own:
        def reset(self, rng):
            pass

        def act(self, observation):
            return int(learner.predict(observation, action_masks=observation["action_mask"], deterministic=True)[0])

    policy, expected = LearnerPolicy(learner, instance, Model(model)), play(roomy, Own(), 1)[0]
    for edges in instance.num_edges, 40:
        actions = play(gymnasium.make(ENV_IDS[model], instance=instance, max_edges=edges), policy, 1)[0]
        assert [27 if action == edges else action for action in actions] == expected
        assert len(expected) > 2


@pytest.mark.parametrize(("kind", "options"), [(PPO, {}), (DQN, {"buffer_size": 10})])
def test_a_learner_without_masks_plays_its_best_legal_action(kind, options):
    learner = kind("MultiInputPolicy", gymnasium.make("StochMatch-v0", max_edges=25), seed=0, **options)
    last = learner.policy.action_net if kind is PPO else learner.policy.q_net.q_net[-1]
    last.weight.data[:] = 0
    last.bias.data[:] = last.bias.data.new_tensor(np.append(GRAPH.p, [9] * 5 + [-1]))
    assert evaluate(GRAPH, learner, exact=True).mean == pytest.approx(evaluate(GRAPH, "greedy", exact=True).mean)
    with pytest.raises(InputError, match="max_edges"):
        evaluate(generate(seed=0, edges=26), learner)
    with pytest.raises(InputError, match="rounds model's own observations"):
        evaluate(GRAPH, learner, model="rounds")


def test_a_saved_learner_is_named_through_a_file_and_its_weights_key_the_store(cli, write, tmp_path):
    for seed in 0, 1:
        MaskablePPO("MultiInputPolicy", gymnasium.make("StochMatch-v0"), seed=seed).save("learner.zip")
        write("mine.py", 'from sb3_contrib import MaskablePPO\nlearner = MaskablePPO.load("learner.zip")\n')
        _run_file.cache_clear()
        means(cli, "mine.py:learner", flags=("--store", "cells"))
    assert len(list((tmp_path / "cells").iterdir())) == 2


@pytest.mark.parametrize("helper", ["score.py", "score/__init__.py"])
def test_two_copies_of_a_project_each_import_their_own_modules(helper, cli, write, tmp_path, monkeypatch):
    copies = {"greedy": "p", "greedy-weight": "w"}
    for folder, key in copies.items():
        (tmp_path / folder / helper).parent.mkdir(parents=True)
        write(f"{folder}/{helper}", f"KEY = {key!r}")
        write(f"{folder}/copied.py", COPIED)
    expected = [evaluate(GRAPH, name, exact=True).mean for name in copies]
    as_files = [evaluate(GRAPH, f"{folder}/copied.py:act", exact=True).mean for folder in copies]
    as_modules = []
    for folder in copies:
        monkeypatch.chdir(tmp_path / folder)
        as_modules.append(evaluate(GRAPH, "copied:act", exact=True).mean)
    assert as_files == pytest.approx(expected) == as_modules
    assert expected[0] != expected[1]


READ = "Path('key.txt').read_text().strip()"


@pytest.mark.parametrize(("on_import", "in_play"), [(READ, "KEY"), ("", READ)], ids=["on import", "in play"])
def test_a_stored_score_is_reused_only_while_the_files_that_its_policy_read_are_the_same(
    cli, write, tmp_path, monkeypatch, on_import, in_play
):
    monkeypatch.setattr("stochmatch_baselines.methods.files_read._digests", {})  # As in a process of its own.
    gain = f"seen[{in_play}] * seen['action_mask'][:-1]"
    write("mine.py", f"from pathlib import Path\nKEY = {on_import or None}\nact = lambda seen: ({gain}).argmax()")

    def stored_mean():
        _run_file.cache_clear()
        (row,) = cli("evaluate", "--policy=mine.py:act", "--episodes=8", "--bound=none", "--store=cells", "--json").rows
        (cell,) = (tmp_path / "cells").iterdir()
        return row["mean"], cell.stat().st_ino

    write("key.txt", "p")
    first = stored_mean()
    assert stored_mean() == first
    write("key.txt", "w ")
    assert stored_mean()[0] != first[0]
