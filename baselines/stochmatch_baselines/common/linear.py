"""Linear programs whose value is a bound whatever the solver's tolerances."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from stochmatch_env import BaseInstance
from stochmatch_env.core import Array
from stochmatch_env.packing import Highs, membership

from .graphs import probeable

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


def probing_program(instance: BaseInstance, matches: Array, probes: Array, upper: Array) -> Program:
    """Each vertex has at most `matches` successes and `probes` probes in expectation."""
    at = membership(instance.edges, instance.num_vertices)
    rows = sparse.vstack([at.multiply(instance.p), at])
    return Program(instance.p * instance.w, rows, np.append(matches, probes), upper * probeable(instance))
