"""Policies that see one set of chances, while the outcomes follow another."""

import copy
import json
import pickle

import gymnasium
import numpy as np
import pytest

from stochmatch_baselines import Experiment, bound, evaluate, make_policy
from stochmatch_env import InputError, Instance, Model, Notice, StochMatchEnv, generate, register_model

BELIEF = Instance([(0, 1), (0, 2)], [0.9, 0.1], patience=1, vertices="abc")
TRUTH = BELIEF.replace(p=[0.2, 0.7])
GRAPH = generate(seed=1, vertices=6, edges=8)
CASES = {
    "commit": (GRAPH, Model(), ["greedy", "optimal", "network"]),
    "costs": (GRAPH.replace(capacity=2), Model(probe_cost=0.15), ["greedy", "optimal"]),
    "rounds": (GRAPH, Model("rounds", 2, probe_cost=0.1), ["round-greedy", "optimal"]),
    "turnover": (GRAPH.replace(arrival_chance=0.7, departure_chance=0.2), Model("rounds", 3), ["priced"]),
    "online": (generate("market", seed=0, vertices=4, edges=4), Model("online"), ["greedy", "optimal"]),
    "query": (GRAPH, Model("query", 1, 2, untested=True), ["optimal"]),
}


def other_chances(instance, seed=0):
    p = np.random.default_rng(seed).random(instance.num_edges)
    return instance.replace(p=np.r_[0, 1, p[2:] / 2])


def play(env, policy, seed):
    """The observations and the rewards."""
    seen, rewards, over = [env.reset(seed=seed)[0]], [], False
    while not over:
        observation, reward, over, *_ = env.step(policy.act(seen[-1]))
        seen.append(observation)
        rewards.append(reward)
    return seen, rewards


def test_the_policy_follows_its_belief_and_the_bound_is_the_truths():
    experiment = Experiment(policies=["optimal", "greedy"], bounds=["optimum"], exact=True)
    experiment.add(BELIEF, truth=TRUTH)
    (comparison,) = experiment.run()
    assert (comparison.scores["optimal"].mean, comparison.bounds["optimum"].value) == pytest.approx((0.2, 0.7))
    assert comparison.certificate().headroom == pytest.approx(2.5)  # `optimal` is not, under wrong chances.


def test_a_truth_that_equals_the_belief_changes_nothing():
    plain, same = (evaluate(GRAPH, "network", episodes=20, **truth) for truth in ({}, {"truth": GRAPH}))
    assert (same.returns.tolist(), same.is_misled) == (plain.returns.tolist(), False)


def test_a_cost_is_weighed_against_the_belief_and_paid_against_the_truth():
    for options in {"exact": True}, {"episodes": 50, "reward": "expected"}, {"precision": 0.01}:
        score = evaluate(BELIEF.replace(patience=2), "greedy", model=Model(probe_cost=0.3), truth=TRUTH, **options)
        assert score.mean == pytest.approx(0.2 - 0.3)  # The second edge does not seem to be worth its cost.


def test_a_known_value_is_not_taken_for_the_real_one():
    many = Instance(np.arange(80).reshape(-1, 2), 0.9)
    assert evaluate(many, "greedy", precision=0.01, truth=many.replace(p=0.25)).mean == pytest.approx(10)


def test_the_query_models_last_matching_goes_by_the_belief():
    model = Model("query", 0, untested=True)
    assert evaluate(BELIEF, "optimal", model=model, exact=True, truth=TRUTH).mean == pytest.approx(0.2)


@pytest.mark.parametrize("case", CASES)
def test_every_reward_has_the_exact_mean_and_stays_below_the_truths_optimum(case):
    belief, model, policies = CASES[case]
    truth = other_chances(belief)
    for name in policies:
        exact = evaluate(belief, name, model=model, exact=True, truth=truth).mean
        assert exact <= bound(truth, "optimum", model=model).value + 1e-9
        assert exact != pytest.approx(evaluate(belief, name, model=model, exact=True).mean, rel=0.01)
        for reward in "steady", "realized":
            score = evaluate(belief, name, model=model, episodes=1500, reward=reward, truth=truth)
            assert score.mean == pytest.approx(exact, abs=3.5 * score.stderr + score.unseen)


@pytest.mark.parametrize("case", CASES)
def test_an_environment_shows_only_the_belief_and_its_batch_agrees(case):
    belief, model, policies = CASES[case]
    options = {"instance": belief, "reward": "expected", **{name: getattr(model, name) for name in model.spec.options}}
    plain, misled = (gymnasium.make(model.spec.env_id, **options, truth=each) for each in (None, other_chances(belief)))
    batch = gymnasium.make_vec(model.spec.env_id, 1, **options, truth=other_chances(belief))
    policy = make_policy(policies[0], misled.unwrapped.instance, model=model)
    assert misled.unwrapped.instance is belief
    for seed in range(5):
        seen, rewards = play(misled, policy, seed)
        first = plain.reset(seed=seed)[0]
        assert all(np.array_equal(first[name], seen[0][name]) for name in first)
        assert all(np.array_equal(first[name], seen[-1][name]) for name in ("p", "w"))
        batch.reset(seed=seed)
        for observation, reward in zip(seen, rewards, strict=False):
            batch = pickle.loads(pickle.dumps(batch))
            assert batch.step(np.array([policy.act(observation)]))[1][0] == pytest.approx(reward)


