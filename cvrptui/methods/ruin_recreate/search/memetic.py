"""The search of an instance that fits in one matrix: a memetic algorithm whose local search is annealing."""

from collections.abc import Generator, Iterator
from functools import partial
from itertools import chain

import numpy as np

from cvrptui.methods.ruin_recreate.kernels.state import Indices
from cvrptui.methods.ruin_recreate.modelling.model import DEAREST_VEHICLE
from cvrptui.methods.ruin_recreate.modelling.subproblem import Subproblem
from cvrptui.methods.ruin_recreate.modelling.tours import NO_CUSTOMERS, join_routes, split_tour
from cvrptui.methods.ruin_recreate.search.annealer import Annealer, Snapshot, anneal_in_parallel
from cvrptui.methods.ruin_recreate.search.context import SearchContext
from cvrptui.methods.ruin_recreate.search.crossover import Child, Individual, make_individual
from cvrptui.methods.ruin_recreate.search.offspring import Offspring, improve_offspring
from cvrptui.methods.ruin_recreate.search.population import Population
from cvrptui.problem.feasibility import fewest_routes_bound

# The budget affords one member of the population for every 0.03 n³ iterations, with n customers.
_ITERATIONS_PER_MEMBER = 0.03
# If the budget affords fewer members than the smallest population, it all goes to annealing a single one.
_SMALLEST_POPULATION, _LARGEST_POPULATION = 6, 30
_INITIAL_SHARE = 0.25  # of the budget, for annealing the initial members
_INITIAL_SHARE_OF_ONE = 0.9  # if there is only one member; the rest reheats one patch of it at a time
_FEWEST_TEMPERATURES = 50  # that the annealing of an initial member passes through
_INITIAL_TEMPERATURES = (1.0, 2.0)  # the range, as multiples of the start temperature
_CHILD_TEMPERATURES = (0.25, 1.0)
_INITIAL_VARIANTS = ("soft", "one route fewer", "strict", "one route fewer")  # the members take these in turn
_ITERATIONS_PER_CHILD, _ITERATIONS_PER_DISTURBED_CUSTOMER = 300, 40
_ITERATIONS_PER_TINY_CUSTOMER = 10  # for a child of a tiny problem, where many brief tries do better
_SLICES_PER_JOB = 3  # on several threads, which lose about a millisecond each time they wait for each other
_LONG_ROUTE = 60  # customers; an iteration on routes this long takes about twice the time


