"""Building a candidate from copies of a few routes, evaluating it, and accepting or discarding it."""

from cvrptui.methods.compiling import inlined
from cvrptui.methods.ruin_recreate.kernels.solution import (
    copy_stops,
    copy_totals,
    count_route,
    index_customers,
    penalised_length,
)
from cvrptui.methods.ruin_recreate.kernels.state import Candidate, CurrentSolution, Model, Penalties


@inlined
def add_row(solution: CurrentSolution, candidate: Candidate, route: int) -> int:
    """Give the candidate's next row the totals of a route of the solution, but no stops. Returns the row."""
    row: int = candidate.rows[0]
    candidate.rows[0] += 1
    candidate.original[row], candidate.row_of[route] = route, row
    candidate.is_copied[route] = True
    copy_totals(solution.routes, route, candidate.routes, row)
    return row


@inlined
def copy_to_candidate(solution: CurrentSolution, candidate: Candidate, route: int) -> int:
    row = add_row(solution, candidate, route)
    copy_stops(solution.routes, route, 0, candidate.routes, row, 0, solution.routes.size[route] + 2)
    return row


@inlined
def routes_added(solution: CurrentSolution, candidate: Candidate) -> int:
    """How many more routes the candidate uses than the solution. It is negative if it uses fewer."""
    added = 0
    for row in range(candidate.rows[0]):
        added += int(candidate.routes.size[row] > 0) - int(solution.routes.size[candidate.original[row]] > 0)
    return added


@inlined
def cost_change(model: Model, penalties: Penalties, solution: CurrentSolution, candidate: Candidate) -> float:
    """How much more the candidate costs than the solution, with penalties. It must have opened no route."""
    change = 0.0
    for row in range(candidate.rows[0]):
        route = candidate.original[row]
        change += penalised_length(model, penalties, candidate.routes, row, route)
        change -= penalised_length(model, penalties, solution.routes, route, route)
    if penalties.empty_route_reward > 0:
        change += penalties.empty_route_reward * routes_added(solution, candidate)
    return change


@inlined
def accept_candidate(model: Model, solution: CurrentSolution, candidate: Candidate) -> None:
    for row in range(candidate.rows[0]):
        route = candidate.original[row]
        count_route(model, solution, route, -1)
        copy_stops(candidate.routes, row, 0, solution.routes, route, 0, candidate.routes.size[row] + 2)
        copy_totals(candidate.routes, row, solution.routes, route)
        count_route(model, solution, route, 1)
        index_customers(model, solution, route)


@inlined
def clear_candidate(candidate: Candidate) -> None:
    for row in range(candidate.rows[0]):
        candidate.is_copied[candidate.original[row]] = False
    if candidate.legs.total[0]:  # wiping all flags is quicker than looking for those that are set
        for node in range(len(candidate.legs.is_listed)):
            candidate.legs.is_listed[node] = False
    candidate.rows[0] = candidate.legs.total[0] = 0
