"""What a file's TYPE says: its letters name the rules, as in OVRP, VRPB or MDVRPTW."""

import re
from typing import NamedTuple

from cvrptui.formats.tsplib.outline import Outline, unsupported_problem
from cvrptui.problem.errors import InputError
from cvrptui.problem.text import quoted

_SUPPORTED = re.compile(r"(?:(?:MD|MT|PC|SD|HF|[ACDHO]){0,4}VRP(?:B|SPD|MPD|D)?(?:TWR?)?)?")
# A file that lacks what its TYPE promises is cut short, or states the rule in a way that would be missed.
_PROMISED_SECTIONS = {
    "TWR?$": "TIME_WINDOW_SECTION",
    "TWR$": "RELEASE_TIME_SECTION",
    "VRP(?:B|SPD|MPD)": "BACKHAUL_SECTION",
    "PC": "PRIZE_SECTION",
    "MT": "VEHICLES_RELOAD_DEPOT_SECTION",
    "SD": "VEHICLES_ALLOWED_CLIENTS_SECTION",  # without it, the letters stand for split deliveries
}


class ProblemType(NamedTuple):
    open_routes: bool
    pickups_last: bool


def read_problem_type(file: Outline) -> ProblemType:
    kind = file.word("TYPE") or ""
    start = f"{file.place('TYPE')}: TYPE is {quoted(kind)}"
    if not _SUPPORTED.fullmatch(kind):
        problem = unsupported_problem(kind[:60])
        cause = f"{problem} are not supported" if problem else "this kind of problem is not supported"
        raise InputError(f"{start}, and {cause}. cvrptui solves TYPEs such as CVRP, OVRP, VRPTW and HFVRP.")
    for letters, section in _PROMISED_SECTIONS.items():
        if re.search(letters, kind) and section not in file.parts:
            raise InputError(f"{start}, but there is no {section}. Add it, or change the TYPE to CVRP.")
    return ProblemType(open_routes="O" in kind, pickups_last="VRPB" in kind)
