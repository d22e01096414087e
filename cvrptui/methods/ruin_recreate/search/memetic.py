"""The search of an instance that fits in one matrix: a memetic algorithm whose local search is annealing."""

from collections.abc import Generator, Iterator
from functools import partial
from itertools import chain, cycle, islice

import numpy as np

from cvrptui.methods.ruin_recreate.kernels.state import Indices
from cvrptui.methods.ruin_recreate.modelling.tours import NO_CUSTOMERS, join_routes
from cvrptui.methods.ruin_recreate.search.context import SearchContext
from cvrptui.methods.ruin_recreate.search.cooling import AnnealingOutcome, AnnealingPlan
from cvrptui.methods.ruin_recreate.search.crossover import Child, Individual, make_individual
from cvrptui.methods.ruin_recreate.search.fleet_size import Trial, plan_from
from cvrptui.methods.ruin_recreate.search.offspring import Offspring, improve_offspring
from cvrptui.methods.ruin_recreate.search.population import Population
from cvrptui.methods.ruin_recreate.search.refining import is_one_region
from cvrptui.methods.ruin_recreate.search.whole import WholeAnnealing

# The budget affords one member of the population for every 0.08 n³ iterations, with n customers.
_ITERATIONS_PER_MEMBER = 0.08
_SMALLEST_POPULATION, _LARGEST_POPULATION = 4, 30
# If the budget affords fewer members than the smallest population, it all goes to annealing a single one.
# But where that could not be refined either, several hasty annealings do better, down to this many members.
_LEAST_AFFORDED = 0.5
_INITIAL_TEMPERATURES = (1.0, 2.0)  # the range, as multiples of the start temperature
_CHILD_TEMPERATURES = (0.25, 1.0)
_ITERATIONS_PER_CHILD, _ITERATIONS_PER_DISTURBED_CUSTOMER = 300, 40
_ITERATIONS_PER_TINY_CUSTOMER = 10  # for a child of a tiny problem, where many brief tries do better


def population_size(context: SearchContext) -> int:
    customers = context.problem.instance.customers
    affordable = context.planned_iterations / (_ITERATIONS_PER_MEMBER * customers**3)
    is_worth_it = affordable >= (_LEAST_AFFORDED if is_one_region(context) else _SMALLEST_POPULATION)
    by_budget = int(np.clip(affordable, _SMALLEST_POPULATION, _LARGEST_POPULATION)) if is_worth_it else 1
    return context.settings.population or by_budget


class MemeticSearch:
    """Anneals the initial solution several times over, and then recombines the results."""

    def __init__(self, search: WholeAnnealing) -> None:
        self._search = search
        self._context, self._model, self._annealers = search.context, search.model, search.annealers
        self._slice = search.slice

    def _draw_temperature(self, low: float, high: float) -> float:
        """No one temperature suits every instance, so each annealing draws its own."""
        return self._context.start_temperature * self._context.draw_between(low, high)

    def anneal_members(
        self, trials: list[Trial], size: int, share_each: float
    ) -> Generator[None, None, list[AnnealingOutcome]]:
        """The trials' outcomes, and as many more as the population needs. Most follow the best trial."""
        context, best = self._context, trials[0]
        members = [trial.outcome for trial in trials[:size]]
        other = AnnealingPlan(
            best.plan.routes, strict=not best.plan.strict and context.problem.fleet.limit is None
        )
        plans = cycle([plan_from(trials), best.plan, best.plan, other])
        while len(members) < size:
            batch = list(islice(plans, self._search.plans_at_once))
            hot = self._draw_temperature(*_INITIAL_TEMPERATURES)
            members += yield from self._search.anneal(batch, hot, context.share_spent + share_each)
        return members

    def evolve(self, members: list[AnnealingOutcome]) -> Iterator[None]:
        """A single member is annealed again, one patch at a time."""
        context, began = self._context, self._context.share_spent
        individuals = [self._as_individual(cost, self._search.tour_of(routes)) for cost, routes in members]
        population = Population(individuals, self._model.neighbours)
        for annealer in self._annealers:
            annealer.use_penalties(strict=False)
        while True:
            slice_end = context.iterations + self._slice
            while context.iterations < slice_end and not context.finished:
                self._run_generation(population, context.share_between(began, 1))
            yield

    def _run_generation(self, population: Population, share_spent: float) -> None:
        """Improve a batch of offspring on each thread, and let them compete for a place."""
        context = self._context
        batches = [[offspring] for offspring in self._make_offspring(population)]
        # Threads lose about as much by waiting for each other as one child takes, so each gets several.
        while len(batches) > 1 and not context.finished:
            if sum(offspring.iterations for offspring in batches[0]) >= self._slice:
                break
            for batch, offspring in zip(batches, self._make_offspring(population), strict=True):
                batch.append(offspring)
        context.run_in_parallel(
            [
                partial(improve_offspring, annealer, batch, context.settings.end_temperature)
                for annealer, batch in zip(self._annealers, batches, strict=True)
            ]
        )
        for offspring in chain(*batches):
            context.return_iterations(offspring.repair_iterations)
            if (cost := self._search.cost_of(offspring.result)) != offspring.parent_cost:
                population.consider(self._as_individual(cost, offspring.result.tour), share_spent)
            self._search.offer(offspring.result)

    def _make_offspring(self, population: Population) -> list[Offspring]:
        """One for each thread. They get equal numbers of iterations, so that no thread waits for long."""
        context, rng = self._context, self._context.rng
        families = [population.make_child(rng) for _ in self._annealers]
        disturbed = sum(len(child.disturbed) for _, child in families) // len(families)
        wanted = min(_ITERATIONS_PER_CHILD + _ITERATIONS_PER_DISTURBED_CUSTOMER * disturbed, 2 * self._slice)
        temperature = max(self._draw_temperature(*_CHILD_TEMPERATURES), context.settings.end_temperature)
        if context.is_tiny:
            wanted = _ITERATIONS_PER_TINY_CUSTOMER * self._model.last_movable
        return [
            Offspring(
                self._random_child() if context.is_tiny and rng.random() < 0.5 else child,
                parent.cost,
                temperature,
                iterations=context.take_iterations(wanted),
                repair_iterations=context.take_iterations(wanted // 2),
                strict=rng.random() < 0.5 if context.is_tiny else None,
            )
            for parent, child in families
        ]

    def _random_child(self) -> Child:
        """A random restart. It reaches optima that missing roads or a tight fleet cut off from the rest."""
        model, rng = self._model, self._context.rng
        customers = rng.permutation(model.last_movable).astype(np.uint32) + np.uint32(1)
        route_count = int(rng.integers(model.min_routes, model.max_routes + 1))
        return Child(
            join_routes(np.array_split(customers, route_count)), NO_CUSTOMERS, customers, route_count
        )

    def _as_individual(self, cost: float, tour: Indices) -> Individual:
        return make_individual(cost, tour, len(self._model.demand))
