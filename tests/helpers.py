"""Independent references and shared strategies. The brute-force solvers use none of the product's rules.

`expectimax` is the exception: it searches whatever rules an environment has.
"""

import dataclasses
from collections import Counter
from functools import cache, partial
from itertools import combinations, product
from math import prod
from pathlib import Path

import numpy as np
from hypothesis import strategies as st

from stochmatch_baselines.evaluation.enumeration import outcomes, replay
from stochmatch_env import Instance, KidneyPool, suite
from stochmatch_env.games import new_game
from stochmatch_env.models import MODELS

ALL_ENV_IDS = {spec.name: spec.env_id for spec in MODELS}
ENV_IDS = {spec.name: spec.env_id for spec in MODELS if spec.from_pool is None}  # The models that play graphs.
CAPACITIES = st.sampled_from([2, 1, 3, 2, 0, 9])
ROOT = Path(__file__).parent.parent


@st.composite
def graphs(draw, max_vertices=6, max_edges=8, unweighted=False):
    """Small graphs, rich in corner cases: no edges, isolated vertices, p of 0 or 1, ties, patience 0."""
    n = draw(st.integers(2, max_vertices))
    edges = draw(st.lists(st.sampled_from(list(combinations(range(n), 2))), unique=True, max_size=max_edges))
    chance = st.sampled_from([0.0, 0.5, 1.0]) | st.floats(0.01, 0.99)
    weight = st.just(1.0) if unweighted else st.sampled_from([0.0, 1.0]) | st.floats(0.01, 50)
    p, w = [draw(chance) for _ in edges], [draw(weight) for _ in edges]
    return Instance(edges, p, w, [draw(st.sampled_from([1, 2, None, 3, 0])) for _ in range(n)], vertices=n)


@st.composite
def seated(draw, **sizes):
    graph = draw(graphs(**sizes))
    return graph.replace(capacity=[draw(CAPACITIES) for _ in graph.ids])


@st.composite
def with_turnover(draw, max_vertices=5, max_edges=5):
    """Vertices that come and go over about four rounds. Half of the graphs have capacities."""
    sizes = {"max_vertices": max_vertices, "max_edges": max_edges}
    graph = draw(graphs(**sizes) | seated(**sizes))
    first = [draw(st.sampled_from([1, 1, 2, 3])) for _ in graph.ids]
    return graph.replace(
        first_step=first,
        last_step=[step + draw(st.sampled_from([9, 0, 1, 2])) for step in first],
        arrival_chance=[draw(st.sampled_from([1, 0.5, 0.2, 0.9, 0])) for _ in graph.ids],
        departure_chance=[draw(st.sampled_from([0, 0.5, 0.1, 1])) for _ in graph.ids],
    )


def brute_value(instance, cost=0.0, rounds=None, size=1):
    """Each round may hold any legal set of edges, even those that lose. The commit model has rounds of one."""
    edges, p, w = instance.edges.tolist(), instance.p, instance.w

    @cache
    def value(live, patience, seats, left):
        live = [e for e in live if all(patience[v] > 0 and seats[v] > 0 for v in edges[e])]
        best = 0.0
        for chosen in (each for count in range(1, size + 1) for each in combinations(live, count) if left):
            load = Counter(v for e in chosen for v in edges[e])
            if all(count <= min(patience[v], seats[v]) for v, count in load.items()):
                total = sum(p[e] * w[e] - cost for e in chosen)
                for chance, present in realizations(p[list(chosen)]):
                    won = Counter(v for e, bit in zip(chosen, present, strict=True) if bit for v in edges[e])
                    patient = tuple(t - load[v] + won[v] for v, t in enumerate(patience))
                    free = tuple(c - won[v] for v, c in enumerate(seats))
                    total += chance * value(frozenset(live) - {*chosen}, patient, free, left - 1)
                best = max(best, total)
        return best

    limits = tuple(instance.patience.tolist()), tuple(instance.capacity.tolist())
    return value(frozenset(range(len(edges))), *limits, len(edges) if rounds is None else rounds)


