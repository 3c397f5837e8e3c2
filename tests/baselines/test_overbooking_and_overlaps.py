"""The desk's rules against a brute force that follows their text, and uses none of the product's code."""

import pickle
from collections import Counter
from functools import cache
from itertools import combinations

import gymnasium
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from helpers import ENV_IDS, assert_mean, expectimax, graphs, play, realizations, seated, with_turnover
from stochmatch_baselines import OutsideModelError, advise, bound, evaluate, make_policy, paired_difference
from stochmatch_baselines.models.rounds.bounds import rounds_program
from stochmatch_baselines.models.rounds.overbooking.program import _make_concave
from stochmatch_env import InputError, Instance, Model, generate, suite
from stochmatch_env.games import confirmed
from stochmatch_env.instances import clash_groups
from stochmatch_env.packing import b_matching, max_weight_b_matching

pytestmark = pytest.mark.filterwarnings("ignore::stochmatch_env.Notice")
SMALL = {"max_vertices": 5, "max_edges": 6}
PENALTIES = st.sampled_from([0.3, 0.0, 5.0])


@st.composite
def timed(draw, graph):
    instance = draw(graph)
    start = [draw(st.sampled_from([0, 1, None, 2, 3])) for _ in instance.ids]
    return instance.replace(start=start, end=[None if at is None else at + draw(st.integers(1, 2)) for at in start])


DESKS = seated(**SMALL) | timed(seated(**SMALL)) | timed(graphs(**SMALL))


def clashing(instance):
    start, end = map(instance.vertex_attribute, ("start", "end"))
    pairs = set()
    for (e, one), (f, other) in combinations(enumerate(map(set, instance.edges.tolist())), 2):
        if one & other:
            a, b = one ^ other
            pairs |= {(e, f), (f, e)} if start[a] < end[b] and start[b] < end[a] else set()
    return pairs


def subsets(items):
    return [each for size in range(len(items) + 1) for each in combinations(items, size)]


def fits(edges, chosen, limits):
    return all(count <= limits[v] for v, count in Counter(v for e in chosen for v in edges[e]).items())


def brute_confirmed(edges, worth, seats, accepted):
    def rank(chosen):
        return round(sum(worth[e] for e in chosen), 7), [e in chosen for e in accepted]

    return max((each for each in subsets(accepted) if fits(edges, each, seats)), key=rank)


def brute_desk(instance, rounds, size, cost=0.0, penalty=None):
    edges, p, w, clashes = instance.edges.tolist(), instance.p, instance.w, clashing(instance)

    @cache
    def value(live, patience, seats, left):
        live, best = [e for e in live if all(patience[v] > 0 and seats[v] > 0 for v in edges[e])], 0.0
        limits = list(map(min, patience, seats)) if penalty is None else patience
        for chosen in subsets(live)[1:] if left else ():
            if len(chosen) > size or not fits(edges, chosen, limits) or clashes & {*combinations(chosen, 2)}:
                continue
            total = -cost * len(chosen)
            for chance, present in realizations(p[list(chosen)]):
                accepted = [e for e, bit in zip(chosen, present, strict=True) if bit]
                kept = brute_confirmed(edges, w + (penalty or 0), seats, accepted)
                won, lost = (Counter(v for e in each for v in edges[e]) for each in (kept, {*chosen} - {*accepted}))
                rest = tuple(e for e in live if e not in chosen and not any((e, f) in clashes for f in kept))
                after = (
                    tuple(n - used[v] for v, n in enumerate(own)) for own, used in ((patience, lost), (seats, won))
                )
                paid = sum(w[e] for e in kept) - (penalty or 0) * (len(accepted) - len(kept))
                total += chance * (paid + value(rest, *after, left - 1))
            best = max(best, total)
        return best

    paying = tuple(np.flatnonzero(p * w > cost).tolist())
    return value(paying, tuple(instance.patience.tolist()), tuple(instance.capacity.tolist()), rounds)


def assert_solved(instance, model, optimum, others):
    assert bound(instance, "optimum", model=model).value == pytest.approx(optimum, abs=1e-9)
    assert evaluate(instance, "optimal", model=model, exact=True).mean == pytest.approx(optimum, abs=1e-9)
    for kind in "lp", "best":
        assert bound(instance, kind, model=model).value >= optimum - 1e-7
    for name in others:
        assert evaluate(instance, name, model=model, exact=True).mean <= optimum + 1e-9


