"""Closing a part of the gap, where the routes of the whole gap are too many to list.

A solution that costs little more than the bound has only routes of a small reduced cost. Those are few, and
branch and cut can show that they make no such solution. The aim then rises. A list grows so fast with the aim
that the earlier ones take little of the time.
"""

import numpy as np

from cvrptui.bounds.branch_and_cut import BranchAndCut
from cvrptui.bounds.listing import Lister
from cvrptui.bounds.master.program import MasterProgram
from cvrptui.bounds.master.start import typical_leg
from cvrptui.bounds.model.rows import Duals
from cvrptui.bounds.pricing.fleet_pricer import FleetPricer
from cvrptui.bounds.standing import Standing

_FIRST_RISE = 0.2  # in typical legs
_GROWTH = 1.8  # of each rise above the proof, over the last


def climb(
    proof: Duals, lister: Lister, pricer: FleetPricer, standing: Standing, rng: np.random.Generator
) -> MasterProgram | None:
    """Raise the bound above that of feasible duals. If it gets so far, return the whole gap's program."""
    rise = _FIRST_RISE * typical_leg(proof.rows.relaxation)
    while standing.cost is not None and not standing.closed:
        rise = max(rise, _GROWTH * (standing.bound.cost - proof.objective))
        aim = proof.objective + rise
        if aim >= standing.cutoff:
            break
        listed = lister.try_listing(proof, pricer, standing, aim)
        if listed is None or not BranchAndCut(listed, standing, rng, aim).run():
            return None
        rise *= _GROWTH
    return None if standing.closed else lister.try_listing(proof, pricer, standing)
