"""The restricted master program: the set-partitioning model over the routes found so far."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from cvrptui.bounds.model.cuts import Cuts
from cvrptui.bounds.model.routes import RouteList
from cvrptui.bounds.model.rows import Duals, Rows, cut_matrix, stack_rows
from cvrptui.problem.arrays import BoolArray, FloatArray


class MasterProgram:
    """Its columns and rows, and its latest solution. Its value is no bound, since routes are missing."""

    def __init__(self, duals: Duals, routes: RouteList, costs: FloatArray | None = None) -> None:
        self.duals = duals
        self.routes = routes
        self.costs = duals.rows.relaxation.costs(routes) if costs is None else costs
        self.matrix = duals.rows.matrix(routes)
        self.usage = np.zeros(len(routes))  # how much of each route the solution takes

    @property
    def rows(self) -> Rows:
        return self.duals.rows

    def reduced_costs(self, duals: Duals) -> FloatArray:
        prices: FloatArray = self.matrix.T @ duals.values
        return self.costs - prices

    def add_routes(self, routes: RouteList) -> None:
        self.routes += routes
        self.costs = np.append(self.costs, self.rows.relaxation.costs(routes))
        self.matrix = sparse.hstack([self.matrix, self.rows.matrix(routes)], format="csc")
        self.usage = np.append(self.usage, np.zeros(len(routes)))

    def keep_routes(self, kept: BoolArray) -> None:
        self.routes, self.costs = self.routes.select(kept), self.costs[kept]
        self.matrix, self.usage = self.matrix[:, kept], self.usage[kept]

    def drop_dear_routes(self, most_unused: int) -> None:
        """If there are too many unused routes, keep half as many: those with the least reduced cost."""
        unused = np.flatnonzero(self.usage == 0)
        if len(unused) > most_unused:
            kept = self.usage > 0
            kept[unused[np.argsort(self.reduced_costs(self.duals)[unused])[: most_unused // 2]]] = True
            self.keep_routes(kept)

    def add_cuts(self, cuts: Cuts) -> None:
        """A cut that is there already gains the new one's memory, and keeps its dual."""
        old = self.rows.cuts
        duals, memory, kept = np.zeros(len(cuts)), cuts.memory.copy(), np.ones(len(old), np.bool_)
        known = {old.identity(cut): cut for cut in range(len(old))}
        for cut in range(len(cuts)):
            if (twin := known.pop(cuts.identity(cut), None)) is not None:
                duals[cut], kept[twin] = self.duals.of_cuts[twin], False
                memory[cut] |= old.memory[twin]
        self.keep_cuts(kept)
        cuts = replace(cuts, memory=memory)
        self.duals = Duals(
            Rows(self.rows.relaxation, self.rows.cuts + cuts), np.append(self.duals.values, duals)
        )
        self.matrix = stack_rows(self.matrix, cut_matrix(cuts, self.routes))

    def keep_cuts(self, kept: BoolArray) -> None:
        if not kept.all():
            kept_rows = np.append(np.ones(self.rows.first_cut, np.bool_), kept)
            rows = Rows(self.rows.relaxation, self.rows.cuts.select(kept))
            self.duals, self.matrix = Duals(rows, self.duals.values[kept_rows]), self.matrix[kept_rows]

    def drop_slack_cuts(self) -> None:
        """Keep the cuts with a dual above 0, and the tightest other capacity cuts, which often come back."""
        kept = self.duals.of_cuts > 0
        slack = (self.matrix @ self.usage - self.rows.least)[self.rows.first_cut :]
        idle = np.flatnonzero(~kept & ~self.rows.cuts.is_subset_row)
        kept[idle[np.argsort(slack[idle])[: 10 + int((kept & ~self.rows.cuts.is_subset_row).sum()) // 2]]] = (
            True
        )
        self.keep_cuts(kept)

    def drop_weak_subset_rows(self, most: int) -> None:
        kept = ~self.rows.cuts.is_subset_row
        subset_rows = np.flatnonzero(~kept)
        kept[subset_rows[np.argsort(-self.duals.of_cuts[subset_rows])[:most]]] = True
        self.keep_cuts(kept)
