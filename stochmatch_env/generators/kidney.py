"""The kidney pools of Saidman et al. (2006)."""

import numpy as np

from ..arrays import Array
from ..errors import check_fraction, check_int
from ..games import Padding
from ..instances.base import BaseInstance
from ..instances.people import DEFAULT_BANDS, Bands
from ..instances.pool import KidneyPool, mention_chains
from ..instances.vertex_attributes import DROPOUT
from ..randomness import as_generator

_BLOOD_TYPES = "O", "A", "B", "AB"  # The index holds one bit for each antigen.
_BLOOD_SHARES = (0.4814, 0.3373, 0.1428, 0.0385)
_PRA_SHARES = (0.7019, 0.2, 0.0981)
_POSITIVE_CROSSMATCH = np.array([0.05, 0.45, 0.9])
_DONOR_IS_HUSBAND = 0.4090 * 0.4897
_MAX_PAIRS = 8000


def _blood_compatible(donor: Array, patient: Array) -> Array:
    return (donor & ~patient) == 0


def saidman_pool(pairs: int, altruists: int = 0, *, seed: int | np.random.Generator | None = None) -> KidneyPool:
    """A random kidney pool after Saidman et al. (2006). It takes time and memory of pairs².

    Args:
        pairs: the incompatible pairs, at most 8,000.
        altruists: the donors without a patient, who come after the pairs.
        seed: a whole number or a NumPy generator; None is unpredictable.

    Returns:
        The directed pool, with cPRA and blood types but without probabilities.

    Raises:
        InputError: if a count is out of range.

    Examples:
        >>> counts = saidman_pool(32, altruists=2, seed=0).counts()
        >>> counts["pairs"], counts["altruists"]
        (32, 2)
    """
    pairs, altruists = check_int("pairs", pairs, 0, _MAX_PAIRS), check_int("altruists", altruists, 0, _MAX_PAIRS)
    rng = as_generator(seed)
    patient, donor, pra = np.zeros(0, int), np.zeros(0, int), np.zeros(0)
    while len(patient) < pairs:
        count = 2 * pairs + 8
        new_patient, new_donor = rng.choice(4, (2, count), p=_BLOOD_SHARES)
        new_pra = rng.choice(_POSITIVE_CROSSMATCH, count, p=_PRA_SHARES)
        new_pra = np.where(rng.random(count) < _DONOR_IS_HUSBAND, 1 - 0.75 * (1 - new_pra), new_pra)
        enters = ~_blood_compatible(new_donor, new_patient) | (rng.random(count) < new_pra)
        patient, donor = np.append(patient, new_patient[enters]), np.append(donor, new_donor[enters])
        pra = np.append(pra, new_pra[enters])
    donor = np.append(donor[:pairs], rng.choice(4, altruists, p=_BLOOD_SHARES))
    arcs = _blood_compatible(donor[:, None], patient[:pairs]) & (rng.random((len(donor), pairs)) >= pra[:pairs])
    arcs[np.diag_indices(pairs)] = False
    return KidneyPool(
        np.argwhere(arcs),
        vertices=len(donor),
        altruists=range(pairs, len(donor)),
        name="saidman",
        cpra=[*pra[:pairs], *[None] * altruists],
        blood_types=[*(_BLOOD_TYPES[each] for each in patient[:pairs]), *[None] * altruists],
        donor_blood_types=[_BLOOD_TYPES[each] for each in donor],
    )


class SaidmanPools:
    """The exchanges of fresh Saidman pools."""

    def __init__(
        self,
        pairs: int = 32,
        altruists: int = 0,
        failure_rate: float = 0.3,
        patience: int | None = None,
        max_cycle: int = 2,
        max_chain: int = 0,
    ) -> None:
        self.pairs, self.altruists = pairs, altruists
        self.failure_rate, self.patience = check_fraction("failure_rate", failure_rate), patience
        self.max_cycle, self.max_chain = max_cycle, max_chain
        mention_chains("saidman", altruists, max_chain)

    def __call__(self, rng: np.random.Generator) -> BaseInstance:
        return saidman_pool(self.pairs, self.altruists, seed=rng).to_instance(
            self.failure_rate, patience=self.patience, max_cycle=self.max_cycle, max_chain=self.max_chain
        )

    @property
    def padding(self) -> Padding:
        """Room for every pair of pairs; for longer exchanges, three times the most in a sample of pools."""
        if (self.max_cycle, self.max_chain) == (2, 0):
            return Padding(self.pairs + self.altruists, self.pairs * (self.pairs - 1) // 2)
        rng = np.random.default_rng(0)
        largest = Padding.of(*(self(rng) for _ in range(32)))
        return largest._replace(edges=3 * largest.edges + 256)


class Programmes:
    """Fresh Saidman pools for the screening model. Arcs fail by their recipient's cPRA, unless a rate is given."""

    def __init__(
        self,
        pairs: int = 16,
        altruists: int = 0,
        failure_rate: float | None = None,
        failure_by_cpra: Bands = DEFAULT_BANDS,
        other_failure: float = 0.1,
        max_cycle: int = 2,
        max_chain: int = 0,
        dropout: float = 0.0,
        priority_by_cpra: Bands | None = None,
    ) -> None:
        self.pairs, self.altruists = check_int("pairs", pairs), check_int("altruists", altruists)
        self.failure_rate, self.bands, self.other_failure = failure_rate, failure_by_cpra, other_failure
        self.max_cycle, self.max_chain = max_cycle, max_chain
        self.dropout, self.priority_by_cpra = check_fraction("dropout", dropout), priority_by_cpra
        self.padding = Padding(pairs + altruists, pairs * (pairs + altruists - 1))
        self.padding = self.padding.with_attributes([DROPOUT.name]) if dropout else self.padding
        mention_chains("programme", altruists, max_chain)

    def __call__(self, rng: np.random.Generator) -> BaseInstance:
        pool = saidman_pool(self.pairs, self.altruists, seed=rng).with_cpra_failures(self.bands, self.other_failure)
        pool = pool.with_programme(dropout=self.dropout, priority_by_cpra=self.priority_by_cpra)
        return pool.renamed("programme").to_screening(
            self.failure_rate, max_cycle=self.max_cycle, max_chain=self.max_chain
        )