def test_a_planners_fork_or_copy_learns_nothing_of_the_truth():
    env = StochMatchEnv(instance=BELIEF, truth=TRUTH, reward="expected")
    observation = env.reset(seed=0)[0]
    twin = copy.deepcopy(env)
    assert [each.step(0)[1] for each in (env.fork(0), twin, pickle.loads(pickle.dumps(env)), env)] == [
        0.9,
        0.9,
        0.2,
        0.2,
    ]
    twin.reset()
    assert twin.step(0)[1] == 0.2
    batch = gymnasium.make_vec("StochMatch-v0", 2, instance=BELIEF, truth=TRUTH, reward="expected")
    batch.reset(seed=0, options={"observation": observation})
    assert [each.step(np.zeros(2, int))[1].tolist() for each in (copy.deepcopy(batch), batch)] == [[0.9] * 2, [0.2] * 2]


def test_one_belief_may_have_several_truths():
    env = StochMatchEnv(instances=[BELIEF] * 2, truth=[TRUTH, BELIEF.replace(p=0.5)], reward="expected")
    assert {env.reset(seed=seed) and env.step(0)[1] for seed in range(20)} == {0.2, 0.5}


@pytest.mark.filterwarnings("ignore::stochmatch_env.Notice")
@pytest.mark.parametrize(
    ("truth", "flags", "mean"),
    [
        ("Worker,Job,p\n1,2,0.7\n1,1,0.2\n7,7,1\n", [], 0.2),
        ("Worker;Job;Failure rate\n1;1;80%\n1;2;30%\n", [], 0.2),
        ("Job,Worker,p,outcome\n2,1,0.1,declined\n1,1,0.9,accepted\n1,1,0.9,accepted\n", [], 1),
        ("Worker,Job,Reply\n1,1,no\n1,2,yes\n", ["--columns", "outcome=Reply"], 0),
        ("Worker,Job,p\n1,1,20\n1,2,70\n", ["--out-of", 100], 0.2),
        ("Worker,Job,p\n1,1,1\n1,2,0\n", ["--out-of", 100], 1),
    ],
)
def test_a_file_holds_chances_or_outcomes(cli, write, truth, flags, mean):
    files = write("belief.csv", "Worker,Job,p\n1,1,90%\n1,2,10%\n"), "--truth", write("truth.csv", truth)
    rows = cli("evaluate", *files, "--patience", 1, "--policy", "greedy", "--bound", "none", "--json", *flags).rows
    assert rows[0]["mean"] == pytest.approx(mean)


def test_the_table_the_store_and_the_report_keep_truths_apart(cli, write):
    belief = write("belief.csv", "Nurse,Shift,p\nAnn,ICU,0.9\nAnn,ED,0.1\n")
    flags = "--as", "two-sided", "--patience", 1, "--policy", "optimal", "--store", "kept", "--report", "page.html"
    for word, mean in ("accepted", 1), ("declined", 0):
        truth = write("real.csv", f"Nurse,Shift,outcome\nAnn,ICU,{word}\nAnn,ED,accepted\n")
        out = cli("evaluate", belief, "--truth", truth, *flags, "--out", "results.json").out
        assert json.loads(belief.with_name("results.json").read_text())["results"][0]["mean"] == mean
        assert "the bounds follow 'real'" in out
    page = belief.with_name("page.html").read_text()
    assert "That is a tie" not in page
    assert "(p = 0.9, w = 1) failed" in page
    assert "no policy earns more" not in (out + page).lower()


def test_an_environments_spec_holds_its_truth(write):
    files = {"instance": write("belief.csv", "u,v,p\na,b,0.9\n"), "truth": write("truth.csv", "u,v,p\nb,a,0.25\n")}
    spec = gymnasium.make("StochMatch-v0", reward="expected", **files).unwrapped.spec.to_json()
    files["truth"].unlink()
    env = gymnasium.make(gymnasium.envs.registration.EnvSpec.from_json(spec))
    env.reset(seed=0)
    assert env.step(0)[1] == 0.25


@pytest.mark.filterwarnings("ignore::stochmatch_env.Notice")
@pytest.mark.parametrize(
    ("truth", "cause"),
    [
        ("u,v,p\na,b,0.2\n", "lacks 1 of the 2 edges, such as 'a' to 'c'"),
        ("u,v,outcome\na,b,yes\na,c,\n", "lacks 1 of the 2 edges"),
        ("u,v,outcome\na,b,yes\nb,a,no\na,c,no\n", "'a' to 'b' has two different outcomes"),
        ("u,v,p,Reply\na,b,0.2,No\na,c,0.7,No\n", "'Reply' may be the outcomes"),
        ("u,v\na,b\na,c\n", "no probability"),
    ],
)
def test_a_truth_that_does_not_settle_every_edge_is_refused(write, truth, cause):
    with pytest.raises(InputError, match=cause):
        evaluate(BELIEF, "greedy", truth=write("truth.csv", truth))


def test_a_truth_that_would_be_ignored_is_refused(cli, clean_tables):
    class Same(Model().spec.game): ...

    register_model(Model().spec.variant("same", "Same-v0", Same))
    with pytest.raises(InputError, match="rules of its own"):
        evaluate(BELIEF, "greedy", model="same", truth=TRUTH)
    with pytest.raises(InputError, match="is for graphs"):
        evaluate(generate("sets", seed=0), "random", model="query", truth=TRUTH)
    with pytest.raises(InputError, match="belongs to an instance"):
        StochMatchEnv(truth=TRUTH)
    assert "exactly one file" in cli("evaluate", "--truth", "truth.csv", status=2).err
    with pytest.warns(Notice, match="ignored 1 of the truth's edges"):
        evaluate(Instance([(0, 1)], 0.5, vertices="ab"), "greedy", truth=TRUTH)
