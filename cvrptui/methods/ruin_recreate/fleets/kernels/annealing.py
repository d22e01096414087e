"""The simulated annealing loop for real fleets."""

import math

from cvrptui.methods.compiling import inlined, kernel
from cvrptui.methods.ruin_recreate.fleets.kernels.adaptation import ADAPT_EVERY, adapt_prices
from cvrptui.methods.ruin_recreate.fleets.kernels.editing import (
    keep_move,
    read_tour,
    shortfall,
    undo_move,
    write_tour,
)
from cvrptui.methods.ruin_recreate.fleets.kernels.exchanges import try_exchange
from cvrptui.methods.ruin_recreate.fleets.kernels.recreate import recreate
from cvrptui.methods.ruin_recreate.fleets.kernels.ruin import ruin, take_up
from cvrptui.methods.ruin_recreate.fleets.kernels.state import (
    PLACES_PER_NODE,
    UNSERVED,
    FleetMoves,
    Indices,
    Pressure,
    RegionModel,
    Workspace,
)
from cvrptui.methods.ruin_recreate.kernels.rng import Rng, randint, uniform

_ROUNDING_ERROR = 1e-12  # as a share of the best cost
_SAME_LENGTH = 1e-11  # as a share of it
_NO_CHANGE = 1e-9  # as a share of the threshold


@inlined
def keep_if_best(model: RegionModel, work: Workspace) -> None:
    """The standing packs into one number what `Fleet.rank` puts before the cost."""
    tally, nodes = work.tally[0], len(work.route_of)
    standing = (shortfall(model, work) * nodes + tally.left_out) * nodes + tally.routes * model.wants_fewest
    if tally.broken_routes > 0 or standing > tally.best_standing:
        return
    longest = model.longest_elsewhere
    for slot in range(tally.slots if longest < math.inf else 0):
        longest = max(longest, work.routes[slot].length)
    is_shorter = longest < tally.best_longest * (1 - _SAME_LENGTH)
    is_cheaper = tally.cost < tally.best_cost * (1 - _ROUNDING_ERROR)
    if (
        standing < tally.best_standing
        or is_shorter
        or (is_cheaper and longest <= tally.best_longest * (1 + _SAME_LENGTH))
    ):
        tally.best_standing, tally.best_longest = standing, longest
        tally.best_cost, tally.best_left_out = tally.cost, tally.left_out
        tally.best_length = write_tour(model, work, work.best_tour)


@inlined
def try_move(
    model: RegionModel,
    moves: FleetMoves,
    pressure: Pressure,
    work: Workspace,
    rng: Rng,
    seed: int,
    threshold: float,
) -> None:
    """Make one move around the seed customer, and keep it if it costs less than the threshold."""
    tally = work.tally[0]
    slots, free_place = tally.slots, tally.free_place
    passes = False
    if tally.left_out and uniform(rng) < moves.left_out_share:
        seed = work.left_out[randint(rng, 0, tally.left_out - 1)]
    elif try_exchange(model, moves, pressure, work, rng, seed, threshold):
        passes = tally.change < threshold and abs(tally.change) > _NO_CHANGE * threshold
    if not passes:
        undo_move(work, slots, free_place)
        if moves.mean_removed:
            passes = ruin(model, moves, pressure, work, rng, seed)
        elif work.route_of[seed] == UNSERVED:
            take_up(work, seed)
            passes = True
        passes = passes and recreate(model, moves, pressure, work, rng, threshold)
    if passes:
        keep_move(model, work)
    else:
        undo_move(work, slots, free_place)


@kernel
def anneal(
    model: RegionModel,
    moves: FleetMoves,
    pressure: Pressure,
    work: Workspace,
    rng: Rng,
    seeds: Indices,
    temperature: float,
    iterations: int,
) -> int:
    """Go on from the workspace's tour, with one move in each iteration, at each seed customer in turn.

    While the prices of absence grow, it ends once nobody is left out. Returns how many moves it tried.
    """
    tally, done, is_done = work.tally[0], 0, False
    turn = randint(rng, 0, len(seeds) - 1) if moves.mean_removed else 0
    while not is_done:
        read_tour(model, work)
        while True:
            keep_if_best(model, work)
            is_done = done == iterations or (pressure.absence_growth > 0 and tally.left_out == 0)
            if is_done or tally.free_place > PLACES_PER_NODE * len(work.route_of):
                break
            # The Metropolis criterion. Drawing its threshold before the move lets a hopeless move end early.
            threshold = -temperature * math.log(1.0 - uniform(rng))
            try_move(model, moves, pressure, work, rng, seeds[turn], threshold)
            done, turn = done + 1, turn + 1 if turn + 1 < len(seeds) else 0
            if pressure.absence_growth:
                for index in range(tally.left_out):
                    work.absence_price[work.left_out[index]] += pressure.absence_growth
            if pressure.broken_share and uniform(rng) * ADAPT_EVERY < 1:
                adapt_prices(pressure, work)
        tally.tour_length = write_tour(model, work, work.tour)
    return done
