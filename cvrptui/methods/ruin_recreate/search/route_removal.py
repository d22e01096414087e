"""Fleet minimisation: remove a route, and keep its customers in a pool until they fit into the others.

It serves fewest vehicles first, a cost for each vehicle, and a limit that the initial solution is over.
`attempt_deadline` says when it runs for these, and for how long. It also supplies the trials of fleet sizes.
"""

import logging
from collections.abc import Generator, Iterator
from itertools import count

import numpy as np

from cvrptui.methods.ruin_recreate.kernels.absences import (
    AbsentCustomers,
    forbidding_penalties,
    place_absent_customers,
)
from cvrptui.methods.ruin_recreate.kernels.rng import new_rng
from cvrptui.methods.ruin_recreate.kernels.solution import read_tour, write_tour
from cvrptui.methods.ruin_recreate.kernels.state import (
    Floats,
    Indices,
    Model,
    RouteRows,
    empty_candidate,
    empty_solution,
)
from cvrptui.methods.ruin_recreate.modelling.subproblem import BOND, Subproblem, contract_tour, expand_tour
from cvrptui.methods.ruin_recreate.modelling.tours import count_routes, join_routes, split_tour
from cvrptui.methods.ruin_recreate.search.context import SearchContext
from cvrptui.methods.ruin_recreate.search.regions import Regions
from cvrptui.methods.ruin_recreate.search.route_set import RouteSet
from cvrptui.problem.feasibility import fewest_routes_bound

logger = logging.getLogger(__name__)

# The shares of the budget by which it gives up, for each of its three purposes.
_DEADLINE_FOR_LIMIT, _DEADLINE_FOR_FEWEST, _DEADLINE_FOR_VEHICLE_COST = 0.7, 0.5, 0.3
_SHARE_FOR_SMALLER_FLEETS = 0.03  # of the budget, where fewer routes are only a means to a lower cost
_ITERATIONS_FOR_SMALLER_FLEET = 250  # the most for each customer, for one such route
_PATIENCE = 10  # a vehicle that costs 1% of the total distance is worth an attempt of 10% of the budget
_LENGTHENING_PER_VEHICLE_COST = 6  # more than 1, because the annealing wins much of it back
_STEP_ITERATIONS = 250  # between two yields
_STEPS_PER_REGION = 12
_TEMPERATURE = 0.3  # in typical legs, for the moves that leave the pool as it is
_WEIGHT_DOUBLES_IN = 3000  # iterations in the pool
# Long detours wreck the routes, so the longest allowed starts at a few heavy legs and grows with each step.
_FIRST_LONGEST_DETOUR, _DETOUR_GROWTH = 3, 1.2
_MOST_ABSENT_IN_REGION = 100


def attempt_deadline(context: SearchContext, solution: RouteSet, fewest_possible: int) -> float:
    """Until what share of the budget to try for one route fewer than the solution has. 0 means not to try."""
    fleet, vehicle_cost = context.problem.fleet, context.problem.instance.vehicle_cost
    if len(solution) <= fewest_possible or solution.overtime:
        return 0.0
    if fleet.limit is not None and len(solution) > fleet.limit:
        return _DEADLINE_FOR_LIMIT
    if fleet.fewest:
        return _DEADLINE_FOR_FEWEST
    if vehicle_cost and not fleet.exact:
        patience = _PATIENCE * vehicle_cost / max(solution.length, vehicle_cost)
        return min(context.share_spent + patience, _DEADLINE_FOR_VEHICLE_COST)
    return 0.0


