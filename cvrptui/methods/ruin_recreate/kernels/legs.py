"""The draft's routes as one unordered list of legs, which an insertion scans in a single loop."""

from cvrptui.methods.compiling import inlined
from cvrptui.methods.ruin_recreate.kernels.state import Draft, Model, Routes


@inlined
def list_legs(model: Model, source: Routes, source_row: int, draft: Draft, row: int) -> int:
    """List a route's legs, in order, as those of a row of the draft. Returns the index of the first."""
    legs, first, size = draft.legs, draft.legs.listed[0], source.size[source_row]
    load, length, service = 0, 0.0, 0.0
    for place in range(size + 1):
        start, end = source.stops[source_row, place], source.stops[source_row, place + 1]
        leg = model.leaving[start, end]
        legs.start[first + place], legs.end[first + place] = start, end
        legs.length[first + place], legs.row[first + place] = leg, row
        length += leg
        load += model.demand[start]
        service += model.service[start]
    legs.listed[0] = first + size + 1
    draft.routes.size[row] = size
    draft.routes.load[row] = load
    draft.routes.length[row] = length
    draft.routes.duration[row] = length + service
    return int(first)


@inlined
def split_leg(model: Model, draft: Draft, leg: int, customer: int) -> None:
    """Visit the customer on the way."""
    legs, new = draft.legs, draft.legs.listed[0]
    row, end = legs.row[leg], legs.end[leg]
    there, back = model.arriving[customer, legs.start[leg]], model.leaving[customer, end]
    extra = there + back - legs.length[leg]
    legs.end[leg], legs.length[leg] = customer, there
    legs.start[new], legs.end[new], legs.length[new], legs.row[new] = customer, end, back, row
    legs.listed[0] = new + 1
    draft.routes.size[row] += 1
    draft.routes.load[row] += model.demand[customer]
    draft.routes.length[row] += extra
    draft.routes.duration[row] += extra + model.service[customer]


@inlined
def order_stops(draft: Draft) -> None:
    """Follow the legs, to bring the draft's stops up to date."""
    legs, stops = draft.legs, draft.routes.stops
    for leg in range(legs.listed[0]):
        legs.following[legs.start[leg]] = legs.end[leg]
        if legs.start[leg] == 0:
            stops[legs.row[leg], 1] = legs.end[leg]
    for row in range(draft.rows[0]):
        for place in range(1, draft.routes.size[row] + 1):
            stops[row, place + 1] = legs.following[stops[row, place]]
