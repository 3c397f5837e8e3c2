"""Local search for k-set packing (Hurkens and Schrijver), as Blum et al. §6 use it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

Structure = tuple[list[int], set[int]]  # The sets to add, and the fewer sets of the packing that they displace.


def disjoint_structures(
    sets: Sequence[frozenset[int]], allowed: Iterable[int], packing: set[int], size: int
) -> Iterator[Structure]:
    """Algorithm 3: augmenting structures of at most `size` sets whose added sets do not meet. Small ones first."""
    owner = {v: s for s in packing for v in sets[s]}
    displaces = {s: {owner[v] for v in sets[s] if v in owner} for s in allowed if s not in packing}
    rivals = defaultdict(list)
    for s, displaced in displaces.items():
        for old in displaced if len(displaced) < size else ():
            rivals[old].append(s)

    def grow(added: list[int], removed: set[int], blocked: frozenset[int], most: int) -> Structure | None:
        """A smallest structure is connected through the sets that it displaces, so only those are followed."""
        if len(removed) < len(added):
            return added, removed
        for s in (s for old in removed for s in rivals[old] if s > added[0]) if len(removed) < most else ():
            if blocked.isdisjoint(sets[s]) and taken.isdisjoint(sets[s]):
                found = grow([*added, s], removed | displaces[s], blocked | sets[s], most)
                if found:
                    return found
        return None

    taken: set[int] = set()
    for most in range(1, size + 1):
        for first in sorted(displaces):
            if taken.isdisjoint(sets[first]) and (found := grow([first], displaces[first], sets[first], most)):
                taken.update(*(sets[s] for s in found[0]))
                yield found


def local_search(sets: Sequence[frozenset[int]], allowed: Sequence[int], size: int) -> set[int]:
    """A packing that no structure of at most `size` sets improves."""
    packing: set[int] = set()
    while structures := list(disjoint_structures(sets, allowed, packing, size)):
        for added, removed in structures:
            packing = packing - removed | set(added)
    return packing
