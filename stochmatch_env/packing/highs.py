"""Linear and integer programs on HiGHS, which Ctrl-C can stop."""

from typing import Any

import highspy
import numpy as np

from ..core import Array, StochMatchError, interruptibly


class Highs:
    """Maximises gain · x subject to rows @ x ≤ limits and 0 ≤ x ≤ upper.

    Columns may be added between solves, and each solve starts from the last. `options` are HiGHS's own.
    """

    def __init__(self, limits: Array, **options: Any) -> None:
        self._highs = highspy.Highs()
        for name, value in ({"output_flag": False, "threads": 1} | options).items():
            self._highs.setOptionValue(name, value)
        self._highs.addRows(len(limits), np.full(len(limits), -np.inf), limits, 0, [], [], [])

    def add_columns(self, gain: Array, rows: Any, upper: Array | float = np.inf, *, integral: bool = False) -> None:
        """`rows` is a sparse matrix with a column for each gain."""
        columns, first, count = rows.tocsc(), self._highs.getNumCol(), len(gain)
        starts, indices = columns.indptr[:-1].astype(np.int32), columns.indices.astype(np.int32)
        bounds = np.zeros(count), np.zeros(count) + upper
        self._highs.addCols(count, -gain, *bounds, columns.nnz, starts, indices, columns.data)
        if integral:
            added = np.arange(first, first + count, dtype=np.int32)
            self._highs.changeColsIntegrality(count, added, np.ones(count, np.uint8))

    def solve(self) -> tuple[Array, Array]:
        """An optimal x, and the rows' dual prices."""
        self._highs.HandleUserInterrupt = True
        interruptibly(self._run, self._highs.cancelSolve)
        self._highs.HandleUserInterrupt = False  # Else a cycle of references keeps the program in memory.
        status = self._highs.getModelStatus()
        if status != highspy.HighsModelStatus.kOptimal:
            raise StochMatchError(f"HiGHS could not solve a program: {self._highs.modelStatusToString(status)}")
        solution = self._highs.getSolution()
        return np.array(solution.col_value), (-np.array(solution.row_dual)).clip(0)

    def _run(self) -> None:
        self._highs.run()
        self._highs.resetGlobalScheduler(False)  # It belongs to this thread, whose end could deadlock on Windows.
