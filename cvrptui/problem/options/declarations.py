"""Every option, with its flag, its kind of value and its help."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import Annotated, Any, Literal, TypedDict, get_args, get_type_hints

from cvrptui.problem.conventions import ROUNDINGS, FleetChoice, Objective, RoundingChoice
from cvrptui.problem.options import fleet_kinds, kinds
from cvrptui.problem.options.road_kinds import Profile, RoadSource

# Where an option takes effect. A reader gets those for "reading", a "rule" replaces the field of the same
# name in the instance that was read, and a "convention" says how solutions are judged.
Stage = Literal["reading", "rule", "convention"]


@dataclass(frozen=True)
class Option:
    flag: str
    kind: kinds.Kind
    stage: Stage
    help: str


class ProblemOptions(TypedDict, total=False):
    """An option that is left out is absent, and never None."""

    capacity: Annotated[
        float | Mapping[str, float],
        Option(
            "--capacity",
            fleet_kinds.Capacities("Q"),
            "reading",
            "What a vehicle holds. For several capacities, name each by its column, as in kg=1200.",
        ),
    ]
    # In Python, a table such as this may also be a frame, and a matrix may be an array.
    matrix: Annotated[
        Any, Option("--matrix", kinds.MatrixSource("FILE"), "reading", "A table of road distances or times.")
    ]
    columns: Annotated[
        Mapping[str, str],
        Option(
            "--column",
            kinds.Columns("ROLE=HEADER"),
            "reading",
            f"The header of the column with one of these roles: {', '.join(kinds.COLUMN_ROLES)}.",
        ),
    ]
    depot: Annotated[
        str | int | Sequence[float],
        Option(
            "--depot",
            kinds.NameOrPlace("NAME|LAT,LON"),
            "reading",
            "The depot: a row's name or id, or a place to add, as LAT,LON or X,Y.",
        ),
    ]
    demand: Annotated[
        float,
        Option(
            "--demand",
            kinds.Amount("N", zero_allowed=True),
            "reading",
            "Every stop's demand, for a list without that column.",
        ),
    ]
    sheet: Annotated[str, Option("--sheet", kinds.Name("NAME"), "reading", "The workbook's sheet to read.")]
    times: Annotated[
        Any,
        Option(
            "--times",
            kinds.MatrixSource("FILE"),
            "reading",
            "A table of travel times, in minutes unless it states a unit.",
        ),
    ]
    vehicles: Annotated[
        Any,
        Option(
            "--vehicles",
            fleet_kinds.VehicleSource("FILE"),
            "reading",
            "A table of vehicles. A whole number means what --fleet does.",
        ),
    ]
    roads: Annotated[
        Any,
        Option(
            "--roads",
            RoadSource("FILE|URL"),
            "reading",
            "Kilometres and minutes on the roads of an OpenStreetMap extract, or of your OSRM server.",
        ),
    ]
    profile: Annotated[
        Profile,
        Option(
            "--profile",
            kinds.OneOf("P", get_args(Profile)),
            "reading",
            "What travels on those roads: car (the default), truck, bicycle or foot.",
        ),
    ]
    places: Annotated[
        Any,
        Option(
            "--places",
            kinds.MatrixSource("FILE"),
            "reading",
            "A table of positions, which is joined to the list by names or ids.",
        ),
    ]
    skip_bad_rows: Annotated[
        bool,
        Option("--skip-bad-rows", kinds.Switch(), "reading", "Go on without the rows that cannot be read."),
    ]
    split_orders: Annotated[
        bool, Option("--split-orders", kinds.Switch(), "reading", "Split an order that no vehicle holds.")
    ]
    open_routes: Annotated[
        bool, Option("--open", kinds.Switch(), "rule", "Routes end at their last customer.")
    ]
    vehicle_cost: Annotated[
        float,
        Option(
            "--vehicle-cost",
            kinds.Amount("C", zero_allowed=True),
            "rule",
            "Added to the cost for each route.",
        ),
    ]
    max_distance: Annotated[
        float,
        Option(
            "--max-distance",
            kinds.Amount("L"),
            "rule",
            "The longest route. Without travel times, service times are included.",
        ),
    ]
    service_time: Annotated[
        float | str | timedelta,
        Option(
            "--service-time",
            fleet_kinds.ServiceTime("S", zero_allowed=True),
            "rule",
            "The minutes at each stop. Without travel times, it is in the units of the distances.",
        ),
    ]
    max_stops: Annotated[
        int, Option("--max-stops", kinds.Count("N"), "rule", "The most customers on a route.")
    ]
    speed: Annotated[
        float,
        Option(
            "--speed",
            kinds.Amount("V"),
            "rule",
            "Gives travel times from the distances, in their units an hour.",
        ),
    ]
    minimise: Annotated[
        Objective,
        Option(
            "--minimise",
            kinds.OneOf("WHAT", get_args(Objective)),
            "rule",
            "distance (the default) or time, which is driving time.",
        ),
    ]
    shift: Annotated[
        str | Sequence[float | str],
        Option(
            "--shift",
            fleet_kinds.Period("FROM-TO"),
            "rule",
            "When vehicles may leave and must be done, as in 08:00-17:00.",
        ),
    ]
    max_duration: Annotated[
        float | str | timedelta,
        Option(
            "--max-duration",
            fleet_kinds.Duration("T"),
            "rule",
            "The longest time from leaving to the end, as in 90 or 1.5h.",
        ),
    ]
    trips: Annotated[
        int | Literal["unlimited"],
        Option(
            "--trips",
            fleet_kinds.Trips("N"),
            "rule",
            "The most trips of a vehicle, which reloads at its depot.",
        ),
    ]
    reload_time: Annotated[
        float | str | timedelta,
        Option(
            "--reload-time",
            fleet_kinds.Duration("T", zero_allowed=True),
            "rule",
            "The time at the depot between two trips.",
        ),
    ]
    pickups_last: Annotated[
        bool,
        Option(
            "--pickups-last",
            kinds.Switch(),
            "rule",
            "A route delivers before it picks up, and does not begin with a pickup.",
        ),
    ]
    allow_unserved: Annotated[
        bool,
        Option(
            "--allow-unserved", kinds.Switch(), "rule", "If not all stops fit, leave out as few as possible."
        ),
    ]
    fleet: Annotated[
        FleetChoice,
        Option(
            "--fleet",
            kinds.FleetRule("F"),
            "convention",
            'auto (the default), free, fewest, "exactly K", or the most vehicles allowed.',
        ),
    ]
    rounding: Annotated[
        RoundingChoice,
        Option(
            "--rounding",
            kinds.OneOf("R", ("auto", *ROUNDINGS)),
            "convention",
            "auto (the default), round, exact, ceil, trunc, or dimacs (cut off after one decimal).",
        ),
    ]
    bks: Annotated[float, Option("--bks", kinds.Amount("COST"), "convention", "Your own best-known cost.")]


OPTIONS: dict[str, Option] = {
    key: hint.__metadata__[0] for key, hint in get_type_hints(ProblemOptions, include_extras=True).items()
}
