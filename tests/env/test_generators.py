from itertools import combinations, product

import numpy as np
import pytest

from helpers import assert_mean
from stochmatch_env import UNLIMITED, InputError, generate, saidman_pool
from stochmatch_env.generators.catalogue import GENERATORS
from stochmatch_env.generators.families import Recipe, draw_graph


@pytest.mark.parametrize("name", GENERATORS)
def test_a_seed_fixes_the_instance(name):
    assert generate(name, seed=3) == generate(name, seed=3)
    is_example = name in ("k4", "star", "path") or name.endswith("trap")
    assert (generate(name, seed=3) == generate(name, seed=4)) == is_example


def test_families_follow_their_definitions():
    def big(family):
        return generate(family, seed=0, vertices=2000, edges=6000)

    weighted, sure = big("weighted"), big("sure")
    for values, low, high in (
        (weighted.p, 0.1, 0.9),
        (weighted.w, 0.1, 1),
        (big("unlikely").p, 0.02, 0.3),
        (sure.p[sure.p < 1], 0.5, 0.95),
    ):
        assert np.quantile(values, [0, 0.3, 1]) == pytest.approx([low, 0.7 * low + 0.3 * high, high], abs=0.02)
    assert_mean(weighted.patience[:, None] == [1, 2, 3], 1 / 3)
    assert_mean(sure.p == 1, 0.25)
    assert_mean(np.log(big("heavy").w / 10)[:, None] ** [1, 2], [0, 1])
    assert (big("unweighted").w == 1).all()
    assert (big("patient").patience == UNLIMITED).all()
    assert ((big("bipartite").edges < 1000).sum(1) == 1).all()


@pytest.mark.slow
def test_edges_are_a_uniform_sample_in_uniform_order():
    pairs = list(map(list, combinations(range(5), 2)))
    draws = [generate(seed=seed, vertices=5, edges=6).edges.tolist() for seed in range(2000)]
    assert_mean([[pair in edges for pair in pairs] for edges in draws], 0.6)
    assert_mean([[pair == edges[0] for pair in pairs] for edges in draws], 0.1)


@pytest.mark.parametrize("key", range(20))
def test_flags_and_the_hash_set_keep_the_same_pairs(key):
    def edges_with(scratch_length):
        edges = np.empty((100, 2), np.int32)
        draw_graph(
            key, Recipe(), edges, np.empty(100), np.empty(100), np.empty(50, np.int32), np.ones(scratch_length, int)
        )
        return edges.tolist()

    hashed, flagged = edges_with(32 + 128), edges_with(32 + 256)  # 1,225 pairs need 154 words of flags.
    assert hashed == flagged
    assert len(set(map(tuple, flagged))) == 100


def test_correlated_probabilities_are_products_of_vertex_parameters():
    instance = generate("correlated", seed=0, vertices=4, edges=6)
    p = dict(zip(map(tuple, instance.edges.tolist()), instance.p, strict=True))
    assert p[0, 1] * p[2, 3] == pytest.approx(p[0, 2] * p[1, 3]) == p[0, 3] * p[1, 2]


def test_saidman_density_matches_the_closed_form():
    blood = {"O": 0.4814, "A": 0.3373, "B": 0.1428, "AB": 0.0385}

    def gives(donor, patient):
        return donor in ("O", patient) or patient == "AB"

    kinds = []
    for patient, donor, (pra, share), wife in product(
        blood, blood, {0.05: 0.7019, 0.45: 0.2, 0.9: 0.0981}.items(), (0, 1)
    ):
        pra = 1 - 0.75 * (1 - pra) if wife else pra
        mass = blood[patient] * blood[donor] * share * abs(1 - wife - 0.409 * 0.4897)
        kinds.append((patient, donor, pra, mass * (pra if gives(donor, patient) else 1)))
    density = (
        sum(a[3] * b[3] * gives(a[1], b[0]) * (1 - b[2]) for a in kinds for b in kinds) / sum(k[3] for k in kinds) ** 2
    )
    assert_mean([len(saidman_pool(200, seed=seed).arcs) / (200 * 199) for seed in range(200)], density)


@pytest.mark.parametrize("options", [{"vertice": 5}, {"vertices": 4, "edges": 7}, {"p": (0.9, 0.1)}, {"edges": 10**9}])
def test_bad_options_are_refused(options):
    with pytest.raises(InputError):
        generate("random", **options)


@pytest.mark.parametrize("chances", ["pair", "worker", "distance"])
def test_a_staffing_market_has_chances_in_tenths_and_a_value_for_each_job(chances):
    market = generate("staffing", seed=0, workers=30, jobs=8, edges=100, chances=chances, copies=2, seats=(2, 3))
    worker, job = market.edges.T
    assert (market.num_edges, worker.max(), job.min()) == (200, 29, 30)
    assert set(market.p.round(9)) <= {tenths / 10 for tenths in range(1, 10)}
    assert len(set(zip(job, market.w, strict=True))) == 16
    assert np.array_equal(market.edges[100:], np.add(market.edges[:100], [0, 8]))
    assert (set(market.capacity[:30]), set(market.capacity[30:])) == ({1}, {2, 3})
    assert set(market.patience[:30]) == {2}


def test_chances_that_are_products_make_a_matrix_of_rank_one():
    market = generate("staffing", seed=0, workers=6, jobs=5, edges=30, chances="product")
    assert np.linalg.matrix_rank(market.p.reshape(6, 5)) == 1


@pytest.mark.parametrize("options", [{"chances": "luck"}, {"edges": 2401}, {"seats": -1}, {"workers": 10**9}])
def test_a_staffing_market_that_cannot_be_is_refused(options):
    with pytest.raises(InputError):
        generate("staffing", **options)
