"""The ruin step of SISR: adjacent string removal (Christiaens and Vanden Berghe, 2020)."""

from cvrptui.methods.compiling import inlined
from cvrptui.methods.ruin_recreate.kernels.candidate import add_row
from cvrptui.methods.ruin_recreate.kernels.rng import Rng, randint, uniform
from cvrptui.methods.ruin_recreate.kernels.state import Candidate, Model, MoveSettings, Solution


@inlined
def remove_string(
    model: Model, solution: Solution, candidate: Candidate, rng: Rng, customer: int, length: int, removed: int
) -> int:
    """Copy the customer's route to the candidate, without a string of this length around the customer.

    Half of the strings are split strings, which preserve some consecutive customers in their middle.
    `removed` is the number of customers that have been removed so far. Returns the new number.
    """
    route, position = solution.route_of[customer], solution.position[customer]
    size = solution.routes.size[route]
    preserved = 0
    if 1 < length < size and uniform(rng) < 0.5:
        preserved = 1 + int(uniform(rng) ** 2 * (size - length))
    span = length + preserved
    first = randint(rng, max(1, position - span + 1), min(position, size - span + 1))
    first_preserved = first + randint(rng, 1, length - 1)

    row = add_row(candidate, route)
    stops, kept_stops = solution.routes.stops[route], candidate.routes.stops[row]
    for index in range(1, first):
        kept_stops[index] = stops[index]
    kept = first - 1
    for index in range(first, first + span):
        stop = stops[index]
        in_string = (index < first_preserved) | (index >= first_preserved + preserved)
        is_removed = in_string & (stop <= model.last_movable)
        # Writing to both lists and advancing only one of them avoids an unpredictable branch.
        candidate.removed[removed] = kept_stops[kept + 1] = stop
        removed += is_removed
        kept += 1 - is_removed
    for index in range(first + span, size + 2):
        kept += 1
        kept_stops[kept] = stops[index]
    candidate.routes.size[row] = kept - 1
    return removed


@inlined
def ruin(
    model: Model, moves: MoveSettings, solution: Solution, candidate: Candidate, rng: Rng, seed_customer: int
) -> int:
    """Remove one string from each of a few routes near the seed. Returns the number of removed customers."""
    mean_route_size = (len(model.demand) - 1) / solution.routes_used[0]
    longest_string = min(moves.longest_string, mean_route_size)
    strings = 1 + int(uniform(rng) * (4 * moves.mean_removed / (1 + longest_string) - 1))
    removed = 0
    for rank in range(model.neighbours.shape[1]):
        customer = model.neighbours[seed_customer, rank]
        route = solution.route_of[customer]
        if candidate.is_copied[route] or solution.position[customer] == 0:
            continue
        length = 1 + int(uniform(rng) * min(solution.routes.size[route], longest_string))
        removed = remove_string(model, solution, candidate, rng, customer, length, removed)
        if candidate.rows[0] == strings:
            break
    return removed
