"""The loop of fleet minimisation, after that of SISR (Christiaens and Vanden Berghe, 2020).

Every route stays feasible, and the customers who fit nowhere are absent: they wait in a pool. A move is
accepted if it lowers the total weight of the pool. A customer's weight grows while it is absent, so those
that are hard to place get in at the expense of easy ones.

SISR's weights only count absences. Here they also reflect a customer's size, which reaches the tightest
packings of the X instances many times sooner.
"""

import math
from typing import NamedTuple

import numpy as np

from cvrptui.methods.compiling import inlined, kernel
from cvrptui.methods.ruin_recreate.kernels.candidate import (
    accept_candidate,
    clear_candidate,
    cost_change,
    routes_added,
)
from cvrptui.methods.ruin_recreate.kernels.legs import insert_on_leg, list_leg, rebuild_routes
from cvrptui.methods.ruin_recreate.kernels.recreate import NOWHERE, insert_cheapest, sort_removed
from cvrptui.methods.ruin_recreate.kernels.rng import Rng, randint, uniform
from cvrptui.methods.ruin_recreate.kernels.ruin import ruin
from cvrptui.methods.ruin_recreate.kernels.solution import detour_between, overload_of
from cvrptui.methods.ruin_recreate.kernels.state import (
    Candidate,
    CurrentSolution,
    Floats,
    Indices,
    Ints,
    Model,
    MoveSettings,
    Penalties,
)

_MOST_RETRIED = 6  # absent customers in one iteration, so that a large pool does not slow it down
_RUINS_NEAR_ABSENT = 0.2  # the share of ruins around an absent customer; the others are anywhere
_SAME_WEIGHT = 1e-9  # a smaller relative difference is a rounding error


class AbsentCustomers(NamedTuple):
    """The absent customers."""

    customers: Indices  # the first `size` are absent
    size: Ints  # one cell
    weight: Floats  # for each customer, how bad it is to leave it out
    weight_gain: Floats  # for each customer, what each iteration in the pool adds to its weight


def forbidding_penalties(model: Model) -> Penalties:
    """Breaking a rule costs more than any detour, and no saving in overtime pays for an overload."""
    return Penalties(np.full(model.max_routes, 1e100), overtime=1e50, convexity=0.0, empty_route_reward=0.0)


@inlined
def draw_retried(pool: AbsentCustomers, rng: Rng) -> int:
    """Move a few absent customers, drawn at random, to the end of the pool. Returns how many."""
    retried: int = min(pool.size[0], _MOST_RETRIED)
    for last in range(pool.size[0] - 1, pool.size[0] - 1 - retried, -1):
        drawn = randint(rng, 0, last)
        pool.customers[drawn], pool.customers[last] = pool.customers[last], pool.customers[drawn]
    return retried


@inlined
def insert_into_distant_route(
    model: Model,
    moves: MoveSettings,
    solution: CurrentSolution,
    candidate: Candidate,
    customer: int,
    longest_detour: float,
) -> bool:
    """Insert the customer at its cheapest feasible place in any route that is not copied, if there is one."""
    routes = solution.routes
    best_detour, best_route, best_position = longest_detour, NOWHERE, 0
    for route in range(len(routes.size)):
        spare_time = model.max_duration - routes.duration[route] - model.service[customer]
        if candidate.is_copied[route] or routes.size[route] == 0 or spare_time < 0:
            continue
        if overload_of(model, routes, route, model.demand[customer], 1) > 0:
            continue
        for position in range(routes.size[route] + 1):
            start, end = routes.stops[route, position], routes.stops[route, position + 1]
            detour = detour_between(model, start, end, customer, routes.legs[route, position])
            if detour < best_detour and detour <= spare_time:
                best_detour, best_route, best_position = detour, route, position
    if best_route == NOWHERE:
        return False
    insert_on_leg(model, candidate, list_leg(moves, solution, candidate, best_route, best_position), customer)
    return True


@inlined
def is_feasible(model: Model, solution: CurrentSolution, candidate: Candidate) -> bool:
    """Without the triangle inequality, even a removal can make a route too long."""
    for row in range(candidate.rows[0]):
        old_duration = solution.routes.duration[candidate.original[row]]
        if candidate.routes.duration[row] > max(model.max_duration, old_duration):
            return False
    routes_used = solution.routes_used[0] + routes_added(solution, candidate)
    return bool(model.min_routes <= routes_used <= model.max_routes)


@inlined
def recreate_feasibly(
    model: Model,
    penalties: Penalties,
    moves: MoveSettings,
    solution: CurrentSolution,
    candidate: Candidate,
    rng: Rng,
    pool: AbsentCustomers,
    removed: int,
    longest_detour: float,
    weight_allowed: float,
) -> tuple[int, float]:
    """Insert the removed customers where they fit. Returns the number and weight of those left out.

    These are moved to the front of `candidate.removed`. It gives up once they weigh more than is allowed.
    """
    sort_removed(model, candidate, rng, removed)
    left_out, weight = 0, 0.0
    for index in range(removed):
        customer = candidate.removed[index]
        cost = insert_cheapest(model, penalties, moves, solution, candidate, rng, customer, longest_detour)
        if cost < math.inf or insert_into_distant_route(
            model, moves, solution, candidate, customer, longest_detour
        ):
            continue
        candidate.removed[left_out] = customer
        left_out += 1
        weight += pool.weight[customer]
        if weight > weight_allowed:
            break
    return left_out, weight


@kernel
def place_absent_customers(
    model: Model,
    penalties: Penalties,
    moves: MoveSettings,
    solution: CurrentSolution,
    candidate: Candidate,
    rng: Rng,
    pool: AbsentCustomers,
    temperature: float,
    longest_detour: float,
    iterations: int,
) -> int:
    """Ruin and recreate until the pool is empty or the iterations are spent. Returns how many were made."""
    for iteration in range(iterations):
        if pool.size[0] == 0:
            return iteration
        retried = draw_retried(pool, rng)
        staying = pool.size[0] - retried
        near_absent = uniform(rng) < _RUINS_NEAR_ABSENT
        seed_customer = int(pool.customers[staying]) if near_absent else randint(rng, 1, model.last_movable)
        removed = ruin(model, moves, solution, candidate, rng, seed_customer)
        old_weight = 0.0
        for index in range(retried):
            candidate.removed[removed + index] = pool.customers[staying + index]
            old_weight += pool.weight[pool.customers[staying + index]]
        weight_allowed = old_weight * (1 + _SAME_WEIGHT)
        left_out, new_weight = recreate_feasibly(
            model, penalties, moves, solution, candidate, rng, pool,
            removed + retried, longest_detour, weight_allowed,
        )  # fmt: skip

        passes = new_weight < old_weight * (1 - _SAME_WEIGHT)
        if not passes and new_weight <= weight_allowed:
            # The pool is no better and no worse, so the length decides, as in the annealing.
            threshold = -temperature * math.log(1.0 - uniform(rng))
            passes = cost_change(model, penalties, solution, candidate) < threshold
        if passes and is_feasible(model, solution, candidate):
            rebuild_routes(model, solution, candidate)
            accept_candidate(model, solution, candidate)
            for index in range(left_out):
                pool.customers[staying + index] = candidate.removed[index]
                solution.position[candidate.removed[index]] = 0
            pool.size[0] = staying + left_out
        clear_candidate(candidate)
        for index in range(pool.size[0]):
            pool.weight[pool.customers[index]] += pool.weight_gain[pool.customers[index]]
    return iterations
