"""Finding the stops that the roads do not reach. OSRM moves each to a road, however far, and says nothing."""

import numpy as np

from cvrptui.formats.draft import Draft
from cvrptui.problem.arrays import BoolArray, FloatArray, IntArray
from cvrptui.problem.errors import InputError
from cvrptui.problem.text import counted, list_briefly
from cvrptui.roads.client import OsrmClient
from cvrptui.roads.network import RoadNetwork

# Metres from a stop to its road. Of 1,000 buildings and streets in Liechtenstein, 90% were within 41 m.
_NEAR, _FARTHEST, _OUTSIDE_THE_MAP = 200, 500, 10_000
_SWAP = " With latitude and longitude swapped, it would be on the map."

Faults = dict[int, str]  # by the index of a place, the rest of a sentence that begins with its name


def misplaced_faults(client: OsrmClient, places: FloatArray, offsets: FloatArray) -> Faults:
    faults = {}
    for place in np.flatnonzero(offsets > _NEAR).tolist():
        offset = offsets[place]
        if offset > _OUTSIDE_THE_MAP:
            faults[place] = f"is outside the map, {_length(offset)} from its nearest road."
        elif (nearest := client.nearest_road(places[place])) < min(offset - _NEAR, _FARTHEST):
            faults[place] = f"is on a road that is cut off, {_length(offset)} from a connected one."
        elif offset > _FARTHEST:
            faults[place] = f"is {_length(nearest if nearest > _FARTHEST else offset)} from the nearest road."
    if swappable := [place for place in faults if abs(places[place, 1]) <= 90]:
        for place, offset in zip(swappable, client.offsets(places[swappable, ::-1]), strict=True):
            faults[place] += _SWAP if offset <= _FARTHEST else ""
    return faults


def cut_off_faults(depots: IntArray, has_road: BoolArray, offsets: FloatArray) -> Faults:
    """The places that no depot reaches. If it is rather the depots that are cut off, they are named."""
    reached = has_road[depots].any(axis=0)
    if has_road.sum(axis=1).max() > 2 * reached.sum():
        return {
            depot: f"is {_length(offsets[depot])} from a road that is cut off from most of the stops."
            for depot in depots.tolist()
        }
    return {
        place: f"is {_length(offsets[place])} from a road that is cut off: no way leads there from a depot."
        for place in np.flatnonzero(~reached).tolist()
    }


def refuse(draft: Draft, network: RoadNetwork, faults: Faults, place_of: IntArray) -> None:
    """Raise one error for all the faults, if there are any. `place_of` has the index of each node's place."""
    lines = [
        f"  {draft.place(node)}: {draft.node_name(node)} {faults[place]}"
        for node, place in enumerate(place_of.tolist())
        if place in faults
    ]
    if not lines:
        return
    advice = "Move each to where the vehicle stops, leave it out, or use a larger map or another --profile."
    if all(fault.endswith(_SWAP) for fault in faults.values()):
        advice = "Swap their latitudes and longitudes, or name the right columns with --column lat=HEADER."
    heading = f"{draft.source}: {counted(len(lines), 'stop')} cannot be reached on {network.name}"
    raise InputError("\n".join([f"{heading} with --profile {network.profile}.", *lines, advice]))


def warn_of_far_stops(draft: Draft, offsets: FloatArray) -> None:
    far = np.flatnonzero(offsets > _NEAR).tolist()
    if far:
        names = list_briefly(f"{draft.node_name(node)} ({_length(offsets[node])})" for node in far)
        draft.warn_once(f"{draft.source}: the way from the road to {names} is not counted.")


def _length(metres: float) -> str:
    if metres < 1000:
        return f"{metres:.0f} m"
    return f"{metres / 1000:.1f} km" if metres < 10_000 else f"{metres / 1000:,.0f} km"