@st.composite
def timed_markets(draw, items=3, types=3, longest=5):
    """Markets with windows: steps at which nobody or somebody surely comes, items that are never open, and stock."""
    pairs = list(product(range(items), range(items, items + types)))
    edges = draw(st.lists(st.sampled_from(pairs), unique=True, min_size=1, max_size=7))
    steps = st.lists(st.integers(1, longest), min_size=2, max_size=2).map(sorted)
    first, last = np.array([draw(steps) for _ in range(items + types)]).T
    chances = np.array([draw(st.sampled_from([1.0, 0.5, 0.9, 0.01, 0.0])) for _ in range(types)])
    chances /= max(1, *(chances @ ((first <= t) & (t <= last))[items:] for t in range(1, longest + 1)))
    return Instance(
        edges,
        [draw(st.sampled_from([0.5, 1.0, 0.2, 0.9, 0.001, 0.0])) for _ in edges],
        [draw(st.sampled_from([1.0, 0.0, 300.0]) | st.floats(0.1, 5)) for _ in edges],
        [None] * items + [draw(st.sampled_from([2, 1, None, 0])) for _ in range(types)],
        vertices=items + types,
        rates=[None] * items + list(chances * (last - first + 1)[items:]),
        capacity=[draw(st.sampled_from([1, 2, 1, 0, 9])) for _ in range(items)] + [1] * types,
        first_step=first,
        last_step=[draw(st.sampled_from([None, step, step])) for step in last[:items]] + list(last[items:]),
    )


def steps_of(market):
    """For each step, the types' chances and which vertices are open."""
    rates, (first, last) = np.nan_to_num(market.rates), map(market.vertex_attribute, ("first_step", "last_step"))
    stated = [step for step, rate in zip(last, market.rates, strict=True) if rate >= 0 and step < np.inf]
    horizon = round(max(stated, default=rates.sum()))
    length = np.maximum(np.minimum(last, horizon) - first + 1, 1)
    windows = [(first <= t) & (t <= last) for t in range(1, horizon + 1)]
    return [(rates / length * is_open, is_open) for is_open in windows]


def brute_online(market, cost=0.0):
    edges, steps = market.edges.tolist(), steps_of(market)

    @cache
    def before_arrival(stock, t):
        if t == len(steps):
            return 0.0
        chances = steps[t][0]
        by_nobody = (1 - chances.sum()) * before_arrival(stock, t + 1)
        return by_nobody + sum(chances[b] * offer(stock, t, b, frozenset()) for b in np.flatnonzero(chances))

    def offer(stock, t, buyer, refused):
        best = before_arrival(stock, t + 1)
        for e, (item, b) in enumerate(edges):
            may_offer = e not in refused and stock[item] and steps[t][1][item]
            if b == buyer and may_offer and len(refused) < market.patience[b]:
                sold = before_arrival(tuple(c - (v == item) for v, c in enumerate(stock)), t + 1)
                value = market.p[e] * (market.w[e] + sold) + (1 - market.p[e]) * offer(stock, t, b, refused | {e})
                best = max(best, value - cost)
        return best

    return before_arrival(tuple(market.capacity.tolist()), 0)


def brute_action_values(instance):
    """Returns q(live, patience): each live edge's value as the next probe."""
    edges, p, w = instance.edges.tolist(), instance.p.tolist(), instance.w.tolist()

    def value(live, patience):
        live = frozenset(e for e in live if all(patience[v] > 0 for v in edges[e]))
        degree = [sum(v in edges[e] for e in live) for v in range(len(patience))]
        return max(q(live, tuple(map(min, patience, degree))).values(), default=0.0)

    @cache
    def q(live, patience):
        values = {}
        for e in live:
            matched = [0 if v in edges[e] else t for v, t in enumerate(patience)]
            failed = [t - (v in edges[e]) for v, t in enumerate(patience)]
            values[e] = p[e] * (w[e] + value(live - {e}, matched)) + (1 - p[e]) * value(live - {e}, failed)
        return values

    return q


def brute_optimum(instance):
    live = frozenset(e for e, ends in enumerate(instance.edges) if instance.patience[ends].all())
    return max(brute_action_values(instance)(live, tuple(instance.patience.tolist())).values(), default=0.0)


def packings(sets, chosen=(), start=0):
    """Every family of disjoint sets, as tuples of indices."""
    yield chosen
    used = {v for s in chosen for v in sets[s] if v >= 0}
    for s in range(start, len(sets)):
        if used.isdisjoint(sets[s]):
            yield from packings(sets, (*chosen, s), s + 1)


def brute_packing(sets, weights, at_most=np.inf):
    return max(
        sum(weights[s] for s in packing) for packing in packings(np.asarray(sets).tolist()) if len(packing) <= at_most
    )


def realizations(p):
    for present in product((0, 1), repeat=len(p)):
        yield prod(q if bit else 1 - q for q, bit in zip(p, present, strict=True)), np.array(present)


def brute_omniscient(instance):
    return sum(
        chance * brute_packing(instance.edges, instance.w * present) for chance, present in realizations(instance.p)
    )


