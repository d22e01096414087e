"""A stabilised step on the master program, by the method of multipliers.

The simplex method's duals jump between extremes, and on hundreds of customers column generation then needs
thousands of slow rounds. This step instead finds the best duals near the last ones: it charges for the square
of the distance moved. That is solved, roughly, by changing one route's usage at a time.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cvrptui.bounds.master.program import MasterProgram
from cvrptui.bounds.model.arrays import Indices
from cvrptui.bounds.model.rows import Duals
from cvrptui.methods.compiling import inlined, kernel
from cvrptui.problem.arrays import FloatArray, IntArray

_SWEEPS_OF_THE_USED = 8
# The rows of the fleet and of capacity cuts touch many routes, so their duals take shorter steps.
_STEP_OF_A_BROAD_ROW = 0.3


class _Columns(NamedTuple):
    starts: IntArray
    rows: Indices
    values: FloatArray
    costs: FloatArray
    curvature: FloatArray  # how fast a route's reduced cost rises with its usage, at most
    usage: FloatArray


class _Multipliers(NamedTuple):
    """For each row."""

    unclipped: FloatArray  # the last dual, plus the step times the row's shortfall
    lowest: FloatArray
    step: FloatArray


def take_step(
    program: MasterProgram, step: float, passes: int, rng: np.random.Generator, check_time: Callable[[], None]
) -> None:
    """Move the duals. `step` is how far a customer's dual would move if no route served it."""
    matrix, rows = program.matrix, program.rows
    of_cuts = np.where(rows.cuts.is_subset_row, 1.0, _STEP_OF_A_BROAD_ROW)
    of_others = np.where(np.arange(rows.first_cut) < rows.relaxation.customers, 1.0, _STEP_OF_A_BROAD_ROW)
    steps = step * np.append(of_others, of_cuts)
    unclipped = program.duals.values + steps * (rows.least - matrix @ program.usage)
    multipliers = _Multipliers(unclipped, rows.lowest_duals, steps)
    starts, indices = matrix.indptr.astype(np.uint64), matrix.indices.astype(np.uint32)
    curvature = np.add.reduceat(matrix.data**2 * steps[indices], matrix.indptr[:-1])
    columns = _Columns(starts, indices, matrix.data, program.costs, curvature, program.usage)
    for _ in range(passes):
        check_time()
        _sweep(columns, multipliers, np.arange(len(program.costs)), 1)
        _sweep(columns, multipliers, rng.permutation(np.flatnonzero(program.usage)), _SWEEPS_OF_THE_USED)
    program.duals = Duals(rows, unclipped)


@kernel
def _sweep(columns: _Columns, multipliers: _Multipliers, order: IntArray, sweeps: int) -> None:
    for _ in range(sweeps):
        for column in order:
            _adjust_usage(columns, multipliers, column)


@inlined
def _adjust_usage(columns: _Columns, multipliers: _Multipliers, column: int) -> None:
    entries = range(columns.starts[column], columns.starts[column + 1])
    reduced_cost = columns.costs[column]
    for entry in entries:
        row = columns.rows[entry]
        reduced_cost -= columns.values[entry] * max(multipliers.unclipped[row], multipliers.lowest[row])
    change = max(-reduced_cost / columns.curvature[column], -columns.usage[column])
    if change:
        columns.usage[column] += change
        for entry in entries:
            row = columns.rows[entry]
            multipliers.unclipped[row] -= multipliers.step[row] * columns.values[entry] * change
