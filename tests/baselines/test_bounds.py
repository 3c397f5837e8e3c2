from itertools import combinations, permutations

import numpy as np
import pytest
from hypothesis import given
from scipy.optimize import linprog

from helpers import brute_omniscient, brute_optimum, graphs
from stochmatch_baselines import bound, evaluate
from stochmatch_baselines.models.commit.bounds.blossom import violated_odd_sets
from stochmatch_baselines.models.commit.bounds.splitting import descend
from stochmatch_baselines.models.commit.bounds.star import Stars, descend_stars
from stochmatch_env import InputError, Instance, KidneyPool, TooLargeError, generate


def odd_sets(n):
    return [s for size in range(3, n + 1, 2) for s in combinations(range(n), size)]


def written_out_lp(instance, blossoms):
    at = np.array([(instance.edges == v).any(1) for v in range(instance.num_vertices)])
    rows, limits = [*(at * instance.p), *at], [1] * len(at) + instance.patience.tolist()
    for s in odd_sets(instance.num_vertices) if blossoms else ():
        rows.append(np.isin(instance.edges, s).all(1) * instance.p)
        limits.append(len(s) // 2)
    return -linprog(-instance.p * instance.w, rows, limits, bounds=(0, 1)).fun


def written_out_star(instance):
    """The configuration LP, with every list of every vertex."""
    n, m, columns, gains = instance.num_vertices, instance.num_edges, [], []
    for v in range(n):
        own = np.flatnonzero((instance.edges == v).any(1))
        for order in (
            list(o) for size in range(min(len(own), instance.patience[v]) + 1) for o in permutations(own, size)
        ):
            x = np.zeros(m)
            x[order] = np.cumprod([1, *(1 - instance.p[order])])[:-1]
            columns.append([*x * np.where(instance.edges[:, 0] == v, 1, -1), *(np.arange(n) == v)])
            gains.append(x @ (instance.p * instance.w) / 2)
    return -linprog(-np.array(gains), A_eq=np.transpose(columns), b_eq=[0] * m + [1] * n).fun


@given(graphs(7, 10))
def test_the_optimum_is_below_every_bound(instance):
    value = {kind: bound(instance, kind, exact=True).value for kind in ("lp", "blossom", "star", "best", "omniscient")}
    assert brute_optimum(instance) <= min(value.values()) + 1e-9
    assert value["best"] <= min(value["star"], value["blossom"]) + 1e-9
    assert max(value["star"], value["blossom"]) <= value["lp"] + 1e-5


@pytest.mark.slow
def test_best_is_valid_and_tight_where_clusters_cover_only_parts():
    instances = [generate(family, seed=seed) for family in ("weighted", "unweighted", "sure") for seed in range(3)]
    optimum, best, star = (np.array([bound(i, kind).value for i in instances]) for kind in ("optimum", "best", "star"))
    assert (optimum - 1e-9 <= best).all()
    assert (best <= star).all()
    assert (best / optimum).mean() < 1.02 < (star / optimum).mean()


@pytest.mark.parametrize("seed", range(8))
def test_the_programs_equal_their_written_out_forms(seed):
    instance = generate(["sure", "patient"][seed % 2], seed=seed, vertices=7, edges=11)
    assert bound(instance, "lp").value == pytest.approx(written_out_lp(instance, False))
    assert bound(instance, "blossom").value == pytest.approx(written_out_lp(instance, True))
    assert bound(instance, "star").value == pytest.approx(written_out_star(instance))


@pytest.mark.slow
def test_separation_finds_a_violated_odd_set_exactly_when_there_is_one():
    rng, verdicts = np.random.default_rng(0), []
    for seed in range(120):
        edges, y = generate(seed=seed, vertices=9, edges=13).edges, rng.random(13)
        for _ in range(rng.integers(1, 12)):
            y /= np.bincount(edges.ravel(), y.repeat(2))[edges].max(1)
        violated = {s for s in odd_sets(9) if y[np.isin(edges, s).all(1)].sum() > len(s) // 2 + 1e-7}
        found = {tuple(vertices) for vertices in violated_odd_sets(edges, y)}
        assert found <= violated
        assert bool(found) == bool(violated)
        verdicts.append(bool(found))
    assert 10 < sum(verdicts) < 110


def test_every_split_bounds_and_descent_alone_comes_close():
    instance = generate(seed=0, vertices=50, edges=150)
    stars, exact = Stars(instance), bound(instance, "star").value
    assert all(
        s.value >= exact * (1 - 1e-7)
        for s in descend([stars], instance.w, instance.w[stars.slots] / 2, np.full(20, 3.0))
    )
    assert descend_stars(instance, stars).value <= 1.002 * exact


@pytest.mark.parametrize("scale", [1e-12, 1e15])
@pytest.mark.parametrize("kind", ["lp", "blossom", "star", "optimum", "omniscient"])
def test_bounds_scale_with_the_weights(kind, scale):
    instance = generate(seed=2)
    assert bound(instance.replace(w=instance.w * scale), kind, episodes=20).value / scale == pytest.approx(
        bound(instance, kind, episodes=20).value
    )


@given(graphs(6, 6))
def test_exact_omniscient_equals_brute_force(instance):
    assert bound(instance, "omniscient", exact=True).value == pytest.approx(brute_omniscient(instance))


@pytest.mark.slow
@pytest.mark.parametrize(
    "instance",
    [
        generate(seed=0),
        generate("sets", seed=0, vertices=8, edges=10),
        KidneyPool([(0, 1), (1, 0), (1, 2), (2, 0), (3, 1)], altruists=[3]).to_instance(0.4, max_cycle=3, max_chain=2),
    ],
)
def test_sampled_omniscient_is_an_estimate_and_says_so(instance):
    sampled, exact = (bound(instance, "omniscient", model="query", exact=flag, episodes=300) for flag in (False, True))
    assert exact.proven
    assert not sampled.proven
    assert 0 < abs(sampled.value - exact.value) < 4 * sampled.stderr
    assert exact.value <= bound(instance, "lp", model="query").value


def test_the_star_separates_policies_from_omniscience():
    star = generate("star", leaves=20)
    assert bound(star, "optimum").value == pytest.approx(1 / 20)
    assert bound(star, "omniscient", exact=True).value == pytest.approx(1 - 0.95**20)


def test_testing_everything_is_omniscient_on_the_same_realizations():
    instance = generate("patient", seed=0)
    assert (
        evaluate(instance, "greedy", model="query", episodes=50, reward="expected").mean
        == bound(instance, "omniscient", episodes=50).value
    )


def test_refusals():
    with pytest.raises(InputError, match="choose from: lp, best, hindsight, omniscient, optimum"):
        bound(generate("market"), "star", model="online")
    with pytest.raises(TooLargeError, match="--exact"):
        bound(generate("star", leaves=40), "omniscient", exact=True)
    assert bound(Instance([], 0.5), "best").value == 0
