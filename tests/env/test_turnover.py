"""People who come and go between rounds: the rules, the observation, and how files and flags state them."""

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env, data_equivalence
from hypothesis import given
from hypothesis import strategies as st

from helpers import assert_mean, with_turnover
from stochmatch_env import InputError, Instance, Model, Payoff, generate, load, register_model, save
from stochmatch_env.models.rounds import GONE, THERE, TO_COME

ROUNDS = "StochMatchRounds-v0"
MARKET = generate("turnover", seed=0, vertices=16, edges=40, arrival_chance=0.3)
EDGES = "Worker,Job,p\nAnn,ICU,0.5\nBo,ICU,0.5\n"


def presence_of(env, seed, choose):
    """At the start of each round."""
    observation, over, seen = env.reset(seed=seed)[0], False, {}
    while not over:
        seen[observation["rounds_played"][0]] = observation["presence"]
        observation, _, over, _, _ = env.step(choose(observation))
    return np.array(list(seen.values()))


def idle(observation):
    return len(observation["action_mask"]) - 1


def eager(observation):
    return observation["action_mask"].argmax()


def test_a_vertex_is_there_as_often_as_its_chances_say():
    chances = {"arrival_chance": [0.3, 1, 1], "departure_chance": [0.4, 0, 0]}
    market = Instance([(0, 1), (1, 2)], 0.5, first_step=[2, 1, 1], last_step=[4, None, None], **chances)
    env = gymnasium.make(ROUNDS, instance=market, rounds=5)
    seen = np.array([presence_of(env, seed, idle)[:, 0] for seed in range(1500)])
    there = 0.3, 0.3 * 0.6 + 0.7 * 0.3, 0.3 * 0.6**2 + 0.7 * 0.3 * 0.6 + 0.7**2 * 0.3
    for step, chance in enumerate(there, 1):
        assert_mean(seen[:, step] == THERE, chance)
        assert_mean(seen[:, step] == TO_COME, 0.7**step)
    assert (seen[:, 0] == TO_COME).all()
    assert (seen[:, 4] == GONE).all()


@given(with_turnover(), st.integers(0, 99))
def test_only_edges_whose_ends_are_there_are_legal_and_nobody_comes_back(market, seed):
    env, rng = gymnasium.make(ROUNDS, instance=market, rounds=4), np.random.default_rng(seed)
    observation, over = env.reset(seed=seed)[0], False
    while market.has_turnover and not over:
        presence, legal = observation["presence"], observation["action_mask"][:-1] > 0
        step, is_there = observation["rounds_played"][0] + 1, presence == THERE
        assert (market.vertex_attribute("first_step")[is_there] <= step).all()
        assert (market.vertex_attribute("last_step")[is_there] >= step).all()
        assert not observation["live"][(presence == GONE)[market.edges].any(1)].any()
        if not observation["selected"].any():
            assert (legal == is_there[market.edges].all(1) & (observation["live"] > 0)).all()
        observation, _, over, _, _ = env.step(rng.choice(np.flatnonzero(observation["action_mask"])))
        assert (observation["presence"] >= presence).all()


def test_two_policies_meet_the_same_comings_and_goings_whatever_the_padding():
    env = gymnasium.make(ROUNDS, instance=MARKET, rounds=8)
    padded = gymnasium.make(ROUNDS, instance=MARKET, rounds=8, max_vertices=20, max_edges=50)
    waiting, playing = presence_of(env, 5, idle), presence_of(padded, 5, eager)[:, :16]
    waiting = waiting[: len(playing)]
    assert (playing != waiting).any()
    assert ((playing == waiting) | ((playing == GONE) & (waiting == THERE))).all()  # Those were used up.


def test_an_episode_ends_once_nobody_can_meet():
    market = Instance([(0, 1), (2, 3)], 0.5, first_step=[1, 1, 1, 4], last_step=[2, 2, 3, None])
    env = gymnasium.make(ROUNDS, instance=market, rounds=9)
    assert env.reset(seed=0)[0]["live"].tolist() == [1, 0]
    assert [env.step(2)[2] for _ in range(2)] == [False, True]


def test_the_batch_equals_single_environments_even_where_only_some_instances_have_turnover():
    options = {"instances": [MARKET, generate(seed=1), generate("shifts", seed=2, vertices=15)], "rounds": 6}
    check_env(gymnasium.make(ROUNDS, **options).unwrapped)
    runs = []
    for mode in "vector_entry_point", "sync":
        envs = gymnasium.make_vec(ROUNDS, 4, mode, **options)
        steps = [envs.reset(seed=0)]
        for _ in range(80):
            steps.append(envs.step(steps[-1][0]["action_mask"].argmax(1)))
        runs.append([step[:-1] for step in steps])
    assert data_equivalence(*runs)


def test_attributes_at_their_defaults_add_nothing_to_the_observation():
    plain = generate(seed=0).replace(arrival_chance=1, departure_chance=0, first_step=1)
    assert plain == generate(seed=0)
    assert "presence" not in gymnasium.make(ROUNDS, instance=plain).observation_space.spaces


