"""Reading the CVRP instances of LoggiBUD, Loggi's benchmark of urban deliveries."""

from typing import Any

import numpy as np

from cvrptui.formats.draft import Draft
from cvrptui.formats.json_models import fields
from cvrptui.problem.options import ProblemOptions

_KEYS = ("name", "region", "origin", "vehicle_capacity", "deliveries")
_DELIVERY_KEYS = ("id", "point", "size")


def is_loggibud(document: dict[str, Any]) -> bool:
    return "deliveries" in document and ("origin" in document or "max_hubs" in document)


def read_loggibud(document: dict[str, Any], source: str, options: ProblemOptions) -> Draft:
    if "origin" not in document:  # the benchmark's other task also asks where to put the hubs
        raise fields.unsupported(source, "problems with more than one depot", "max_hubs")
    unused = fields.check_other_keys(document, _KEYS, source)
    ids, demands, points = ["origin"], [0.0], [_point(document["origin"], f"{source}: origin")]
    for position, entry in enumerate(fields.items(document["deliveries"], f"{source}: deliveries"), start=1):
        place = f"{source}, delivery {position}"
        delivery = fields.record(entry, place)
        unused += fields.check_other_keys(delivery, _DELIVERY_KEYS, place)
        ids.append(str(delivery.get("id", position)))
        demands.append(fields.number(delivery.get("size"), f"{place}: size"))
        points.append(_point(delivery.get("point"), f"{place}: point"))
    return Draft(
        source,
        np.array(demands),
        list(range(len(ids))),
        depot=0,
        ids=ids,
        unit="delivery",
        stated_name=str(document.get("name", ""))[:200],
        capacity=fields.limit(document.get("vehicle_capacity"), f"{source}: vehicle_capacity"),
        coordinates=np.array(points),
        metric="great-circle",
        warnings=fields.unused_key_warnings(unused, source)
        + fields.great_circle_warnings(source, "LoggiBUD", options),
    )


def _point(value: Any, place: str) -> list[float]:
    point = fields.record(value, place)
    return fields.degrees(point.get("lat"), point.get("lng"), place)
