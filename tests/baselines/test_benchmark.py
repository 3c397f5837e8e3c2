"""Scoring policies on a suite from Python."""

import dataclasses

import gymnasium
import numpy as np
import pytest
from sb3_contrib import MaskablePPO

from helpers import part_of
from stochmatch_baselines import Experiment, evaluate, run_benchmark
from stochmatch_baselines.benchmark import default_policies
from stochmatch_env import InputError, generate, suite
from stochmatch_env.suites import PROTOCOLS

TINY = part_of("commit-tiny-v1", 3, "weighted", "bipartite")


def by_weight(observation):
    return (observation["w"] * observation["action_mask"][:-1]).argmax()


def rows_of(board):
    return {(row["family"], row["policy"]): row for row in board.rows()}


def test_shares_are_mean_ratios_to_the_optimum_and_differences_are_from_the_leader():
    rows = rows_of(run_benchmark(TINY, ["greedy", "agent", "optimal"]))
    greedy, best = (np.array([evaluate(g, name, exact=True).mean for g in TINY]) for name in ("greedy", "optimal"))
    for family, ratios in ("all", greedy / best), ("bipartite", (greedy / best)[3:]):
        row = rows[family, "greedy"]
        assert (row["share"], row["graphs"], row["versus"]) == (pytest.approx(ratios.mean()), len(ratios), "optimal")
        assert row["ci_low"] < row["share"] < row["ci_high"]
        assert row["seconds_per_decision"] > 0
        ends = [row[key] + 1 for key in ("difference", "difference_low", "difference_high")]
        assert ends == pytest.approx([row["share"], row["ci_low"], row["ci_high"]])
    assert [key for key in rows if key[0] == "all"] == [("all", "optimal"), ("all", "agent"), ("all", "greedy")]
    assert rows_of(run_benchmark(TINY, ["greedy", "optimal"], versus="greedy"))["all", "optimal"]["difference"] > 0


def test_the_overall_interval_leaves_out_what_separates_the_families():
    board = run_benchmark(TINY, ["greedy"])
    board.shares["greedy"][0] = [0.499, 0.5, 0.501, 0.899, 0.9, 0.901]
    assert [board.rows()[0][key] for key in ("ci_low", "ci_high")] == pytest.approx([0.7, 0.7], abs=0.002)


def test_only_the_optimal_policy_has_no_width_and_no_interval_passes_the_optimum():
    rows = rows_of(run_benchmark(TINY, ["agent", "optimal"]))
    ends = {key: (row["ci_low"], row["ci_high"]) for key, row in rows.items()}
    assert ends["all", "optimal"] == pytest.approx((1, 1))
    assert ends["all", "agent"] == pytest.approx((0.9, 1), abs=0.01)
    assert rows["all", "agent"]["difference_high"] == pytest.approx(0, abs=1e-9)


def test_an_exact_score_above_a_proven_yardstick_is_an_error():
    halved = tuple(each._replace(value=each.value / 2) for each in TINY.yardsticks)
    board = run_benchmark(dataclasses.replace(TINY, yardsticks=halved), ["lp-order"])
    assert board.crashed
    assert "one is wrong" in board.errors["lp-order"]


def test_policies_meet_the_same_coins_and_each_instance_and_seed_has_its_own():
    twins = dataclasses.replace(TINY, instances=(TINY[0],) * 6, yardsticks=(TINY.yardsticks[0],) * 6)
    first, again, other = (run_benchmark(twins, [by_weight, "greedy-weight"], episodes=8, seed=s) for s in (0, 0, 1))
    assert first.shares["by_weight"] == pytest.approx(first.shares["greedy-weight"]) == again.shares["by_weight"]
    assert len({*first.shares["by_weight"][0], *other.shares["by_weight"][0]}) == 12
    assert not first.exact


