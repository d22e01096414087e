"""Warnings about data that can be solved, but that is probably not what the user meant."""

from collections.abc import Iterator

import numpy as np

from cvrptui.problem.arrays import BoolArray, FloatArray
from cvrptui.problem.instance import Instance
from cvrptui.problem.text import counted, list_briefly

# A node is far from the others if it is this many times as far from their middle as any of them.
_FAR_CUSTOMER_FACTOR = 10
_FAR_DEPOT_FACTOR = 50  # a depot often lies well outside the area that it serves
_FEWEST_NODES_TO_COMPARE = 5
_FAR_ON_UNIT_SPHERE = 0.1  # about 640 km
_KILOMETRE_ON_UNIT_SPHERE = 1 / 6371
_FAR_SHARE_OF_USUAL_LEG = 0.2  # a shorter leg may have been rounded to 0
_LANDMARKS = 16  # about so many nodes show whether two stops are at one place
_MOST_ZERO_LEGS = 200_000


def doubts(instance: Instance) -> list[str]:
    """The warnings that the data alone gives cause for, however the instance was made."""
    if not instance.customers:
        return []
    found = list(_coordinate_doubts(instance) if instance.matrix is None else _matrix_doubts(instance))
    if not instance.demands.any():
        found.append(f"{instance.name}: every demand is 0, so the capacity limits nothing.")
    elif idle := _stops_without_load(instance):
        found.append(
            f"{instance.name}: the routes visit {_names(instance, idle)}, though the demand there is 0. "
            "Remove a stop that needs no visit."
        )
    service_counts = instance.has_travel_times or any(
        v.max_distance < np.inf for v in instance.vehicle_of_type
    )
    if instance.service_times is not None and instance.service.any() and not service_counts:
        found.append(
            f"{instance.name}: the service times are ignored, since routes have no length limit. "
            "Give one with --max-distance."
        )
    return found


def _stops_without_load(instance: Instance) -> list[int]:
    has_load = instance.delivery_amounts.any(axis=1) | instance.pickup_amounts.any(axis=1)
    return [node for node in np.flatnonzero(~has_load).tolist() if node in instance.customer_nodes]


def _matrix_doubts(instance: Instance) -> Iterator[str]:
    assert instance.matrix is not None
    source = instance.origins.get("matrix", instance.name)
    filled = instance.matrix != 0
    np.fill_diagonal(filled, False)
    if not filled.any():
        yield f"{source}: every distance is 0, so all routes are equally good. Is this the right matrix?"
    elif blank := np.flatnonzero(~filled.any(axis=0) & ~filled.any(axis=1)).tolist():
        yield (
            f"{source}: every distance to and from {_names(instance, blank)} is 0, so routes may use that as "
            "a free shortcut. Was an address not found?"
        )
    elif legs := _false_zero_legs(instance, ~filled):
        origin, target = map(instance.node_name, legs[0])
        others = f" The same holds for {counted(len(legs) - 1, 'other leg')}." if legs[1:] else ""
        yield (
            f"{source}: the leg from {origin} to {target} is 0, though they are far apart, so routes may use "
            f"it as a free shortcut.{others} Where there is no road, write inf."
        )


