"""Breeds the solutions of a whole instance: each child of the crossover is annealed where it is new."""

from collections.abc import Iterator

from cvrptui.methods.ruin_recreate.cooling import Cooling
from cvrptui.methods.ruin_recreate.interleaving import repeat
from cvrptui.methods.ruin_recreate.run import Job
from cvrptui.methods.ruin_recreate.search.annealing import anneal
from cvrptui.methods.ruin_recreate.search.crossover import make_individual, random_child
from cvrptui.methods.ruin_recreate.search.plans import AnnealingOutcome
from cvrptui.methods.ruin_recreate.search.population import Population
from cvrptui.methods.ruin_recreate.search.whole import Whole

_TEMPERATURES = (0.25, 1.0)  # each child draws one, as a multiple of the start temperature
_ITERATIONS_PER_CHILD, _ITERATIONS_PER_DISTURBED_CUSTOMER = 250, 25
# With n nodes, this many children in n² are random. They reach optima that missing roads or a tight fleet cut
# off from the rest, but only a small problem has a fair chance of that.
_RANDOM_CHILDREN = 32


def breed(whole: Whole, members: list[AnnealingOutcome], until: float) -> Iterator[None]:
    context, began, nodes = whole.context, whole.context.share_spent, len(whole.model.demand)
    individuals = [make_individual(cost, whole.tour_of(routes), nodes) for cost, routes in members]
    population, rng = Population(individuals, whole.model.neighbours), context.rng

    def raise_child() -> Iterator[Job]:
        parent, child = population.make_child(rng)
        if is_random := rng.random() < _RANDOM_CHILDREN / nodes**2:
            child = random_child(whole.model, rng)
        effort = _ITERATIONS_PER_CHILD + _ITERATIONS_PER_DISTURBED_CUSTOMER * len(child.disturbed)
        hot = context.start_temperature * context.draw_between(*_TEMPERATURES)
        with whole.annealer() as annealer:
            annealer.moves = context.thorough_moves if is_random else context.moves
            if is_random or annealer.penalties.is_strict:  # or else they carry on from the last child
                annealer.penalties.start_afresh(strict=is_random and rng.random() < 0.5)
            annealer.restart(child.tour, child.missing, child.max_routes)
            # A handful of customers soon have nothing new to try.
            cooling = Cooling(context, hot, min(effort, nodes**2))
            yield from anneal(context, annealer, cooling, around=child.disturbed)
            best = yield from whole.conclude(annealer, parent.cost)
        if (cost := whole.cost_of(best)) != parent.cost:
            population.consider(make_individual(cost, best.tour, nodes), context.share_between(began, until))

    return repeat(context, raise_child, lambda: context.has_budget(until))