@given(DESKS, st.integers(1, 3), st.sampled_from([None, 2]), st.sampled_from([0.0, 0.1]), PENALTIES | st.none())
@settings(max_examples=120)
def test_the_solver_the_rules_and_the_bounds_agree_with_brute_force(instance, rounds, size, cost, penalty):
    model = Model("rounds", rounds, size, probe_cost=cost, overbooking_cost=penalty)
    optimum = brute_desk(instance, rounds, size or 9, cost, penalty)
    assert_solved(instance, model, optimum, ["greedy", "round-greedy", "round-overbook", "priced"])


@given(timed(seated(**SMALL)))
def test_overlaps_in_the_commit_model(instance):
    optimum = brute_desk(instance, instance.num_edges, 1)
    assert_solved(instance, Model(), optimum, ["greedy", "matching", "lp-order"])
    assert evaluate(instance, "agent", exact=True).mean == pytest.approx(optimum, abs=1e-6)


def test_a_second_seat_is_worth_nothing_if_the_two_jobs_overlap():
    worker = Instance([(0, 1), (0, 2)], 0.5, capacity=[2, 1, 1], start=[None, 7, 14], end=[None, 15, 22])
    assert bound(worker, "optimum").value == pytest.approx(1 - 0.5**2)


@given(timed(with_turnover(4, 4)), PENALTIES)
@settings(max_examples=20)
def test_overbooking_where_people_come_and_go(instance, penalty):
    instance, model = instance.replace(w=instance.w + 1), Model("rounds", 3, overbooking_cost=penalty)
    assert_solved(instance, model, expectimax(instance, model), ["priced"])


@given(seated(max_vertices=6, max_edges=9), PENALTIES)
def test_the_heaviest_acceptances_are_confirmed_and_of_equal_ones_the_first(instance, penalty):
    edges, worth = instance.edges, instance.w.round() + penalty
    expected = brute_confirmed(edges.tolist(), worth, instance.capacity, range(instance.num_edges))
    assert tuple(np.flatnonzero(confirmed(edges, worth, instance.capacity))) == expected


def test_among_many_acceptances_no_seat_stays_empty():
    ends, worth = np.array([(u, 30) for u in range(30)]), np.arange(30.0) * (np.arange(30) > 26)
    kept = np.flatnonzero(confirmed(ends, worth, np.array([1] * 30 + [5])))
    assert (len(kept), kept[-3:].tolist()) == (5, [27, 28, 29])


@given(timed(seated()))
def test_groups_hold_just_the_edges_that_clash_and_a_matching_keeps_to_them(instance):
    groups, clashes, edges = clash_groups(instance.edges, instance.times), clashing(instance), instance.edges.tolist()
    assert {(e, f) for e, f in zip(*(groups.T @ groups).nonzero(), strict=True) if e != f} == clashes
    legal = [each for each in subsets(range(len(edges))) if fits(edges, each, instance.capacity)]
    legal = [each for each in legal if not clashes & {*combinations(each, 2)}]
    chosen = max_weight_b_matching(instance.edges, instance.w, instance.capacity, None, groups)
    assert tuple(chosen) in legal
    assert instance.w[chosen].sum() == pytest.approx(max(instance.w[list(each)].sum() for each in legal))


def desk(seed=0, nurses=24, shifts=10, offers=5, capacity=2, **more):
    rng = np.random.default_rng(seed)
    edges = np.array([(u, nurses + v) for u in range(nurses) for v in rng.choice(shifts, offers, replace=False)])
    start, free = rng.integers(0, 60, shifts), [None] * nurses
    return Instance(
        edges,
        rng.uniform(0.1, 0.6, len(edges)),
        rng.integers(60, 140, nurses + shifts)[edges[:, 1]],
        [3] * nurses + [None] * shifts,
        capacity=[capacity] * nurses + list(rng.integers(1, 4, shifts)),
        **{"start": free + list(start), "end": free + list(start + 20)} | more,
    )