def test_a_list_under_a_label_is_one_method_whose_interval_covers_its_runs():
    runs = ["greedy-expected", "lp-order", by_weight]
    rows = rows_of(run_benchmark(TINY, {"pooled": runs, **dict(enumerate(runs))}, versus="0"))
    pooled, single = rows["all", "pooled"], [rows["all", str(run)] for run in range(3)]
    assert pooled["runs"] == 3
    assert pooled["share"] == pytest.approx(np.mean([row["share"] for row in single]))
    over_runs_alone = 4.302 * np.std([row["share"] for row in single], ddof=1) / 3**0.5  # Student's, for 3 values.
    assert pooled["share"] - pooled["ci_low"] > over_runs_alone


def test_a_policy_that_fails_somewhere_has_no_mean_there_and_the_rest_go_on():
    board = run_benchmark(TINY, {"part": "lp-clocks", "broken": lambda observation: 1 / 0, "greedy": "greedy"})
    rows = rows_of(board)
    assert rows["all", "part"]["share"] is None
    assert "bipartite" in rows["all", "part"]["error"]
    assert 0.5 < rows["bipartite", "part"]["share"] < 1
    assert rows["all", "greedy"]["versus"] == "greedy"
    assert board.crashed
    assert "1 / 0" in board.tracebacks["broken"]
    assert "difference" not in rows_of(dataclasses.replace(board, versus="part"))["all", "greedy"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"policies": "greedy"}, "a list or a dictionary"),
        ({"policies": []}, "empty"),
        ({"policies": [3]}, "a name, a function"),
        ({"policies": ["gredy"]}, "did you mean"),
        ({"policies": ["round-greedy"]}, "does not play the commit model"),
        ({"policies": {"a": []}}, "one or more runs"),
        ({"policies": {"a": [by_weight, by_weight]}}, "none of them twice"),
        ({"policies": ["greedy"], "versus": "agent"}, "unknown policy to compare with"),
        ({"policies": ["greedy"], "episodes": 1}, "episodes"),
        ({"policies": ["no/such/checkpoint"]}, "not a stochmatch checkpoint"),
    ],
)
def test_bad_arguments_are_named(arguments, cause):
    with pytest.raises(InputError, match=cause):
        run_benchmark(TINY, **arguments)


@pytest.mark.slow
def test_workers_and_the_store_change_nothing_and_objects_are_never_stored(tmp_path):
    plain = run_benchmark(TINY, ["random", by_weight])
    for done_at_first in 0, 6:
        progress = []
        board = run_benchmark(
            TINY, ["random", by_weight], jobs=2, store=tmp_path, report=lambda *state, log=progress: log.append(state)
        )
        assert progress[0][:2] == (done_at_first, 12)
        assert len(list(tmp_path.iterdir())) == 6
        assert all(np.array_equal(board.shares[name], plain.shares[name]) for name in plain.shares)


def test_objects_get_names_of_their_own_in_an_experiment():
    def greedy(observation):
        return len(observation["p"])

    experiment = Experiment(also=[greedy, lambda seen: by_weight(seen), lambda seen: greedy(seen)], episodes=20)
    experiment.add(generate("k4"))
    means = {name: score.mean for name, score in experiment.run()[0].scores.items()}
    assert means["greedy 2"] == means["<lambda> 2"] == 0
    assert means["<lambda>"] == pytest.approx(means["greedy"])


@pytest.mark.slow
@pytest.mark.parametrize("name", ["commit-tiny-v1", "query-v1", "screening-v1"])
def test_a_learner_of_the_training_distribution_plays_the_suite(name):
    learner = MaskablePPO("MultiInputPolicy", gymnasium.make(suite(name).env_id), seed=0)
    board = run_benchmark(part_of(name, 1), [learner], episodes=2)
    assert not board.errors
    assert 0 < board.shares["MaskablePPO"].mean() < 1


@pytest.mark.parametrize("name", PROTOCOLS)
def test_our_best_policy_is_among_the_defaults_and_stays_below_the_yardstick(name):
    best = "planner" if name.startswith("screening") else "agent"
    assert best in default_policies(suite(name))
    assert 0.6 < run_benchmark(part_of(name, 1, suite(name).families[0]), [best], episodes=4).shares[best].mean() < 1.02
