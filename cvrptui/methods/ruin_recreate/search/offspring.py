"""The brief annealing that makes a child into a solution."""

from dataclasses import dataclass, field

from cvrptui.methods.ruin_recreate.search.annealer import Annealer, Solution
from cvrptui.methods.ruin_recreate.search.crossover import Child


@dataclass
class Pupil:
    child: Child
    to_beat: float  # the length of the parent that it mostly comes from
    heat: float
    iterations: int
    spare_iterations: int  # for a repair; 0 once they are used
    best: Solution = field(init=False)


def educate(annealer: Annealer, pupils: list[Pupil], cold: float) -> None:
    """Touches nothing but its arguments, so that threads can do this side by side."""
    for pupil in pupils:
        child = pupil.child
        annealer.restart(child.tour, child.missing, child.most_routes)
        annealer.cool(pupil.heat, cold, pupil.iterations, child.disturbed)
        if annealer.worth_repairing(pupil.to_beat):
            annealer.repair(cold, pupil.spare_iterations)
            pupil.spare_iterations = 0
        pupil.best = annealer.best()