def test_a_rounded_matching_has_no_clash_and_is_nearly_the_heaviest(monkeypatch):
    shares = []
    for seed in range(8):
        start = np.random.default_rng(seed).integers(0, 60, 30)
        market = generate(seed=seed, vertices=30, edges=150).replace(capacity=3, start=start, end=start + 20)
        question = market.edges, market.w, market.capacity, None, clash_groups(market.edges, market.times)
        best = market.w[max_weight_b_matching(*question)].sum()
        with monkeypatch.context() as patched:
            patched.setattr(b_matching, "_MOST_SOLVED", 0)
            chosen = max_weight_b_matching(*question).tolist()
        assert fits(market.edges.tolist(), chosen, market.capacity)
        assert not clashing(market) & {*combinations(chosen, 2)}
        shares.append(market.w[chosen].sum() / best)
    assert 0.94 < min(shares) < 1


def test_a_large_matching_by_the_linear_program_is_the_heaviest(monkeypatch):
    odd = Instance(list(combinations(range(5), 2)), 1, np.linspace(1, 1.1, 10))
    questions = [(each.edges, each.p * each.w, np.ones(each.num_vertices, int)) for each in (desk(), odd)]
    expected = [question[1][max_weight_b_matching(*question)].sum() for question in questions]
    monkeypatch.setattr(b_matching, "is_quick", lambda ends: False)
    assert [question[1][max_weight_b_matching(*question)].sum() for question in questions] == pytest.approx(expected)


OVERBOOKED = Model("rounds", 3, overbooking_cost=30, probe_cost=2)
DEADLINES = {"last_step": [None] * 24 + [1, 2, 3, 2, 1] * 2, "departure_chance": [0.1] * 24 + [0] * 10}


@pytest.mark.parametrize("more", [{}, DEADLINES], ids=["plain", "deadlines"])
def test_every_way_of_playing_pays_the_same_and_steady_scores_have_less_noise(more):
    market = desk(**more)
    steady, realized = (
        evaluate(market, "priced", model=OVERBOOKED, episodes=300, reward=r) for r in ("steady", "realized")
    )
    assert_mean(realized.returns - steady.returns, 0)
    assert steady.stderr < 0.6 * realized.stderr
    env = gymnasium.make(ENV_IDS["rounds"], instance=market, overbooking_cost=30, probe_cost=2)
    policy = make_policy("priced", market, model=OVERBOOKED)
    assert_mean([sum(play(env, policy, seed)[1]) for seed in range(60)], steady.mean)
    assert steady.mean > 1.03 * evaluate(market, "round-greedy", model=OVERBOOKED, episodes=30).mean


def test_the_batch_plays_as_single_environments_do_and_survives_pickling():
    options, seen = {"instance": desk(**DEADLINES), "overbooking_cost": 30, "probe_cost": 2}, []
    for mode in "vector_entry_point", "sync":
        envs, rng = (
            gymnasium.make_vec(ENV_IDS["rounds"], 4, vectorization_mode=mode, **options),
            np.random.default_rng(0),
        )
        observation, rewards = envs.reset(seed=0)[0], []
        for step in range(150):
            envs = pickle.loads(pickle.dumps(envs)) if (step, mode) == (20, "vector_entry_point") else envs
            mask = observation["action_mask"] * rng.random(observation["action_mask"].shape)
            mask[:, -1] = 0.01
            observation, reward, *_ = envs.step(mask.argmax(1))
            rewards.append(reward)
        seen.append(np.array(rewards))
    assert seen[0] == pytest.approx(seen[1])
    assert seen[0].any()
    assert observation["w"][0] == pytest.approx(options["instance"].w)


def test_one_seat_has_a_closed_form_and_the_bound_sees_the_cost_of_variance():
    star, model = Instance([(u, 12) for u in range(12)], 0.4, 100), Model("rounds", 1, overbooking_cost=30)
    best = max(130 * (1 - 0.6**calls) - 30 * 0.4 * calls for calls in range(13))
    assert evaluate(star, "round-overbook", model=model, exact=True).mean == pytest.approx(best)
    assert best - 1e-6 <= bound(star, "best", model=model).value <= 1.01 * best


@given(st.lists(st.integers(0, 9), min_size=1, max_size=6))
def test_the_value_of_seats_is_raised_to_a_concave_one(steps):
    value = np.cumsum([0.0, *steps])
    _make_concave.py_func(value, np.zeros_like(value))
    assert np.diff(value).tolist() == sorted(steps, reverse=True)