class MemeticSearch:
    """Anneals the initial solution several times over, and then recombines the results."""

    def __init__(
        self, context: SearchContext, whole: Subproblem, routes: list[Indices], typical_leg: float
    ) -> None:
        """`routes` are the initial solution, in the problem's numbers."""
        self._context = context
        self._nodes = whole.nodes
        # Few routes need high penalties, which take too long to reach to start afresh for each annealing.
        fleet = context.problem.fleet
        has_own_limit = fleet.limit is not None and not fleet.conventional
        self._keeps_penalties = has_own_limit or whole.model.vehicle_cost > 0
        self._surplus_cost = DEAREST_VEHICLE * typical_leg
        self._initial_tour = np.argsort(whole.nodes).astype(np.uint32)[join_routes(routes)]
        self._slice = max(10, int(context.slice_iterations / (1 + max(map(len, routes)) // _LONG_ROUTE)))
        min_routes, max_routes = _allowed_route_counts(context, len(routes))
        self._model = whole.model._replace(min_routes=min_routes, max_routes=max_routes)
        self._annealers = [
            Annealer(self._model, context.moves, typical_leg, context.rng)
            for _ in range(context.task.threads)
        ]

    def run(self) -> Iterator[None]:
        began = self._context.share_spent
        rounds = -(-self._population_size() // len(self._annealers))
        share = (1 - began) * (_INITIAL_SHARE if rounds > 1 else _INITIAL_SHARE_OF_ONE)
        members: list[Individual] = []
        for done in range(rounds):
            members += yield from self._anneal_initial_members(members, began + share * (done + 1) / rounds)
        yield from self._evolve(Population(members, self._model.neighbours))

    def _population_size(self) -> int:
        context, customers = self._context, self._model.last_movable
        affordable = int(context.planned_iterations / (_ITERATIONS_PER_MEMBER * customers**3))
        by_budget = min(affordable, _LARGEST_POPULATION) if affordable >= _SMALLEST_POPULATION else 1
        return context.settings.population or by_budget

    def _draw_temperature(self, low: float, high: float) -> float:
        """No one temperature suits every instance, so each annealing draws its own."""
        return float(self._context.start_temperature * low * (high / low) ** self._context.rng.random())

    def _anneal_initial_members(
        self, earlier: list[Individual], until: float
    ) -> Generator[None, None, list[Individual]]:
        """Anneal the initial solution, once on each thread, until a share of the budget is spent."""
        context, began = self._context, self._context.share_spent
        for number, annealer in enumerate(self._annealers, len(earlier)):
            variant = _INITIAL_VARIANTS[number % len(_INITIAL_VARIANTS)]
            if not (earlier and self._keeps_penalties):
                strict = variant == "strict" and context.problem.fleet.limit is None
                annealer.use_penalties(strict=strict and not self._keeps_penalties)
            max_routes = self._one_route_fewer(earlier) if variant == "one route fewer" and earlier else None
            annealer.restart(self._initial_tour, max_routes=max_routes)
        iterations_each = context.planned_iterations * (until - began) / len(self._annealers)
        longest_step = self._slice * (_SLICES_PER_JOB if len(self._annealers) > 1 else 1)
        step = int(np.clip(iterations_each / _FEWEST_TEMPERATURES, 10, longest_step))
        hot = self._draw_temperature(*_INITIAL_TEMPERATURES) if earlier else context.start_temperature
        while True:
            temperature = context.cooled(hot, context.share_between(began, until))
            anneal_in_parallel(context, self._annealers, temperature, step)
            results = [annealer.best() for annealer in self._annealers]
            for result in results:
                self._offer(result)
            yield
            if context.share_spent >= until:
                return [self._as_individual(result) for result in results]

    def _one_route_fewer(self, members: list[Individual]) -> int:
        """Annealing seldom empties a route by itself, since spare room makes every move easier."""
        best = min(members, key=lambda member: member.cost)
        return max(best.routes - 1, self._context.problem.instance.fewest_vehicles)

    def _evolve(self, population: Population) -> Iterator[None]:
        context, began = self._context, self._context.share_spent
        if not self._keeps_penalties:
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
            if self._cost_of(offspring.result) != offspring.parent_cost:
                population.consider(self._as_individual(offspring.result), share_spent)
            self._offer(offspring.result)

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

    def _cost_of(self, solution: Snapshot) -> float:
        """The cost by which the population ranks it, with a heavy charge for each route over the limit."""
        over_limit = max(solution.routes - (self._context.problem.fleet.limit or solution.routes), 0)
        return solution.length + self._model.vehicle_cost * solution.routes + self._surplus_cost * over_limit

    def _as_individual(self, solution: Snapshot) -> Individual:
        return make_individual(self._cost_of(solution), solution.tour, len(self._nodes))

    def _offer(self, solution: Snapshot) -> None:
        if solution.length < np.inf:
            self._context.offer(
                solution.length, solution.routes, lambda: split_tour(self._nodes[solution.tour])
            )


def _allowed_route_counts(context: SearchContext, initial: int) -> tuple[int, int]:
    """The fewest and the most routes that the search may use, given the number in the initial solution."""
    instance, fleet, best = context.problem.instance, context.problem.fleet, context.best
    most = min(initial + max(10, initial // 4), instance.customers)
    if fleet.limit is not None:
        # Where fleet minimisation has not reached the limit, the search improves what it did reach.
        reached = best.routes if best.feasible else most
        most = min(most, fleet.limit if fleet.conventional else max(fleet.limit, reached))
    if fleet.fewest and best.feasible:
        most = min(most, best.routes)
    if fleet.exact and fleet.limit:
        return min(fleet.limit, most), most
    return (min(fewest_routes_bound(instance), most) if fleet.fewest or instance.vehicle_cost else 1), most
