"""Closing the gap, once every route that a better solution could have is listed.

An integer solver's word that it is finished rests on its tolerances. So the branching is done here, and the
bound of each branch is worked out again from its duals.
"""

import heapq
import math
from dataclasses import replace
from itertools import count

import numpy as np
from scipy import sparse

from cvrptui.bounds.master.program import MasterProgram
from cvrptui.bounds.master.simplex import Simplex
from cvrptui.bounds.separation.capacity import find_capacity_cuts
from cvrptui.bounds.separation.subset_rows import find_subset_rows
from cvrptui.bounds.standing import Standing
from cvrptui.problem.arrays import BoolArray, FloatArray
from cvrptui.problem.checker import check

_WHOLE = 1e-6  # a usage that is this near to 0 or 1 counts as whole
_LEAST_GAIN = 0.04  # of a round of cuts, as a share of the gap
_CUTS_IN_A_ROUND = 60


class BranchAndCut:
    def __init__(
        self, program: MasterProgram, standing: Standing, rng: np.random.Generator, aim: float = math.inf
    ) -> None:
        """With an `aim`, the program has only the routes of the solutions that cost at most so much."""
        self._program, self._standing, self._rng, self._aim = program, standing, rng, aim
        self._has_met_aim = False
        self._relaxation, self._check_time = program.rows.relaxation, standing.watch.check

    def run(self) -> bool:
        """Returns whether the bound has met the aim or the best solution."""
        self._cut()
        if not self._is_done:
            self._branch()
        return self._is_done

    @property
    def _cutoff(self) -> float:
        return min(self._standing.cutoff, self._aim)

    @property
    def _is_done(self) -> bool:
        return self._has_met_aim or self._standing.closed

    def _raise_bound(self, among_listed: float) -> None:
        self._has_met_aim = among_listed > self._aim
        self._standing.raise_bound(min(among_listed, self._aim))

    def _cut(self) -> None:
        """Add cuts and drop routes, for as long as that narrows the gap."""
        program, previous = self._program, -math.inf
        while True:
            simplex = Simplex(program, self._cutoff, self._check_time)
            bound, promising = self._solve(simplex, np.ones(len(program.routes), np.bool_))
            self._raise_bound(bound)
            if self._is_done:
                return
            routes, usage = program.routes, program.usage
            customers, most = self._relaxation.customers, _CUTS_IN_A_ROUND
            subset_rows = find_subset_rows(routes, usage, customers, most, self._check_time)
            # Listed routes need no labelling, so these cuts can remember everything.
            cuts = replace(subset_rows, memory=np.tile(np.arange(customers + 1) > 0, (len(subset_rows), 1)))
            cuts += find_capacity_cuts(self._relaxation, routes, usage, most, self._rng, self._check_time)
            program.keep_routes(promising)
            program.keep_cuts(program.duals.of_cuts > 0)
            if not len(cuts) or bound - previous < _LEAST_GAIN * (self._cutoff - bound):
                return
            program.add_cuts(cuts)
            previous = bound

    def _branch(self) -> None:
        """Split on whether two customers share a route (Ryan and Foster 1981), lowest bound first."""
        program = self._program
        simplex = Simplex(program, self._cutoff, self._check_time)
        visits = program.routes.visits(self._relaxation.customers)
        order, unsplit = count(), math.inf  # the least bound of a branch that could not be split
        branches = [(-math.inf, next(order), np.packbits(np.ones(len(program.routes), np.bool_)))]
        while branches and not self._is_done:
            inherited, _, packed = heapq.heappop(branches)
            allowed = np.unpackbits(packed, count=len(program.routes)).view(np.bool_)
            bound, promising = self._solve(simplex, allowed)
            bound = max(bound, inherited)
            if bound <= self._cutoff:
                if pair := self._most_split_pair(visits, program.usage):
                    first, second = visits[pair].toarray()
                    for side in (first == second, ~(first & second)):
                        heapq.heappush(branches, (bound, next(order), np.packbits(promising & side)))
                else:
                    unsplit = min(unsplit, bound)
            self._raise_bound(min(unsplit, branches[0][0] if branches else math.inf))

    def _solve(self, simplex: Simplex, allowed: BoolArray) -> tuple[float, BoolArray]:
        """A bound for the solutions made of allowed routes, and the routes that one of interest can have."""
        program, standing = self._program, self._standing
        reduced_costs = simplex.solve(allowed)
        chosen = program.usage > 0.5
        if program.costs[chosen].sum() <= standing.cutoff:
            solution = self._relaxation.as_solution(program.routes.select(chosen))
            # Its real cost may be higher. If it won by rank, the cutoff would rise past what was listed.
            if check(standing.problem, solution).cost <= standing.cutoff:
                standing.offer(solution)
        shortfall = float(reduced_costs.min(where=allowed, initial=0.0))
        bound = program.duals.objective + self._relaxation.most_columns * shortfall
        return bound, allowed & (bound + reduced_costs <= self._cutoff)

    def _most_split_pair(self, visits: sparse.csr_array, usage: FloatArray) -> list[int]:
        """Two customers who share about half their routes, if any. Large duals move the bound most."""
        used = np.flatnonzero(usage > _WHOLE)
        together = (visits[:, used] * usage[used] @ visits[:, used].T).tocoo()
        split = np.minimum(together.data, 1 - together.data) * (together.row < together.col)
        if split.max(initial=0.0) < _WHOLE:
            return []
        duals = np.abs(self._program.duals.of_nodes(0))
        best = np.argmax(split * np.sqrt(1e-9 + np.minimum(duals[together.row], duals[together.col])))
        return [int(together.row[best]), int(together.col[best])]
