import pickle
from itertools import pairwise, permutations

import networkx
import numpy as np
import pytest
from hypothesis import given

from helpers import graphs
from stochmatch_env import (
    InputError,
    Instance,
    KidneyPool,
    Notice,
    SetInstance,
    TooLargeError,
    generate,
    load,
    saidman_pool,
)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"p": 1.5}, "p is 1.5"),
        ({"p": np.nan}, "NaN"),
        ({"w": -1}, "w is -1"),
        ({"w": np.inf}, "w is inf"),
        ({"p": [0.1, 0.2, 0.3]}, "one for each edge"),
        ({"edges": [(0, 0), (1, 2)]}, "self-loop"),
        ({"edges": [(0, 1), (1, 0)]}, "listed twice"),
        ({"edges": [(0, 1.5), (1, 2)]}, "whole numbers"),
        ({"vertices": 2}, "unknown vertex"),
        ({"vertices": "aab"}, "used twice"),
        ({"patience": [1, -1, 1]}, "patience"),
        ({"patience": 1.5}, "patience"),
        ({"rates": [1, -1, None]}, "rate is -1"),
        ({"vertices": 10**9}, "limit"),
    ],
)
def test_bad_instances_name_their_cause(changes, cause):
    with pytest.raises(InputError, match=cause):
        Instance(**{"edges": [(0, 1), (1, 2)], "p": 0.5} | changes)


def test_instances_are_immutable_even_after_pickling():
    p = np.array([0.5])
    original = Instance([(0, 1)], p)
    p[0] = 0.9
    for instance in original, pickle.loads(pickle.dumps(original)):
        assert instance.p[0] == 0.5
        assert instance == original
        with pytest.raises(ValueError, match="read-only"):
            instance.p[0] = 1
        with pytest.raises(AttributeError):
            instance.p = p
    assert original.replace(p=0.4) != original


@given(graphs())
def test_networkx_round_trip(instance):
    assert Instance.from_networkx(instance.to_networkx()) == instance
    assert instance.is_bipartite == networkx.is_bipartite(instance.to_networkx())


def test_networkx_graphs_need_probabilities_and_no_directions():
    assert Instance.from_networkx(networkx.Graph([("a", "b", {"p": 0.5, "weight": 3})])).w[0] == 3
    for graph in networkx.path_graph(2), networkx.DiGraph([(0, 1, {"p": 1})]):
        with pytest.raises(InputError):
            Instance.from_networkx(graph)


@pytest.mark.parametrize("sets", [[[0, 0, 1]], [[0, 1], [1, 0]], [[]], [[0, -2]]])
def test_bad_sets_are_refused(sets):
    with pytest.raises(InputError):
        SetInstance(sets, 0.5)


@pytest.mark.parametrize("seed", range(3))
def test_exchanges_are_exactly_the_cycles_and_chains(seed):
    pool = saidman_pool(9, 2, seed=seed)
    arcs = set(map(tuple, pool.arcs.tolist()))
    paths = [p for size in (2, 3, 4) for p in permutations(range(11), size) if arcs.issuperset(pairwise(p))]
    cycles = {p for p in paths if (p[-1], p[0]) in arcs and p[0] == min(p)}
    chains = {p for p in paths if pool.altruist[p[0]]}
    exchanges = pool.to_instance(0.5, max_cycle=4, max_chain=3)
    found = {
        tuple(v for v in row if v >= 0): (p, w)
        for row, p, w in zip(exchanges.edges.tolist(), exchanges.p, exchanges.w, strict=True)
    }
    assert found == {c: (0.5 ** len(c), len(c)) for c in cycles} | {
        c: (0.5 ** (len(c) - 1), len(c) - 1) for c in chains
    }
    counts = pool.counts()
    assert [counts["two_cycles"], counts["three_cycles"]] == [sum(len(c) == size for c in cycles) for size in (2, 3)]


def test_a_two_cycle_is_two_transplants_unless_scores_are_asked_for():
    pool = KidneyPool([(0, 1), (1, 0), (1, 2)], scores=[3, 4, 5], p=[0.5, 0.2, 1])
    assert (pool.to_instance(0.3).p[0], pool.to_instance(0.3).w[0]) == pytest.approx((0.49, 2))
    assert (pool.to_instance().p[0], pool.to_instance(scores=True).w[0]) == pytest.approx((0.1, 7))
    with pytest.raises(InputError, match="--failure-rate"):
        KidneyPool([(0, 1)]).to_instance()


@pytest.mark.parametrize(("option", "flag"), [("max_cycle", "--max-cycle"), ("max_chain", "--max-chain")])
def test_too_many_exchanges_say_which_flag_to_lower(option, flag):
    with pytest.raises(TooLargeError, match=flag):
        generate("saidman", seed=0, pairs=200, altruists=10, **{option: 8})


def test_networkx_graphs_and_graphml_files_are_read_alike(tmp_path):
    graph = networkx.Graph(edge_default={"Value": 5.0, "Probability": "25%"}, node_default={"timeout": 2})
    graph.add_nodes_from([("a", {"timeout": 1, "arrival rate": 3.0}), "b", "c"])
    graph.add_edges_from([("a", "b", {"Probability": "0,5", "Value": 7.0}), ("a", "c", {"Probability": "0.25"})])
    networkx.write_graphml(graph, tmp_path / "a.graphml")
    expected = Instance([(0, 1), (0, 2)], [0.5, 0.25], [7, 5], [1, 2, 2], vertices="abc", rates=[3, None, None])
    assert Instance.from_networkx(graph) == load(tmp_path / "a.graphml") == expected
    assert Instance.from_networkx(networkx.read_graphml(tmp_path / "a.graphml")) == expected
    graph.edges["a", "b"]["reward"] = 1
    with pytest.warns(Notice, match="'Value' and 'reward' could each be w"):
        assert Instance.from_networkx(graph).w.tolist() == [1, 1]


@pytest.mark.filterwarnings("ignore::stochmatch_env.Notice")
def test_networkx_writes_unlimited_patience(tmp_path):
    instance = Instance([(0, 1), (1, 2)], 0.5, patience=[None, 1, None], kidney=True)
    graph = instance.to_networkx()
    networkx.write_graphml(graph, tmp_path / "a.graphml")
    assert load(tmp_path / "a.graphml") == instance
    assert graph.nodes["0"]["patience"] is None
