"""The arrays that the kernels for real fleets work on. Most hold records, whose fields are listed here.

Nodes are numbered afresh for each region: the depots, then a node that stands for "anywhere", at which open
routes end, and then the customers.

A *tour* is a whole solution as one array. Each route is a marker, -1 minus its vehicle type, followed by its
customers, with RELOAD between two trips.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Records = NDArray[np.void]
Record = Any
Floats = NDArray[np.float64]
Indices = NDArray[np.int32]
Amounts = NDArray[np.int64]

RELOAD = 0
NO_HOME = -1  # of a stop that may go to any vehicle at no cost
UNSERVED = -1  # in place of a customer's route
MOST_REMOVED = 128  # customers, in one move
PLACES_PER_NODE = 8  # when more are taken, the routes are laid out afresh
SPARE_PLACES = 16  # by which a route can grow during a move before it needs a new block


def _record(integers: str, floats: str) -> np.dtype[np.void]:
    fields = [(name, np.int32) for name in integers.split()] + [(name, np.float64) for name in floats.split()]
    return np.dtype(fields, align=True)


# A required stop's prize is infinite. Any type but its `home` serves it at the model's `change_cost`.
STOP = _record("home", "service earliest latest release prize")
VEHICLE = _record(
    "depot end available max_stops trips",
    "fixed_cost per_distance per_minute per_driving_minute pace"  # pace is a factor on `RegionModel.time`
    " earliest_departure latest_end max_duration max_distance",
)
# One visit of a route. `trip` is the place at which its trip begins, and the leg is the one that leaves it.
# A depot's place also has `trip_end` and `release`.
PLACE = _record("node trip trip_end", "leg leg_time release")
# A route occupies the places from `first`, its depot, to `last`, its end. Its block has room up to `room`.
# `cost` includes the change costs, but no penalties. The next three say how far it breaks the rules. `excess`
# counts missing roads, and stops, distance and trips beyond the limits.
ROUTE = _record(
    "vehicle first last room stops trips missing_roads is_touched scanned_at",
    "distance driving duration length change_costs cost overload lateness excess"
    " overload_price lateness_price excess_price",
)
# `slots` counts the routes, with those that the current move has emptied. `change` is what that move adds to
# the penalised cost. A solution's *standing* outranks its cost: see `keep_if_best`.
TALLY = _record(
    "slots routes broken_routes left_out free_place touched removed scans tour_length best_length"
    " best_left_out",
    "cost change best_cost best_standing best_longest",
)


class RegionModel(NamedTuple):
    """A region of the problem. Nothing in it changes during a search."""

    first_customer: int
    distance: Floats  # from, to
    distance_to: Floats  # to, from; so that both legs of an insertion are read along a row
    time: Floats  # from, to
    no_road: float  # the distance and the time of a leg that must not be driven
    longest_time: float
    stops: Records  # a STOP for each node
    deliveries: Amounts  # node, kind of load
    pickups: Amounts
    load_weights: Floats  # for each kind, the overload that one unit too many makes
    vehicles: Records  # a VEHICLE for each type
    capacities: Amounts  # type, kind of load
    may_serve: NDArray[np.bool_]  # type, node
    neighbours: Indices  # for each customer, itself and then the nearest others
    insertion_orders: Floats  # order, node: keys by which removed customers are sorted
    reload_time: float
    excess_per_distance: float
    change_cost: float
    min_routes: int
    longest_elsewhere: float  # of the routes outside the region; infinite unless they are to be balanced
    balances_time: bool  # whether a route's length is its duration, and not its distance
    wants_fewest: bool
    is_timed: bool
    has_pickups: bool
    has_releases: bool
    has_skills: bool


class FleetMoves(NamedTuple):
    """How the search moves."""

    mean_removed: float  # with 0, nothing is ruined and the seed customer is only inserted
    longest_string: float
    neighbours: int  # whose routes are scanned for an insertion
    random_routes: int  # that are scanned too, since a route may pass a customer between two far stops
    links: int  # exchanges that are screened in each iteration
    most_unserved: int  # customers near the seed, which a move tries to insert too
    # These five are shares of the moves.
    emptying_share: float  # which remove all of a short route
    retyping_share: float  # which try other vehicles for the ruined routes
    opening_share: float  # which overlook a part of the cost of a new route or trip
    bold_share: float  # which visit optional stops for more than their prizes
    left_out_share: float  # which ruin around a required stop that is on no route, if there is one


class Pressure(NamedTuple):
    """What the search pays for breaking rules. Each route also has prices of its own."""

    max_routes: int
    shortfall_price: float  # for each route fewer than the model's `min_routes`
    breach_price: float  # for each route that breaks a rule, however little; it makes the rules hard
    wanted_length: float  # for balance, a longer route pays for the square of the difference
    length_price: float
    absence_growth: float  # what each iteration adds to the price of a required stop that is left out
    broken_share: float  # of the routes, which the adapting prices aim for; 0 holds the prices
    least_price: float
    most_price: float


class Workspace(NamedTuple):
    """The solution under search. A move writes its routes to free places, so undoing it copies nothing."""

    tally: Records  # one TALLY
    routes: Records  # ROUTEs; between moves, the first `slots` are all in use
    places: Records  # PLACEs
    before: Floats  # for each place, the time segment of its route up to it
    after: Floats  # from it on
    within_trip: Floats  # from its trip's first customer up to it; only with release times
    to_deliver: Amounts  # place, kind: what its trip has yet to deliver
    peak_before: Amounts  # the highest load of its trip up to it; only with pickups
    peak_after: Amounts
    used: Indices  # vehicles, for each type
    route_of: Indices  # for each customer, as of the last accepted move
    place_of: NDArray[np.int64]
    left_out: Indices  # the required customers that are on no route
    absence_price: Floats  # for each customer, what leaving it out costs the search
    touched: Indices  # the routes that the current move has changed
    untouched: Records  # those ROUTEs as they were
    removed: Indices  # the customers that the current move has taken up
    sequence: Indices  # where a route's new stops are put together
    tour: Indices  # the solution, between two calls
    best_tour: Indices  # the best one that broke no rule
    prices: Floats  # of overload, lateness and excess, for a new route


def empty_workspace(model: RegionModel) -> Workspace:
    nodes, kinds = model.deliveries.shape
    longest = 2 * nodes + 2  # a route on which every customer is a trip
    # Enough for the routes, for stale copies of them, and for one more move.
    places = PLACES_PER_NODE * nodes + (4 + 2 * MOST_REMOVED // SPARE_PLACES) * longest
    places += 4 * MOST_REMOVED * (SPARE_PLACES + 2)
    return Workspace(
        tally=np.zeros(1, TALLY),
        routes=np.zeros(nodes + MOST_REMOVED, ROUTE),
        places=np.empty(places, PLACE),
        before=np.empty((places, 4)),
        after=np.empty((places, 4)),
        within_trip=np.empty((places if model.has_releases else 0, 4)),
        to_deliver=np.empty((places, kinds), np.int64),
        peak_before=np.empty((places if model.has_pickups else 0, kinds), np.int64),
        peak_after=np.empty((places if model.has_pickups else 0, kinds), np.int64),
        used=np.zeros(len(model.vehicles), np.int32),
        route_of=np.zeros(nodes, np.int32),
        place_of=np.zeros(nodes, np.int64),
        left_out=np.zeros(nodes + MOST_REMOVED, np.int32),
        absence_price=np.zeros(nodes),
        touched=np.zeros(nodes + MOST_REMOVED, np.int32),
        untouched=np.zeros(nodes + MOST_REMOVED, ROUTE),
        removed=np.zeros(MOST_REMOVED, np.int32),
        sequence=np.zeros(2 * longest, np.int32),
        tour=np.zeros(2 * longest, np.int32),
        best_tour=np.zeros(longest, np.int32),
        prices=np.ones(3),
    )
