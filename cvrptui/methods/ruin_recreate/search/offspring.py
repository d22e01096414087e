"""The brief annealing that makes a child of the crossover into a good solution."""

from dataclasses import dataclass, field

from cvrptui.methods.ruin_recreate.search.annealer import Annealer, Snapshot
from cvrptui.methods.ruin_recreate.search.crossover import Child


@dataclass
class Offspring:
    """A child, how it is to be improved, and the outcome."""

    child: Child
    parent_cost: float  # of the parent that gave it most of its routes
    temperature: float
    iterations: int
    repair_iterations: int  # set aside in case it ends infeasible; 0 once they are used
    strict: bool | None = None  # whether to start afresh with strict or soft penalties; None carries on
    result: Snapshot = field(init=False)


def improve_offspring(annealer: Annealer, batch: list[Offspring], end_temperature: float) -> None:
    """It touches nothing but its arguments, so that several threads can run it at once."""
    for offspring in batch:
        child = offspring.child
        if offspring.strict is not None:
            annealer.use_penalties(strict=offspring.strict)
        annealer.restart(child.tour, child.missing, child.max_routes)
        annealer.anneal(offspring.temperature, end_temperature, offspring.iterations, child.disturbed)
        if annealer.is_worth_repairing(offspring.parent_cost):
            annealer.repair(end_temperature, offspring.repair_iterations)
            offspring.repair_iterations = 0
        offspring.result = annealer.best()