def _false_zero_legs(instance: Instance, is_zero: BoolArray) -> list[list[int]]:
    """Stops at one place are 0 apart too. Others differ in their way back, other legs or coordinates."""
    assert instance.matrix is not None
    matrix = instance.matrix
    np.fill_diagonal(is_zero, False)
    legs = np.column_stack(np.unravel_index(np.flatnonzero(is_zero)[:_MOST_ZERO_LEGS], matrix.shape))
    origins, targets = legs.T
    to_landmarks = matrix[:, :: max(len(matrix) // _LANDMARKS, 1)]
    lengths = to_landmarks[(to_landmarks > 0) & np.isfinite(to_landmarks)]
    if not legs.size or not lengths.size:
        return []
    with np.errstate(invalid="ignore"):  # infinity less infinity
        differences = np.nan_to_num(np.abs(to_landmarks[origins] - to_landmarks[targets]), posinf=0)
    apart = np.maximum(np.median(differences, axis=1), np.nan_to_num(matrix[targets, origins], posinf=0))
    are_far = apart > _FAR_SHARE_OF_USUAL_LEG * np.median(lengths)
    if instance.coordinates is not None:
        on_globe = instance.metric == "great-circle"
        points = _on_unit_sphere(instance.coordinates) if on_globe else instance.coordinates
        usual = np.median(np.linalg.norm(points - points[0], axis=1))
        far = _KILOMETRE_ON_UNIT_SPHERE if on_globe else _FAR_SHARE_OF_USUAL_LEG * usual
        are_far |= np.linalg.norm(points[origins] - points[targets], axis=1) > far
    return list(legs[are_far].tolist())


def _coordinate_doubts(instance: Instance) -> Iterator[str]:
    assert instance.coordinates is not None
    points, on_globe = instance.coordinates, instance.metric == "great-circle"
    far = _far_nodes(_on_unit_sphere(points), _FAR_ON_UNIT_SPHERE) if on_globe else _far_nodes(points, np.inf)
    suspects = np.flatnonzero(~points.any(axis=1)).tolist()
    in_degrees = instance.metric == "euclidean" and _look_like_degrees(
        np.delete(points, far + suspects, axis=0)
    )
    if not on_globe and not in_degrees:
        suspects = [node for node in suspects if node in far]  # on a plane, 0, 0 is a place like any other
    if suspects:
        yield (
            f"{instance.name}: the place of {_names(instance, suspects)} is 0, 0, which is what address "
            "searches give when they find nothing. Check the coordinates."
        )
    if others := [node for node in far if points[node].any()]:
        yield (
            f"{instance.name}: the place of {_names(instance, others)} is far from all others. "
            "Check the coordinates: are they swapped, or is a sign or a decimal mark lost?"
        )
    if in_degrees:
        yield (
            f"{instance.name}: x and y look like degrees, but distances are straight lines on a plane. For "
            'kilometres on the globe, use --column lon=x --column lat=y, or in Python metric="great-circle".'
        )


def _far_nodes(points: FloatArray, far_in_any_list: float) -> list[int]:
    """The few nodes, if any, that a wide gap separates from the rest.

    Among very few nodes a gap may be chance, so there the distance must also exceed `far_in_any_list`.
    """
    radii = np.linalg.norm(points - np.median(points, axis=0), axis=1)
    ascending = np.sort(radii)
    outer = ascending[-(max(len(points) // 4, 1) + 1) :]
    gaps = np.flatnonzero((outer[1:] > _FAR_CUSTOMER_FACTOR * outer[:-1]) & (outer[:-1] > 0))
    if not gaps.size:
        return []
    area_radius = outer[gaps[0]]
    far = radii > area_radius
    far[0] = radii[0] > _FAR_DEPOT_FACTOR * area_radius
    if len(points) < _FEWEST_NODES_TO_COMPARE:
        far &= radii > far_in_any_list
    return [int(node) for node in np.flatnonzero(far)]


def _look_like_degrees(points: FloatArray) -> bool:
    """Degrees are in range, have several decimals, and cover an area that is small beside their size."""
    if points.shape[1] != 2 or len(points) < 2:
        return False
    smaller, larger = np.sort(np.abs(points).max(axis=0))
    if smaller > 90 or not 2 < larger <= 180:
        return False
    middle, extent = np.abs(np.median(points, axis=0)).max(), np.ptp(points, axis=0).max()
    has_decimals = np.abs(points - points.round(0 if extent < 1 else 1)) > 1e-9
    return bool(has_decimals.mean() >= 0.5 and middle > 1.5 * extent)


def _on_unit_sphere(degrees: FloatArray) -> FloatArray:
    """In three dimensions, points on both sides of the date line are close together."""
    latitude, longitude = np.radians(degrees).T
    across = np.cos(latitude)
    return np.column_stack([across * np.cos(longitude), across * np.sin(longitude), np.sin(latitude)])


def _names(instance: Instance, nodes: list[int]) -> str:
    return list_briefly(map(instance.node_name, nodes))
