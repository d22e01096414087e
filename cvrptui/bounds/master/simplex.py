"""Solving the master program exactly, with HiGHS, which keeps its basis from one solve to the next."""

from collections.abc import Callable

import highspy
import numpy as np
from scipy import sparse

from cvrptui.bounds.master.program import MasterProgram
from cvrptui.bounds.model.rows import Duals
from cvrptui.problem.arrays import BoolArray, FloatArray, IntArray

_SCALED_CUTOFF = 1e5  # HiGHS's tolerances are absolute, so costs are brought to this size
_NEGATIVE = -1e-6  # a scaled reduced cost
_ROUTES_AT_ONCE = 300
_ITERATIONS_IN_A_SLICE = 500


class Simplex:
    """HiGHS holds only the program's routes that have been worth having. Rows must not change under it."""

    def __init__(self, program: MasterProgram, cutoff: float, check_time: Callable[[], None]) -> None:
        self._program, self._check_time = program, check_time
        self._scale = _SCALED_CUTOFF / cutoff if cutoff > 0 else 1.0
        self._held = np.zeros(0, np.int64)
        self._highs = highs = highspy.Highs()
        options = {"output_flag": False, "presolve": "off", "simplex_iteration_limit": _ITERATIONS_IN_A_SLICE}
        for name, value in options.items():
            highs.setOptionValue(name, value)
        least = program.rows.least
        most = np.where(np.isinf(program.rows.lowest_duals), least, np.inf)
        highs.addRows(len(least), least, most, 0, np.zeros(len(least), np.int32), [], [])
        # One column that keeps every row alone, and costs more than the cutoff, makes any program feasible.
        self._add_columns(np.array([1.1 * _SCALED_CUTOFF]), sparse.csc_array(least[:, None]))
        self._hold(np.argsort(program.reduced_costs(program.duals))[: 3 * len(least)])

    def solve(self, allowed: BoolArray) -> FloatArray:
        """Solve over the allowed routes, update the program's solution, and return all reduced costs."""
        program, highs, held = self._program, self._highs, self._held
        columns = np.arange(1, len(held) + 1, dtype=np.int32)
        highs.changeColsBounds(len(held), columns, np.zeros(len(held)), np.where(allowed[held], np.inf, 0.0))
        while True:
            self._run()
            solution = highs.getSolution()
            # Whatever HiGHS's status, the caller may work out a true bound from these duals.
            program.duals = Duals(program.rows, np.nan_to_num(solution.row_dual) / self._scale)
            reduced_costs = program.reduced_costs(program.duals)
            wanted = allowed & (reduced_costs * self._scale < _NEGATIVE)
            wanted[self._held] = False
            if not wanted.any():
                program.usage[:] = 0
                program.usage[self._held] = solution.col_value[1:]
                return reduced_costs
            routes = np.flatnonzero(wanted)
            self._hold(routes[np.argsort(reduced_costs[routes])[:_ROUTES_AT_ONCE]])

    def _run(self) -> None:
        while True:
            self._check_time()
            self._highs.run()
            if self._highs.getModelStatus() != highspy.HighsModelStatus.kIterationLimit:
                return

    def _hold(self, routes: IntArray) -> None:
        self._held = np.append(self._held, routes)
        self._add_columns(self._program.costs[routes] * self._scale, self._program.matrix[:, routes])

    def _add_columns(self, costs: FloatArray, matrix: sparse.csc_array) -> None:
        lower, upper = np.zeros(len(costs)), np.full(len(costs), np.inf)
        starts, rows = matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32)
        self._highs.addCols(len(costs), costs, lower, upper, matrix.nnz, starts, rows, matrix.data)