def test_a_job_with_very_many_seats_is_overbooked_about_as_far_as_is_best():
    from scipy.stats import binom

    star = Instance([(u, 300) for u in range(300)], 0.4, 100, capacity=[1] * 300 + [60])
    yes = np.arange(301)
    values = [binom.pmf(yes, calls, 0.4) @ (130 * np.minimum(yes, 60) - 30 * yes) for calls in range(301)]
    calls = len(advise(star, model=Model("rounds", 1, overbooking_cost=30), estimate=False).probes)
    assert values[calls] >= 0.999 * max(values)


def test_prices_beat_a_round_by_itself_and_the_agent_plays_them_close_to_the_bound():
    market, model = (
        desk(nurses=80, shifts=20, offers=6, capacity=1, start=None, end=None),
        Model("rounds", 2, overbooking_cost=30),
    )
    agent, myopic = (evaluate(market, name, model=model, episodes=100) for name in ("agent", "round-overbook"))
    lead = paired_difference(agent, myopic)
    assert (agent.played, lead.mean - lead.half_width > 0.02 * myopic.mean) == ("priced", True)
    assert 0.94 < agent.mean / bound(market, "best", model=model).value < 1


def test_leave_to_overbook_does_not_make_priced_worse_on_a_dense_market_or_where_people_arrive():
    dense, arrivals = desk(nurses=100, shifts=20, offers=20, start=None, end=None), suite("turnover-v1").instances[-1]
    for market, rounds in (dense.replace(p=1.5 * dense.p), 4), (arrivals, 20):
        model = Model("rounds", rounds, overbooking_cost=0.3 * market.w.mean())
        free, kept = (evaluate(market, name, model=model, episodes=40) for name in ("priced", "priced:overbook=false"))
        assert free.mean > 0.995 * kept.mean


@pytest.mark.parametrize("model", [OVERBOOKED, Model("rounds")])
def test_descent_comes_close_to_the_linear_program_from_above(model):
    program = rounds_program(desk(), model)
    assert 1 - 1e-9 <= program.approach() / program.solve().value < 1.005


def test_compiled_orders_and_the_networks_steady_score_know_of_overlaps():
    market = desk(nurses=4, shifts=5, offers=3, capacity=3)
    for name in "greedy", "agent":
        exact = evaluate(market, name, exact=True).mean
        assert_mean(evaluate(market, name, episodes=1500, reward="realized").returns, exact)
    assert exact < evaluate(market.replace(start=None, end=None), "agent", exact=True).mean
    large = desk()
    steady, realized = (evaluate(large, "agent", episodes=60, reward=reward) for reward in ("steady", "realized"))
    assert_mean(realized.returns - steady.returns, 0)


@pytest.mark.parametrize(
    ("name", "model", "rule"),
    [("network", OVERBOOKED, "overbooking_cost"), ("network", Model(), "start"), ("agent:solve=false", Model(), "end")],
)
def test_a_network_alone_refuses_the_rules_that_it_does_not_see(name, model, rule):
    with pytest.raises(OutsideModelError, match=rule):
        make_policy(name, desk(), model=model)


def test_what_is_out_of_range_or_outside_a_model_is_refused():
    with pytest.raises(OutsideModelError, match="star does not support overbooking_cost"):
        bound(desk(), "star", model=OVERBOOKED)
    with pytest.raises(InputError, match="choose the model rounds"):
        Model(overbooking_cost=1)
    with pytest.raises(InputError, match="must be a number from 0"):
        Model("rounds", overbooking_cost=-1)
    for times in {"start": 1}, {"start": 2, "end": 2}, {"start": [1, None], "end": 2}:
        with pytest.raises(InputError, match="needs a start, and a later end"):
            Instance([(0, 1)], 0.5, **times)


def test_the_likeliest_person_is_called_first_and_once_for_each_seat():
    market = Instance([(0, 3), (1, 3), (2, 3), (1, 4)], [0.5, 0.9, 0.6, 0.8], [9, 1, 1, 9], capacity=[1, 1, 1, 2, 1])
    probes = advise(market, model=Model("rounds", overbooking_cost=0), policy="greedy", estimate=False).probes
    assert {probe.u + probe.v for probe in probes} == {"13", "23"}


def test_outcomes_follow_a_truth_under_overbooking():
    believed, model = Instance([(0, 2), (1, 2)], 0.2, 10), Model("rounds", 1, overbooking_cost=3)
    assert evaluate(believed, "priced", model=model, truth=believed.replace(p=1), episodes=9).mean == pytest.approx(7)
