import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from helpers import brute_packing, graphs
from stochmatch_env import generate
from stochmatch_env.packing import sets as set_packing
from stochmatch_env.packing.matching import max_weight_matching


@given(graphs(10, 14), st.none() | st.integers(0, 4), st.sampled_from([1e-12, 1, 1e20]))
def test_matchings_are_heaviest_at_any_size_and_scale(instance, at_most, scale):
    chosen = max_weight_matching(instance.edges, instance.w * scale, at_most)
    limit = np.inf if at_most is None else at_most
    assert len(np.unique(instance.edges[chosen])) == 2 * len(chosen)
    assert len(chosen) <= limit
    assert instance.w[chosen].sum() == pytest.approx(brute_packing(instance.edges, instance.w, limit))


@pytest.mark.parametrize("w", [1, (0.1, 1)])
@pytest.mark.parametrize("direct", [0, 1000])
def test_packings_are_heaviest_with_and_without_pricing(w, direct, monkeypatch):
    monkeypatch.setattr(set_packing, "_DIRECT_COLUMNS", direct)
    for seed in range(6):
        instance = generate("sets", seed=seed, vertices=11, edges=70, w=w)
        chosen = set_packing.max_weight_packing(instance.edges, instance.w)
        assert len(np.unique(instance.edges[chosen])) == 3 * len(chosen)
        assert instance.w[chosen].sum() == pytest.approx(brute_packing(instance.edges, instance.w))
