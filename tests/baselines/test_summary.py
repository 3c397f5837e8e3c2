"""The summary of several files or seeds."""

import numpy as np
import pytest

from stochmatch_baselines import Bound, Comparison, Experiment, Score
from stochmatch_baselines.evaluation import summarise
from stochmatch_env import Model, generate, save


def compared(graph, means, **bounds):
    scores = {name: Score(mean, 0, 0, 1, 1e-6, 0, np.zeros(0)) for name, mean in means.items()}
    limits = {kind: Bound(kind, value) for kind, value in bounds.items()}
    return Comparison(generate(seed=graph), None, Model(), 0, scores, limits)


def test_shares_are_of_the_tightest_bound_and_a_graphs_seeds_count_once():
    first = [compared(0, {"a": mean, "b": mean + 1, "c": 1}, lp=20, best=10) for mean in (4, 5, 6)]
    summary = summarise([*first, compared(1, {"a": 8, "b": 9}, lp=10), compared(2, {"a": 0, "b": 0}, lp=0)])
    assert (summary.graphs, summary.yardsticks, summary.left_out) == (2, ["best", "lp"], ["c"])
    leader, other = summary.standings
    assert (leader.policy, leader.share.mean, other.share.mean) == ("b", pytest.approx(0.75), pytest.approx(0.65))
    assert other.share.low < 0.5
    assert other.difference.mean == pytest.approx(-0.1)
    assert other.difference.high > 0  # Two graphs that agree prove little.


def test_one_graphs_seeds_give_a_narrower_interval_over_episodes():
    experiment = Experiment(policies=["random"], bounds=["optimum"], episodes=500, seeds=range(4))
    experiment.add(generate(seed=0))
    comparisons = experiment.run()
    (standing,) = summarise(comparisons).standings
    one = comparisons[0].share("random", "optimum")[1]
    assert standing.share.high - standing.share.mean == pytest.approx(one / 2, rel=0.25)
    assert summarise(comparisons[:1]) is None


@pytest.mark.slow
def test_evaluate_ends_with_the_summary(cli):
    for seed in range(3):
        save(generate(seed=seed), f"{seed}.json")
    words = "evaluate", "0.json", "1.json", "2.json", "--policy", "greedy", "--policy", "optimal", "--exact"
    share = np.mean([row["share_of_optimum"] for row in cli(*words, "--json").rows if row["policy"] == "greedy"])
    ending = cli(*words, "--seed", 0, "--seed", 1).out.partition("Summary of 3 graphs")[2]
    assert f"{share:.4f}" in ending
    assert f"{share - 1:+.4f}" in ending
    assert "divided by the optimum" in ending
