"""How often each edge is in a maximum matching of a sampled graph.

The sampling algorithm needs thousands of small matchings in an episode, and building a library's graph for
each would cost far more than the matching. So Edmonds' algorithm runs here in compiled code.
"""

import numpy as np

from stochmatch_env.arrays import Array
from stochmatch_env.compilation import jit, jit_leaf, run_compiled
from stochmatch_env.randomness import shuffle, subkey, uniform


@jit_leaf
def _common_base(a: int, b: int, mate: Array, parent: Array, base: Array, marked: Array) -> int:
    marked[:] = 0
    while True:
        a = base[a]
        marked[a] = 1
        if mate[a] < 0:
            break
        a = parent[mate[a]]
    while not marked[base[b]]:
        b = parent[mate[base[b]]]
    return base[b]


@jit_leaf
def _augment(root: int, head: Array, link: Array, target: Array, mate: Array, work: Array) -> None:
    """Grow an alternating tree from a free vertex, shrinking blossoms, and apply the first augmenting path."""
    parent, base, queued, queue, marked = work[0], work[1], work[2], work[3], work[4]
    for v in range(len(mate)):
        parent[v], base[v], queued[v] = -1, v, 0
    queue[0], queued[root], done, size = root, 1, 0, 1
    while done < size:
        v = queue[done]
        done += 1
        arc = head[v]
        while arc >= 0:
            u, arc = target[arc], link[arc]
            if base[u] == base[v] or mate[v] == u:
                continue
            if queued[u]:
                top = _common_base(v, u, mate, parent, base, marked)
                marked[:] = 0
                for x, child in ((v, u), (u, v)):
                    while base[x] != top:
                        marked[base[x]] = marked[base[mate[x]]] = 1
                        parent[x], child = child, mate[x]
                        x = parent[child]
                for x in range(len(mate)):
                    if marked[base[x]]:
                        base[x] = top
                        if not queued[x]:
                            queue[size], queued[x] = x, 1
                            size += 1
            elif parent[u] < 0:
                parent[u] = v
                if mate[u] < 0:
                    while u >= 0:
                        v, following = parent[u], mate[parent[u]]
                        mate[u], mate[v] = v, u
                        u = following
                    return
                queue[size], queued[mate[u]] = mate[u], 1
                size += 1


def matching_frequency(key: int, ends: Array, p: Array, vertices: int, samples: int) -> Array:
    """Ties between maximum matchings are broken at random."""
    return run_compiled(_count, key, ends, p, vertices, samples, steps=samples * vertices * len(p))


@jit
def _count(key: int, ends: Array, p: Array, vertices: int, samples: int, cancelled: Array) -> Array:
    hits, order = np.zeros(len(p)), np.arange(len(p))
    head, mate, work = np.empty(vertices, np.int64), np.empty(vertices, np.int64), np.empty((5, vertices), np.int64)
    link, target = np.empty(2 * len(p), np.int64), np.empty(2 * len(p), np.int64)
    for sample in range(samples):
        head[:] = mate[:] = -1
        shuffle(subkey(key, 2 * sample), order)
        coins, arcs = subkey(key, 2 * sample + 1), 0
        for position in range(len(p)):
            e = int(order[position])
            if uniform(coins, e) < p[e]:
                u, v = ends[e, 0], ends[e, 1]
                link[arcs], target[arcs], head[u] = head[u], v, arcs
                link[arcs + 1], target[arcs + 1], head[v] = head[v], u, arcs + 1
                arcs += 2
                if mate[u] < 0 and mate[v] < 0:
                    mate[u], mate[v] = v, u
        for v in range(vertices):
            if cancelled[0]:
                return hits
            if mate[v] < 0 and head[v] >= 0:
                _augment(v, head, link, target, mate, work)
        for e in range(len(p)):
            hits[e] += mate[ends[e, 0]] == ends[e, 1]
    return hits / samples
