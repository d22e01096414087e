"""The simulated annealing loop."""

import math

from cvrptui.methods.compiling import inlined, kernel
from cvrptui.methods.ruin_recreate.kernels.adaptation import ADAPT_EVERY, Adaptation, adapt_penalties
from cvrptui.methods.ruin_recreate.kernels.candidate import (
    accept_candidate,
    clear_candidate,
    cost_change,
    routes_added,
)
from cvrptui.methods.ruin_recreate.kernels.legs import rebuild_routes
from cvrptui.methods.ruin_recreate.kernels.recreate import recreate
from cvrptui.methods.ruin_recreate.kernels.rng import Rng, randint, uniform
from cvrptui.methods.ruin_recreate.kernels.ruin import ruin
from cvrptui.methods.ruin_recreate.kernels.solution import breaks_a_limit, write_tour
from cvrptui.methods.ruin_recreate.kernels.state import (
    BestSolution,
    Candidate,
    CurrentSolution,
    Indices,
    Model,
    MoveSettings,
    Penalties,
)
from cvrptui.methods.ruin_recreate.kernels.swap_star import propose_swap_star
from cvrptui.methods.ruin_recreate.kernels.two_opt import propose_two_opt

_NO_CHANGE = 1e-9  # a change in cost below this share of the threshold counts as none
# A ruin that changes no cost has mostly rebuilt the same routes, so only this share of them is accepted.
_NEUTRAL_MOVES_ACCEPTED = 0.1


@inlined
def keep_if_best(model: Model, solution: CurrentSolution, best: BestSolution) -> None:
    routes_used = solution.routes_used[0]
    if solution.violations[0] + solution.violations[1] > 0 or routes_used < model.min_routes:
        return
    length = 0.0
    for route in range(len(solution.routes.size)):
        length += solution.routes.length[route]
    if length + model.vehicle_cost * (routes_used - best.routes_used[0]) < best.length[0]:
        best.length[0], best.routes_used[0] = length, routes_used
        write_tour(solution, best.tour)


@inlined
def try_exchanges(
    model: Model,
    penalties: Penalties,
    moves: MoveSettings,
    solution: CurrentSolution,
    candidate: Candidate,
    rng: Rng,
    customer: int,
    threshold: float,
) -> bool:
    """Look for a 2-opt, 2-opt* or SWAP* move. Returns whether one costs less than the threshold."""
    if not (
        propose_two_opt(model, penalties, solution, candidate, rng, customer, moves.two_opt_tries, threshold)
        or propose_swap_star(model, penalties, moves, solution, candidate, rng, customer, threshold)
    ):
        return False
    change = cost_change(model, penalties, solution, candidate)
    if change < threshold and abs(change) > _NO_CHANGE * threshold:
        return True
    clear_candidate(candidate)
    return False


@inlined
def try_ruin_and_recreate(
    model: Model,
    penalties: Penalties,
    moves: MoveSettings,
    solution: CurrentSolution,
    candidate: Candidate,
    rng: Rng,
    customer: int,
    threshold: float,
) -> bool:
    """Ruin and recreate around the customer. Returns whether that costs less than the threshold."""
    removed = ruin(model, moves, solution, candidate, rng, customer)
    allowance = threshold - cost_change(model, penalties, solution, candidate)
    change = threshold - recreate(model, penalties, moves, solution, candidate, rng, removed, allowance)
    if change >= threshold:
        return False
    if abs(change) <= _NO_CHANGE * threshold and uniform(rng) > _NEUTRAL_MOVES_ACCEPTED:
        return False
    rebuild_routes(model, solution, candidate)
    return True


@inlined
def keeps_the_fleet(model: Model, solution: CurrentSolution, candidate: Candidate) -> bool:
    """Whether the candidate may have the routes that it opens, or do without those that it empties."""
    added = routes_added(solution, candidate)
    if added >= 0:
        return bool(solution.routes_used[0] + added <= model.max_routes)
    if solution.routes_used[0] + added < model.min_routes:
        return False
    if model.vehicle_cost == 0:
        return True
    # A vehicle is dear to get back, so it is given up only where the search is feasible without it.
    for row in range(candidate.rows[0]):
        if breaks_a_limit(model, candidate.routes, row):
            return False
    return bool(solution.violations[0] + solution.violations[1] == 0)


@kernel
def anneal(
    model: Model,
    penalties: Penalties,
    adaptation: Adaptation,
    moves: MoveSettings,
    solution: CurrentSolution,
    candidate: Candidate,
    rng: Rng,
    best: BestSolution,
    seed_customers: Indices,
    temperature: float,
    cooling: float,
    iterations: int,
) -> int:
    """Try one move in each iteration, at each of the seed customers in turn.

    Returns how many iterations ended with a route that is too long.
    """
    too_long = 0
    keep_if_best(model, solution, best)
    turn = randint(rng, 0, len(seed_customers) - 1)
    for iteration in range(1, iterations + 1):
        # Customers are numbered along the routes, so taking them in turn finds their data still in the cache.
        turn = turn + 1 if turn + 1 < len(seed_customers) else 0
        customer = seed_customers[turn]
        # The Metropolis criterion. Drawing its threshold before the move lets a hopeless move end early.
        threshold = -temperature * math.log(1.0 - uniform(rng))
        passes = try_exchanges(model, penalties, moves, solution, candidate, rng, customer, threshold)
        if not passes and uniform(rng) < moves.ruin_share:
            passes = try_ruin_and_recreate(
                model, penalties, moves, solution, candidate, rng, customer, threshold
            )
        if passes and keeps_the_fleet(model, solution, candidate):
            accept_candidate(model, solution, candidate)
            keep_if_best(model, solution, best)
        clear_candidate(candidate)
        too_long += solution.violations[1] > 0
        temperature *= cooling
        if iteration % ADAPT_EVERY == 0 and adaptation.rise != adaptation.fall:
            adapt_penalties(model, penalties, solution.routes, adaptation)
    return too_long
