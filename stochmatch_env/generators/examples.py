"""The papers' named examples."""

from collections.abc import Iterable
from itertools import combinations, product

from ..errors import InputError, check_int
from ..instances.graph import Instance


def k4(p: float = 0.64) -> Instance:
    """Costello et al., Theorem 4: no policy earns more than 0.898 of omniscient here."""
    return Instance(list(combinations(range(4), 2)), p, vertices="abcd", name="k4")


def star(leaves: int = 10) -> Instance:
    """Costello et al. §1.2: with patience 1 any policy earns 1/n, and omniscience about 1 − 1/e."""
    leaves = check_int("leaves", leaves, 1, 1_000_000)
    return Instance([(0, leaf + 1) for leaf in range(leaves)], 1 / leaves, patience=1, name="star")


def path() -> Instance:
    """Costello et al. §1.3: the certain middle edge is the wrong one to probe."""
    return Instance([(0, 1), (1, 2), (2, 3)], [0.9, 1.0, 0.9], vertices="abcd", name="path")


def greedy_trap(size: int = 10) -> Instance:
    """A star on which greedy by p, and by p·w, earns 1 while the optimum grows with `size`.

    Chen et al. §5 state that such an example exists but do not print theirs. Here one certain edge of
    weight 1 stands beside `size` long shots of p·w = 0.99.
    """
    size = check_int("size", size, 1, 10_000)
    edges = [(0, leaf + 1) for leaf in range(size + 1)]
    return Instance(edges, [1.0] + [0.99 / size**2] * size, [1.0] + [size**2] * size, name="greedy-trap")


def _four_groups(outer: int, inner: int, name: str) -> Instance:
    """A to B and C to D are complete; B to C is a perfect matching. Vertices are in the order A, B, C, D."""
    a, b = range(outer), range(outer, outer + inner)
    c, d = range(b.stop, b.stop + inner), range(b.stop + inner, b.stop + inner + outer)
    groups: Iterable[tuple[str, range]] = zip("ABCD", (a, b, c, d), strict=True)
    ids = [f"{letter}{i}" for letter, members in groups for i in range(len(members))]
    return Instance([*zip(b, c, strict=True), *product(a, b), *product(c, d)], 0.5, vertices=ids, name=name)


def nonadaptive_trap(size: int = 20) -> Instance:
    """Blum et al., Theorem 5.2, with t = `size`: unlucky ties hold Algorithm 2 to 11/12 of omniscient.

    The paper's own figure is lower, because its proof counts some unmatched vertices twice.
    """
    if check_int("size", size, 2, 2000) % 2:
        raise InputError(f"size must be even, not {size}")
    return _four_groups(size // 2, size, "nonadaptive-trap")


def naive_trap(size: int = 81) -> Instance:
    """Blum et al., Example A.1, with t = `size` and β = 0.75: uncapped random tests miss the B to C edges."""
    return _four_groups(round(check_int("size", size, 1, 2000) ** 0.75), size, "naive-trap")