def test_a_variants_own_probe_is_not_asked_who_comes(clean_tables):
    class Doubled(Model("rounds").spec.game):
        def _flip(self, edge, coin, chance):
            success, payoff = super()._flip(edge, coin, chance)
            return success, Payoff(2 * payoff.realized, 2 * payoff.expected)

    register_model(Model("rounds").spec.variant("doubled", "Doubled-v0", Doubled))
    totals = []
    for env_id in ROUNDS, "Doubled-v0":
        env = gymnasium.make(env_id, instance=MARKET, rounds=8)
        observation, over, total = env.reset(seed=1)[0], False, 0
        while not over:
            observation, reward, over, _, _ = env.step(eager(observation))
            total += reward
        totals.append(total)
    assert totals[1] == pytest.approx(2 * totals[0])
    assert totals[0] > 0


def test_both_render_modes_show_who_is_away():
    market = Instance([(0, 1), (1, 2)], 0.5, vertices="abc", first_step=[1, 1, 2], last_step=[1, None, None])
    env = gymnasium.make(ROUNDS, instance=market, render_mode="ansi")
    env.reset(seed=0)
    assert "round 1 of 3, 2 there" in env.render()
    assert "c [1] @2–3 (to come)" in env.render()
    env.step(2)
    assert "a [1] @1 (gone)" in env.render()
    assert env.unwrapped._game.in_play().tolist() == [False, True, True]


@pytest.mark.parametrize("name", ["market.json", "market.csv"])
def test_files_keep_the_attributes(tmp_path, name):
    market = generate("shifts", seed=0, vertices=15)
    for _ in range(2):
        save(market, tmp_path / name)
    loaded = load(tmp_path / name)
    order = [loaded.ids.index(each) for each in market.ids]
    for attribute, values in market.vertex_attributes.items():
        assert loaded.vertex_attribute(attribute)[order].tolist() == values.tolist()


@pytest.mark.parametrize(
    "table",
    [
        "id,arrival_chance,departure_chance\nAnn,0.25,0.5\nBo,,\n",
        "Worker,Arrival chance,Departure probability\nAnn,25%,50%\nBo,100%,0%\n",
        "Worker;Arrival chance (%);Departure chance %\nAnn;25;50\nBo;;\n",
    ],
)
def test_a_vertex_table_states_the_chances(write, table):
    market = load(write("edges.csv", EDGES), vertices=write("people.csv", table))
    assert {name: values.tolist() for name, values in market.vertex_attributes.items()} == {
        "arrival_chance": [0.25, 1, 1],
        "departure_chance": [0.5, 0, 0],
    }


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("id,arrival_chance\nAnn,0.5\nBo,1.5\n", "arrival_chance must be a number from 0 to 1"),
        ("id,departure_chance\nAnn,0.5\nBo,-0.1\n", "departure_chance must be a number from 0 to 1"),
        ("id,first_step,last_step\nAnn,2,2\nBo,3,2\n", "'Bo' has the first_step 3, after its last_step 2"),
    ],
)
def test_a_wrong_chance_or_an_empty_window_is_refused_with_its_line(write, table, cause):
    with pytest.raises(InputError, match=f"people.csv.*line 3.*{cause}"):
        load(write("edges.csv", EDGES), vertices=write("people.csv", table))


@pytest.mark.parametrize("heading", ["Last round", "departure_chance"])
def test_a_deadline_among_the_edges_does_not_go_unread(write, heading):
    with pytest.raises(InputError, match="belongs to a vertex"):
        load(write("edges.csv", f"Worker,Job,p,{heading}\nAnn,ICU,0.5,1\n"))


def test_a_deadline_in_whole_numbers_is_not_ignored_between_rounds(write):
    edges, table = write("edges.csv", EDGES), write("people.csv", "id,patience,Deadline\nAnn,1,2\nBo,1,\n")
    with pytest.raises(InputError, match="last_step=Deadline"):
        load(edges, vertices=table, model="rounds")
    market = load(edges, vertices=table, model="rounds", columns="last_step=Deadline")
    assert market.vertex_attribute("last_step")[0] == 2


def test_the_flags_take_a_side(cli, write):
    flags = write("edges.csv", EDGES), "--model", "rounds", "--rounds", 1, "--kind", "optimum"
    assert cli("bound", *flags, "--arrival-chance", "worker=50%", "--json").rows[0]["value"] == 0.75 * 0.5
    assert cli("bound", *flags, "--arrival-chance", 0.5, "--json").rows[0]["value"] == 0.5 * 0.75 * 0.5
    assert "between 0 and 1" in cli("bound", *flags, "--departure-chance", "job=2", status=2).err
    assert "SIDE=X" in cli("bound", *flags, "--departure-chance", "often", status=2).err
    assert "commit model lacks" in cli("bound", flags[0], "--departure-chance", 0.1, status=2).err


def test_a_pools_swaps_may_come_and_go_but_not_its_longer_cycles(write):
    pool = write("pool.csv", "donor,recipient,p\n1,2,0.5\n2,1,0.5\n")
    assert load(pool, departure_chance=0.25).vertex_attribute("departure_chance").tolist() == [0.25, 0.25]
    with pytest.raises(InputError, match="is for graphs"):
        load(pool, departure_chance=0.25, max_cycle=3)
