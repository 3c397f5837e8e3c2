"""rustworkx's maximum-weight matching. Run as a script, it answers one pickled request on standard input.

It imports nothing of the package, so that such a process starts quickly.
"""

import pickle
import sys

import rustworkx


def heaviest_matching(ends: list[list[int]], weights: list[int]) -> list[int]:
    graph = rustworkx.PyGraph()
    graph.extend_from_weighted_edge_list([(u, v, e) for e, (u, v) in enumerate(ends) if weights[e] > 0])
    pairs = rustworkx.max_weight_matching(graph, weight_fn=weights.__getitem__)
    return [graph.get_edge_data(u, v) for u, v in pairs]


if __name__ == "__main__":
    pickle.dump(heaviest_matching(*pickle.load(sys.stdin.buffer)), sys.stdout.buffer)
