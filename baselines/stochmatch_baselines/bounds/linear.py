"""The linear programs of the four models."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from stochmatch_env.arrays import Array
from stochmatch_env.instances.base import BaseInstance
from stochmatch_env.instances.market import market_of
from stochmatch_env.packing.highs import Highs
from stochmatch_env.packing.sets import membership
from stochmatch_env.rules.model import Model

from ..graphs import probeable

_SIMPLEX_COLUMNS = 2500  # Past this the interior-point method is faster.


class Solution(NamedTuple):
    value: float
    x: Array


class Program(NamedTuple):
    """Maximise gain · x subject to rows @ x ≤ limits and 0 ≤ x ≤ upper."""

    gain: Array
    rows: Any
    limits: Array
    upper: Array

    def with_rows(self, rows: Any, limits: Any) -> "Program":
        return self._replace(rows=sparse.vstack([self.rows, rows]), limits=np.append(self.limits, limits))

    def solve(self) -> Solution:
        """The value comes from the dual prices, so it is an upper bound whatever the solver's tolerances."""
        # Tolerances are absolute, so columns are scaled to a range of at least 1, and the greatest gain to 1.
        unit = np.minimum(self.upper, 1)
        scale = float((self.gain * unit).max(initial=0))
        if scale == 0:
            return Solution(0.0, np.zeros(len(self.gain)))
        rows = sparse.csr_array(self.rows)
        needed = rows @ self.upper > self.limits
        rows, limits, gain = rows[needed], self.limits[needed], self.gain / scale
        program = Highs(limits, solver="simplex" if len(gain) <= _SIMPLEX_COLUMNS else "ipm")
        program.add_columns(gain * unit, rows.multiply(unit), np.where(unit > 0, np.maximum(self.upper, 1), 0))
        scaled_x, prices = program.solve()
        value = prices @ limits + (gain - prices @ rows).clip(0) @ self.upper
        return Solution(float(value * scale), (scaled_x * unit).clip(0, self.upper) * (gain > 0))


def _probing_program(instance: BaseInstance, matches: Array, probes: Array, upper: Array) -> Program:
    """Each vertex has at most `matches` successes and `probes` probes in expectation."""
    at = membership(instance.edges, instance.num_vertices)
    rows = sparse.vstack([at.multiply(instance.p), at])
    return Program(instance.p * instance.w, rows, np.append(matches, probes), upper * probeable(instance))


def bipartite_program(instance: BaseInstance) -> Program:
    """LP-BIP (Adamczyk et al. §2.1). It is valid on every graph."""
    ones = np.ones(instance.num_vertices)
    return _probing_program(instance, ones, instance.capped_patience, np.ones(instance.num_edges))


def rounds_program(instance: BaseInstance, model: Model) -> Program:
    """LP-BIP with at most one probe a round at each vertex, and at most `round_size` in all."""
    probes = np.minimum(instance.capped_patience, model.rounds)
    program = _probing_program(instance, np.ones(instance.num_vertices), probes, np.ones(instance.num_edges))
    if model.round_size is None:
        return program
    return program.with_rows(sparse.csr_array(np.ones((1, instance.num_edges))), model.rounds * model.round_size)


def online_program(instance: BaseInstance) -> Program:
    """LP-ONL (Adamczyk et al. §4), with a type of rate r standing for r of the paper's types."""
    market = market_of(instance)
    matches = np.where(market.is_buyer, market.rate, 1.0)
    probes = np.where(market.is_buyer, market.rate * instance.capped_patience, np.inf)
    return _probing_program(instance, matches, probes, market.rate[market.buyer])


def query_program(instance: BaseInstance) -> Program:
    """A relaxation of the omniscient packing: x is the chance that an edge exists whole and is in it."""
    at = membership(instance.edges, instance.num_vertices)
    return Program(instance.w, at, np.ones(instance.num_vertices), instance.p)


def program_for(instance: BaseInstance, model: Model) -> Program:
    if model.name == "rounds":
        return rounds_program(instance, model)
    return {"commit": bipartite_program, "online": online_program, "query": query_program}[model.name](instance)
