"""A plan in words and as a table, for the terminal."""

from collections.abc import Iterator

from cvrptui.formats.units import Measures
from cvrptui.problem.instance import Instance
from cvrptui.problem.text import counted, format_amount, format_clock, format_cost, printable
from cvrptui.report.plan import PlannedRoute, PlannedStop, UnservedStop
from cvrptui.report.render.table import Column, ReportTable, to_text
from cvrptui.report.render.terminal import TEXT_WIDTH, wrap_text


def describe_cost(cost: float, distance: float, vehicles: int, plain: bool) -> str:
    """Only in a plain problem is the distance a part of the cost."""
    text, length = f"{format_cost(cost)} with {counted(vehicles, 'vehicle')}", format_cost(distance)
    if cost == distance:
        return text
    return f"{text}, of which {length} is distance" if plain else f"{text}, over a distance of {length}"


def unit_of_distance(instance: Instance) -> str | None:
    """None if nothing has stated it, or if the legs are times or costs."""
    if instance.matrix is None and instance.is_on_globe:
        return "km, as the crow flies"
    legs = Measures.from_origins(instance.origins).legs
    return legs.name if legs.kind == "distance" and legs.size else None


def describe_spread(instance: Instance, plan: list[PlannedRoute]) -> str:
    """The longest and the shortest route, in the measure that --balance evens out."""
    if instance.has_travel_times:
        durations = [route["duration"] or 0.0 for route in plan]
        longest, shortest = (instance.format_span(pick(durations)) for pick in (max, min))
        return f"the longest route takes {longest}, and the shortest {shortest}"
    longest, shortest = (format_cost(pick([route["distance"] for route in plan])) for pick in (max, min))
    return f"the longest route is {longest} long, and the shortest {shortest}"


def plan_table(plan: list[PlannedRoute], width: int = TEXT_WIDTH) -> str:
    """A line for each route. A column that would say nothing is left out."""
    if not plan:
        return "There are no routes."
    names = {"Route": [str(route["route"]) for route in plan]}
    if plan[0]["vehicle_type"] is not None:
        names["Vehicle"] = [route["vehicle"] for route in plan]
    if len({stop["customer"] for route in plan for stop in route["stops"] if stop["depot"]}) > 1:
        names["From"] = [route["stops"][0]["name"] for route in plan]
    figures = dict(_route_figures(plan))
    columns = [*(Column(name, numeric=name == "Route") for name in names), *map(Column, figures)]
    rows = list(zip(*names.values(), *figures.values(), strict=True))
    return to_text(ReportTable("", columns, rows), width)


def itinerary(route: PlannedRoute, width: int) -> str:
    """Its stops in order, with its depots, and each with the time at which its service begins."""
    vehicle = "" if route["vehicle_type"] is None else f" ({route['vehicle']})"
    first, *others = route["stops"]
    stops = [_at(first, first.get("departure")), *(_at(stop, stop.get("start")) for stop in others)]
    return wrap_text(f"Route #{route['route']}{vehicle}: {' > '.join(stops)}", width, indent="  ")


def describe_unserved(unserved: list[UnservedStop], width: int = TEXT_WIDTH) -> str:
    """A line for each stop. Those that merely are not worth their prize may be hundreds, and share one."""
    lines = [f"{counted(len(unserved), 'stop')} left out:"]
    optional: dict[str, list[str]] = {}
    for stop in unserved:
        if stop["prize"] is not None and stop["reason"] in ("not worth its prize", "on no route"):
            optional.setdefault(stop["reason"], []).append(stop["name"])
        else:
            lines.append(printable(f"- {stop['name']}: {stop['reason']} ({stop['detail']})"))
    lines += (wrap_text(f"- {', '.join(names)}: {why}", width, "  ") for why, names in optional.items())
    return "\n".join(lines)


def _route_figures(plan: list[PlannedRoute]) -> Iterator[tuple[str, list[str]]]:
    if plan[0]["duration"] is not None:
        for heading, place in (("Leaves", 0), ("Ends", -1)):
            ends = [route["stops"][place] for route in plan]
            yield heading, [_time(stop, stop["departure"]) for stop in ends]
    yield "Stops", [str(sum(not stop["depot"] for stop in route["stops"])) for route in plan]
    if any(route["trips"] > 1 for route in plan):
        yield "Trips", [str(route["trips"]) for route in plan]
    kinds = list(plan[0]["loads"])
    for kind in kinds:
        yield "Load" if len(kinds) == 1 else kind, [format_amount(route["loads"][kind]) for route in plan]
    yield "Distance", [format_cost(route["distance"]) for route in plan]
    if any(route["cost"] != route["distance"] for route in plan):
        yield "Cost", [format_cost(route["cost"]) for route in plan]


def _at(stop: PlannedStop, minutes: float | None) -> str:
    return (
        f"{stop['name']} {_time(stop, minutes)}" if minutes is not None and "clock" in stop else stop["name"]
    )


def _time(stop: PlannedStop, minutes: float) -> str:
    """To the minute, as a clock would show it then."""
    return format_clock(int(minutes)) if "clock" in stop else format_cost(minutes)