def play(env, policy, seed):
    """One episode through the Gymnasium API: the actions and the rewards."""
    observation, _ = env.reset(seed=seed)
    policy.reset(np.random.default_rng(seed))
    actions, rewards, over = [], [], False
    while not over:
        actions.append(policy.act(observation))
        observation, reward, over, truncated, info = env.step(actions[-1])
        assert not truncated
        assert not info["invalid_action"]
        rewards.append(reward)
    return actions, rewards


def rounds_played(env, policy, seed=0):
    """The edges of each round."""
    actions, stop = play(env, policy, seed)[0], env.action_space.n - 1
    parts = np.split(np.array(actions), np.flatnonzero(np.equal(actions, stop)))
    return [part[part != stop].tolist() for part in parts[:-1]]


def assert_mean(samples, expected):
    """The columns' means lie within 4.5 standard errors of what is expected."""
    samples = np.asarray(samples, float)
    slack = 4.5 * samples.std(0) / np.sqrt(len(samples)) + 1e-9
    assert (np.abs(samples.mean(0) - expected) <= slack).all(), (samples.mean(0), expected, slack)


def expectimax(instance, model):
    """The optimum of whatever the environment's rules are, by trying every action."""
    game, here = state_values(instance, model)
    return sum(p * here() for p, _ in outcomes(game.start))


def state_values(instance, model):
    """A game, and a function that gives the value of the state that it is in. That changes its state."""
    game, snapshots = new_game(instance, model), {}

    def here():
        if game.over:
            return 0.0
        key = b"".join(array.tobytes() for array in game.state.values())
        snapshots[key] = game.snapshot()
        return value(key)

    @cache
    def value(key):
        legal = np.flatnonzero(snapshots[key][0]["action_mask"]).tolist()
        return max(
            sum(p * (pay.expected + here()) for p, pay in outcomes(partial(replay, game, snapshots[key], a)))
            for a in legal
        )

    return game, here


@st.composite
def pools(draw, max_arcs=13):
    """Small pools for the screening model: with altruists, several donors, scores, and p of 0 or 1."""
    pairs, altruists = draw(st.integers(2, 5)), draw(st.integers(0, 2))
    possible = [(u, v, donor) for u in range(pairs + altruists) for v in range(pairs) if u != v for donor in "xxy"]
    count = min(draw(st.integers(0, max_arcs)), len(possible) // 2)
    arcs = draw(st.lists(st.sampled_from(possible), unique=True, min_size=count, max_size=count))
    pool = KidneyPool(
        [arc[:2] for arc in arcs],
        vertices=pairs + altruists,
        altruists=range(pairs, pairs + altruists),
        p=[draw(st.floats(0.05, 0.95) | st.sampled_from([0.5, 1.0, 0.0])) for _ in arcs],
        scores=[draw(st.sampled_from([1.0, 2.0, 0.0]) | st.floats(0.1, 9)) for _ in arcs],
        donors=[arc[2] for arc in arcs],
    )
    return pool.to_screening(max_cycle=draw(st.integers(2, 4)), max_chain=draw(st.integers(0, 4)), scores=True)


def listed_exchanges(pool, p, path=()):
    """Every cycle (from its lowest vertex) and chain: its arcs, its vertices and its expected value."""
    for arc, (u, v) in enumerate(pool.edges.tolist()):
        if path and u != pool.edges[path[-1], 1]:
            continue
        arcs = (*path, arc)
        tails = tuple(pool.edges[list(arcs), 0].tolist())
        chances, w = np.cumprod(p[list(arcs)]), pool.w[list(arcs)]
        if pool.altruist[tails[0]]:
            if v not in tails and len(arcs) <= pool.max_chain:
                yield arcs, (*tails, v), chances @ w
                yield from listed_exchanges(pool, p, arcs)
        elif v == tails[0]:
            yield arcs, tails, chances[-1] * w.sum()
        elif v > tails[0] and v not in tails and len(arcs) < pool.max_cycle:
            yield from listed_exchanges(pool, p, arcs)


def brute_plan(pool, p):
    listed = list(listed_exchanges(pool, p))
    return max(sum(listed[e][2] for e in packing) for packing in packings([each[1] for each in listed]))


def part_of(name, count, *families):
    """A suite with only the first few instances of these families, or of every one."""
    whole = suite(name)
    kept = [i for i, family in enumerate(whole.families) if i - whole.families.index(family) < count]
    kept = [i for i in kept if not families or whole.families[i] in families]
    columns = {key: tuple(getattr(whole, key)[i] for i in kept) for key in ("instances", "families", "yardsticks")}
    return dataclasses.replace(whole, **columns)
