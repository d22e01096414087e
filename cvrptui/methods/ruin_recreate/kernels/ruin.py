"""String removal (Christiaens and Vanden Berghe, 2020)."""

from cvrptui.methods.compiling import inlined
from cvrptui.methods.ruin_recreate.kernels.candidate import claim_row
from cvrptui.methods.ruin_recreate.kernels.rng import Stream, between, uniform
from cvrptui.methods.ruin_recreate.kernels.state import Draft, Model, Moves, Plan


@inlined
def remove_string(
    model: Model, plan: Plan, draft: Draft, stream: Stream, customer: int, length: int, removed: int
) -> int:
    """Draft the customer's route without a string through it. Returns the new count of removed.

    Half of the strings are split: they spare a run of customers in their middle.
    """
    route, position = plan.route_of[customer], plan.position[customer]
    size = plan.routes.size[route]
    spared = 0
    if 1 < length < size and uniform(stream) < 0.5:
        spared = 1 + int(uniform(stream) ** 2 * (size - length))
    span = length + spared
    first = between(stream, max(1, position - span + 1), min(position, size - span + 1))
    first_spared = first + between(stream, 1, length - 1)

    row = claim_row(draft, route)
    stops, kept_stops = plan.routes.stops[route], draft.routes.stops[row]
    for place in range(1, first):
        kept_stops[place] = stops[place]
    kept, load = first - 1, plan.routes.load[route]
    for place in range(first, first + span):
        stop = stops[place]
        goes = ((place < first_spared) | (place >= first_spared + spared)) & (stop <= model.movable)
        # Writing to both lists and advancing one of them avoids an unpredictable branch.
        draft.removed[removed] = kept_stops[kept + 1] = stop
        removed += goes
        kept += 1 - goes
        load -= model.demand[stop] * goes
    for place in range(first + span, size + 2):
        kept += 1
        kept_stops[kept] = stops[place]
    draft.routes.size[row] = kept - 1
    draft.routes.load[row] = load
    draft.gap[row] = first - 1
    return removed


@inlined
def ruin(model: Model, plan: Plan, draft: Draft, stream: Stream, centre: int, moves: Moves) -> int:
    """Remove a string from each of a few routes near the centre. Returns how many customers went."""
    longest = min(moves.longest_string, (len(model.demand) - 1) / plan.used[0])
    strings = 1 + int(uniform(stream) * (4 * moves.removed / (1 + longest) - 1))
    removed = 0
    for rank in range(model.neighbours.shape[1]):
        customer = model.neighbours[centre, rank]
        route = plan.route_of[customer]
        if draft.copied[route]:
            continue
        length = 1 + int(uniform(stream) * min(plan.routes.size[route], longest))
        removed = remove_string(model, plan, draft, stream, customer, length, removed)
        if draft.rows[0] == strings:
            break
    return removed
