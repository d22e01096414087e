"""The words by which the columns of a table of vehicles are recognised."""

import re

from cvrptui.problem.text import fold_text

# For each role, a pattern for its header in small letters, without accents, brackets, spaces or punctuation.
_MAX = "max(?:imum)?(?:route)?"
_ROLES = {
    "name": "(?:vehicle|van|truck)?name|vehicles?|van|truck|fahrzeug|nom|nombre",
    "count": "count|(?:number|num|no)(?:of)?(?:vehicles|vans|trucks|available)|number|available|quantity|qty"
    "|anzahl",
    "depot": "(?:start|home)?depot|start(?:location|sat)?|base|home",
    "end": "end(?:depot|location|sat)?|finish",
    "fixed cost": "fixedcosts?|fixed|fixkosten|costperday|vehiclecost",
    "cost per km": "costs?(?:per)?(?:km|kilomet(?:re|er)|mile|(?:unit)?distance)|per(?:km|mile)|kostenprokm",
    "cost per hour": "costs?(?:per)?(?:hour|hr|h)|perhour|hourly(?:cost|rate)|kostenprostunde",
    "shift": "shift|(?:working|shift)hours|(?:time)?window|schicht",
    "shift start": "shift(?:start|begin|from)|starttime|earliest(?:start|departure)?|availablefrom|from",
    "shift end": "shift(?:end|to)|endtime|latest(?:end|return)?|available(?:to|until)|until|to",
    "max duration": f"{_MAX}(?:(?:duration|time)(?:h|hours|min|minutes|s|seconds)?|hours|minutes)",
    "max distance": f"(?:{_MAX}distance|range)(?:km|m|miles)?|{_MAX}(?:km|miles)",
    "max stops": f"{_MAX}(?:stops|customers|orders|tasks|drops)",
    "trips": f"(?:{_MAX})?trips",
    "skills": "skills?|equipment|features|capabilities",
    "speed factor": "speedfactor",
}
_OTHER_NAME = re.compile("(?:vehicle|van|truck)?(?:id|type|kind)|typ|plate|registration|kennzeichen")
_BREAK = re.compile(r"\b(?:breaks?|lunch|pausen?|rest)\b")
_OF_A_STOP = re.compile("lat|latitude|lon|lng|longitude|x|y|demand|address|customer")
_SHEET = re.compile("vehicle|van|truck|fleet|fahrzeug|flotte|fuhrpark|vehicul")
_UNIT = re.compile(
    r"[(\[]\D*[)\]]|-|kg|t|lbs?|l|m3?|km|miles|h|hours|min|minutes|s|pcs|units?|pallets|hh:mm"
    r"|(?:[€$£]|eur|usd)(?:/\w+)?"
)
_CAPACITY_WORDS = {"capacity", "capacities", "cap", "kapazitat", "capacite", "capacidad", "payload"}
_FILLERS = {"max", "maximum", "in", "vehicle"}
_MEASURE_WORDS = {"kg", "t", "lb", "lbs", "l", "m3", "cbm", "weight", "volume"}
_NO_LOAD = {"id", "no", "nr", "number", "phone", "tel", "zip", "postcode", "plz", "year", "index", "priority"}


def vehicle_role(header: str) -> str | None:
    return next((role for role, pattern in _ROLES.items() if re.fullmatch(pattern, _key(header))), None)


def could_name_vehicles(header: str) -> bool:
    return _OTHER_NAME.fullmatch(_key(header)) is not None


def is_break(header: str) -> bool:
    return _BREAK.search(" ".join(_words(header))) is not None


def describes_stops(header: str) -> bool:
    return _OF_A_STOP.fullmatch(_key(header)) is not None


def is_sheet_of_vehicles(name: str) -> bool:
    return _SHEET.search(fold_text(name)) is not None


def is_unit(cell: str) -> bool:
    return _UNIT.fullmatch(fold_text(cell[:40])) is not None


def is_capacity(header: str) -> bool:
    words = set(_words(header))
    return bool(words & _CAPACITY_WORDS) or words == {"max", "load"}


def name_the_same_load(first: str, second: str) -> bool:
    """As "kg", "Weight (kg)" and "capacity kg" do."""
    one, other = (set(_words(header)) - _CAPACITY_WORDS - _FILLERS for header in (first, second))
    if not (one and other) or one & _NO_LOAD:
        return False
    return (one <= other or other <= one) and one ^ other <= _MEASURE_WORDS


def _words(header: str) -> list[str]:
    return re.findall(r"[^\W_]+", fold_text(header[:100]))


def _key(header: str) -> str:
    return "".join(_words(re.sub(r"\([^()]*\)|\[[^\[\]]*\]|\b(?:EUR|USD|GBP)\b", "", header[:100])))