class PoolSearch:
    """A solution of a model with some customers absent, and the search that finds places for them."""

    def __init__(
        self, context: SearchContext, model: Model, tour: Indices, absent: Indices, typical_leg: float
    ) -> None:
        routes, nodes = count_routes(tour), len(model.demand)
        min_routes = routes if context.problem.fleet.exact else 1
        self._model = model._replace(min_routes=min_routes, max_routes=routes, vehicle_cost=0.0)
        self._context = context
        # An absent customer must find the room that a ruin makes, wherever in the route that is.
        self._moves = context.moves._replace(lists_whole_routes=True)
        self._penalties = forbidding_penalties(self._model)
        self._typical_leg = typical_leg
        self._solution = empty_solution(self._model)
        self._candidate = empty_candidate(self._model)
        self._rng = new_rng(context.rng)
        read_tour(self._model, self._solution, tour)
        weight = _customer_sizes(self._model, self._solution.routes)
        self._pool = AbsentCustomers(
            np.resize(absent, nodes), np.array([len(absent)]), weight, weight / _WEIGHT_DOUBLES_IN
        )

    @property
    def absent(self) -> Indices:
        return self._pool.customers[: self._pool.size[0]]

    def step(self, steps_before: int) -> None:
        """Search briefly. `steps_before` is how many steps have been spent on removing this route."""
        context = self._context
        # A handful of customers soon have nothing new to try, until the detours may be longer.
        iterations = context.take_iterations(
            min(_STEP_ITERATIONS, context.problem.instance.customers**2 // 4 + 1)
        )
        temperature = _TEMPERATURE * self._typical_leg
        growth = _DETOUR_GROWTH ** min(steps_before, 1000)
        # A detour as long as the bond would part a contracted stretch.
        longest_detour = min(_FIRST_LONGEST_DETOUR * growth, BOND / 2) * self._model.heavy_leg
        made = place_absent_customers(
            self._model, self._penalties, self._moves, self._solution, self._candidate, self._rng,
            self._pool, temperature, longest_detour, iterations,
        )  # fmt: skip
        context.return_iterations(iterations - made)

    def tour(self) -> Indices:
        tour = np.zeros(len(self._model.demand) + self._model.max_routes, np.uint32)
        write_tour(self._solution, tour)
        return tour


def _customer_sizes(model: Model, routes: RouteRows) -> Floats:
    """How much room each node takes: by its demand if load is scarce, and all alike if time or stops are."""
    vehicles = len(routes.size)
    load_used = float(routes.load.sum()) / model.limits.capacity / vehicles
    time_used = float(routes.duration.sum()) / model.max_duration / vehicles
    stops_used = model.limits.share_of_stops(float(routes.stop_count.sum())) / vehicles
    relative_demand = model.demand / max(float(model.demand[1 : model.last_movable + 1].mean()), 1.0)
    # The high power makes a limit count only if the routes are nearly at it.
    return load_used**8 * relative_demand + max(time_used, stops_used) ** 8 + 0.001


class RouteRemover:
    """Takes routes out of a solution, one at a time.

    `scope` is the model of the whole instance or, if that is too large for one, its regions.
    """

    def __init__(
        self, context: SearchContext, solution: RouteSet, scope: Subproblem | Regions, typical_leg: float
    ) -> None:
        self._context = context
        self._solution = solution
        self._scope = scope
        self._typical_leg = typical_leg
        self._fewest_possible = fewest_routes_bound(context.problem.instance)

    def minimise_fleet(self) -> Iterator[None]:
        """Go on until the problem's rules want no fewer routes, or it takes too long."""
        context, solution = self._context, self._solution
        while context.share_spent < (deadline := attempt_deadline(context, solution, self._fewest_possible)):
            longest = solution.length + _acceptable_lengthening(context, solution)
            if not (yield from self._remove_one(deadline, longest)):
                return
            solution.offer_to(context)
            yield

    def find_smaller_fleets(self, routes: list[Indices]) -> Generator[None, None, list[list[Indices]]]:
        """Solutions with ever fewer routes than this one, as far as a little of the budget finds any."""
        context, solution, smaller = self._context, self._solution, list[list[Indices]]()
        solution.reset(routes)
        deadline = context.share_spent + _SHARE_FOR_SMALLER_FLEETS
        patience = _ITERATIONS_FOR_SMALLER_FLEET / max(context.iterations_per_customer, 1)
        while len(solution) > self._fewest_possible:
            if not (yield from self._remove_one(min(deadline, context.share_spent + patience))):
                break
            smaller.append(solution.snapshot())
        return smaller

    def _remove_one(self, deadline: float, longest: float = np.inf) -> Generator[None, None, bool]:
        """Returns whether it succeeded. If not, the solution is as it was."""
        context, solution, scope = self._context, self._solution, self._scope
        before, key = solution.snapshot(), _emptiest_route(context, solution)
        absent = solution.routes[key]
        solution.replace([key], [])
        if isinstance(scope, Regions):
            placed = yield from _place_by_regions(context, solution, absent, deadline, scope)
            placed = placed and solution.length <= longest
        else:
            placed = yield from _place_in_whole(context, solution, absent, deadline, scope, self._typical_leg)
        if not placed or solution.overtime:
            logger.debug("fleet minimisation ends with %d routes", len(before))
            solution.reset(before)
            return False
        logger.debug(
            "fleet minimisation reached %d routes at iteration %d", len(solution), context.iterations
        )
        return True


def _acceptable_lengthening(context: SearchContext, solution: RouteSet) -> float:
    """How much longer a large solution may get by losing a route. Regions undo long detours only slowly."""
    fleet = context.problem.fleet
    if fleet.fewest or not fleet.allows(len(solution)):
        return np.inf
    return _LENGTHENING_PER_VEHICLE_COST * context.problem.instance.vehicle_cost


def _emptiest_route(context: SearchContext, solution: RouteSet) -> int:
    """The key of the route with the least share of the customers plus share of the total demand."""
    demands = context.problem.instance.loads.demands[1:]
    weights = 1 / len(demands) + demands / max(int(demands.sum()), 1)
    keys, route_numbers = np.unique(solution.route_of[1:], return_inverse=True)
    return int(keys[np.bincount(route_numbers, weights).argmin()])


def _place_in_whole(
    context: SearchContext,
    solution: RouteSet,
    absent: Indices,
    deadline: float,
    whole: Subproblem,
    typical_leg: float,
) -> Generator[None, None, bool]:
    """Insert the absent customers into the solution. Returns whether that was done by the deadline."""
    tour = whole.renumber(join_routes(solution.snapshot()))
    search = PoolSearch(context, whole.model, tour, whole.renumber(absent), typical_leg)
    steps = count()
    while context.share_spent < deadline:
        search.step(next(steps))
        if not len(search.absent):
            solution.reset(split_tour(whole.nodes[search.tour()]))
            return True
        yield
    return False


def _place_by_regions(
    context: SearchContext, solution: RouteSet, absent: Indices, deadline: float, regions: Regions
) -> Generator[None, None, bool]:
    """The same, with the pool carried from region to region. Each takes in what it has room for.

    The first region lies around an absent customer. As the room nearby is used up, they are drawn from ever
    further away.
    """
    rng, reach, steps = context.rng, 1.0, count()
    while len(absent) and context.share_spent < deadline:
        absent = rng.permutation(absent)
        centre = int(rng.choice(regions.nearest(int(absent[0]), int(reach))))
        reach = min(max(1.5 * reach, regions.size), len(solution.route_of))
        region = regions.customers_around(centre)
        if not len(region):
            continue
        offered, waiting = absent[:_MOST_ABSENT_IN_REGION], absent[_MOST_ABSENT_IN_REGION:]
        keys = np.unique(solution.route_of[region]).tolist()
        # To be in the model, the absent customers are given to it as one more route.
        tour = join_routes([*(solution.routes[key] for key in keys), offered])
        is_free, typical_leg = np.isin(tour, np.concatenate([region, offered])), regions.scale.around(region)
        subproblem = contract_tour(context.costs, tour, is_free, typical_leg, range(1, len(keys) + 1))
        *routes, pool = split_tour(subproblem.tour)
        search = PoolSearch(context, subproblem.model, join_routes(routes), pool, typical_leg)
        for _ in range(_STEPS_PER_REGION):
            search.step(next(steps))
            if not len(search.absent):
                break
            yield
        expanded = expand_tour(subproblem, search.tour())
        if expanded and not solution.adds_overtime(keys, expanded):
            solution.replace(keys, expanded)
            absent = np.concatenate([subproblem.nodes[search.absent], waiting])
    return not len(absent)
