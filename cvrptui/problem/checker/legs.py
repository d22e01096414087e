"""The checker's own way to measure a leg. No solver uses it, so a fault in one shows as a disagreement."""

import math
from collections.abc import Callable, Sequence

from cvrptui.problem.conventions import Rounding
from cvrptui.problem.instance import Instance, Metric

Point = Sequence[float]
LegMeasure = Callable[[int, int], float]


def leg_measure(instance: Instance, rounding: Rounding) -> LegMeasure:
    """A function that gives the length from one node to another. It is infinite where there is no road."""
    round_off, matrix = _ROUNDING_RULES[rounding], instance.matrix
    if matrix is not None:

        def look_up(a: int, b: int) -> float:
            length: float = matrix.item(a, b) if a != b else 0.0
            return length if length == math.inf else round_off(length)

        return look_up
    assert instance.coordinates is not None
    points, measure = instance.coordinates.tolist(), _METRICS[instance.metric]
    return lambda a, b: round_off(measure(points[a], points[b])) if a != b else 0.0


def time_measure(instance: Instance, length_of: LegMeasure) -> LegMeasure:
    """As `leg_measure`, in minutes. Where no travel times are known, a unit of distance stands for one."""
    times, pace = instance.times, instance.minutes_per_distance
    if times is None:
        return lambda a, b: length_of(a, b) * pace
    return lambda a, b: times.item(a, b) if a != b else 0.0


def _squared(p: Point, q: Point) -> float:
    dx, dy = p[0] - q[0], p[1] - q[1]
    dz = p[2] - q[2] if len(p) == 3 else 0.0
    return dx * dx + dy * dy + dz * dz


def _great_circle(p: Point, q: Point) -> float:
    lat1, lon1, lat2, lon2 = map(math.radians, (*p, *q))
    half = (
        math.sin((lat2 - lat1) / 2) ** 2 + math.cos(lat1) * math.cos(lat2) * math.sin((lon2 - lon1) / 2) ** 2
    )
    return 2 * 6371.0088 * math.asin(math.sqrt(min(half, 1)))


def _geo(p: Point, q: Point) -> float:
    lat1, lon1, lat2, lon2 = (3.141592 * (int(x) + 5 * (x - int(x)) / 3) / 180 for x in (*p, *q))
    across = math.cos(lon1 - lon2)
    cosine = ((1 + across) * math.cos(lat1 - lat2) - (1 - across) * math.cos(lat1 + lat2)) / 2
    return int(6378.388 * math.acos(max(-1, min(cosine, 1))) + 1)


_METRICS: dict[Metric, Callable[[Point, Point], float]] = {
    "euclidean": lambda p, q: math.sqrt(_squared(p, q)),
    "att": lambda p, q: math.sqrt(_squared(p, q) / 10),
    "manhattan": lambda p, q: sum(abs(a - b) for a, b in zip(p, q, strict=True)),
    "maximum": lambda p, q: max(abs(a - b) for a, b in zip(p, q, strict=True)),
    "geo": _geo,
    "great-circle": _great_circle,
}
_ROUNDING_RULES: dict[Rounding, Callable[[float], float]] = {
    "round": lambda length: math.floor(length + 0.5),
    "exact": float,
    "ceil": math.ceil,
    "trunc": math.floor,
    "dimacs": lambda length: math.floor(length * 10 + 1e-9) / 10,
}
