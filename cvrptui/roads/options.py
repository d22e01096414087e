"""From --roads and --profile to what the readers call. They lie below this layer, and cannot ask OSRM."""

from cvrptui.formats.draft import Draft
from cvrptui.problem.errors import InputError
from cvrptui.problem.options import OPTIONS, ProblemOptions
from cvrptui.problem.options.road_kinds import DEFAULT_PROFILE
from cvrptui.roads.network import RoadNetwork


def with_roads_opened(options: ProblemOptions) -> ProblemOptions:
    if "roads" not in options:
        if "profile" in options:
            raise InputError("--profile needs --roads, which names the map or the server.")
        return options
    if clashing := [OPTIONS[key].flag for key in ("matrix", "times", "speed") if key in options]:
        raise InputError(f"--roads gives both distances and times, so leave out {' and '.join(clashing)}.")
    from cvrptui.roads.tables import attach_roads  # it loads the libraries for HTTP

    network = RoadNetwork.named(options["roads"], options.get("profile", DEFAULT_PROFILE))

    def attach(draft: Draft) -> None:
        if network.extract is None and network.profile != DEFAULT_PROFILE:
            draft.warn_once(
                f"{network.name}: an OSRM server has only the profile that it was set up with. Check that "
                f"this is {network.profile}."
            )
        attach_roads(draft, network)

    return options | {"roads": attach}
