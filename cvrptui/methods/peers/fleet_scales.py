"""Chooses the powers of ten that make a real fleet's lengths, times and costs whole numbers."""

import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from cvrptui.methods.peers.scaling import power_of_ten_above, typical_leg
from cvrptui.problem.arrays import FloatArray
from cvrptui.problem.instance import Instance
from cvrptui.problem.vehicles import Vehicle

_LEAST_ROUNDED_RATE = 1000  # so a rate that has to be rounded keeps four digits
_LEAST_LEG_FOR_ROUNDED_COSTS = 10_000
_LARGEST_RATE_FACTOR = 10**6


class FleetScales:
    """Where lengths or times have many decimals, a typical leg gets at least `resolution` units."""

    def __init__(self, instance: Instance, lengths: FloatArray, times: FloatArray, resolution: int) -> None:
        self._instance, vehicles = instance, instance.vehicle_of_type
        self.length = _scale_for([lengths], resolution / typical_leg(lengths))
        stated: list[ArrayLike | None] = [
            instance.service,
            instance.time_windows,
            instance.release_times,
            instance.reload_time,
        ]
        stated += [(vehicle.shift_start, vehicle.shift_end, vehicle.max_duration) for vehicle in vehicles]
        legs = [times / speed for speed in {vehicle.speed_factor for vehicle in vehicles}]
        self.time = _scale_for(
            [each for each in stated if each is not None] + legs, resolution / typical_leg(times)
        )
        self.cost = self._choose_cost_scale(typical_leg(lengths))

    def rates(self, vehicle: Vehicle) -> tuple[float, float, float]:
        """The true cost of one whole unit of length, of driving time and of duration."""
        per_distance, per_driving_minute = vehicle.cost_per_distance, vehicle.cost_per_driving_minute
        if self._instance.times is None:  # driving time is then in proportion to the distance
            per_distance += per_driving_minute * self._instance.minutes_per_distance / vehicle.speed_factor
            per_driving_minute = 0.0
        return per_distance / self.length, per_driving_minute / self.time, vehicle.cost_per_minute / self.time

    def _choose_cost_scale(self, leg: float) -> float:
        """The least multiple of the lengths' scale at which each price is whole, or can be rounded."""
        vehicles, prizes = self._instance.vehicle_of_type, self._instance.prizes
        rates = np.ravel(list(map(self.rates, vehicles)))
        amounts = np.append([vehicle.fixed_cost for vehicle in vehicles], [] if prizes is None else prizes)
        scale = self.length
        while scale < _LARGEST_RATE_FACTOR * self.length:
            amounts_fit = scale * leg >= _LEAST_LEG_FOR_ROUNDED_COSTS or _is_whole(amounts * scale)
            if amounts_fit and _is_whole(rates[rates * scale < _LEAST_ROUNDED_RATE] * scale):
                break
            scale *= 10
        return scale


def service_adds_to_length(instance: Instance) -> bool:
    """So it does without travel times. A peer's clock then has to hold the length limit."""
    return has_length_limit(instance) and not instance.has_travel_times and bool(instance.service.any())


def has_length_limit(instance: Instance) -> bool:
    return any(vehicle.max_distance < math.inf for vehicle in instance.vehicle_of_type)


def _scale_for(values: Iterable[ArrayLike], fine_enough: float) -> float:
    """The least power of ten that makes all the values whole, or else the first that is `fine_enough`."""
    finest = power_of_ten_above(fine_enough)
    scale = 1.0 if finest >= 1e-3 else finest  # only huge numbers are scaled down
    for each in values:
        while scale < finest and not _is_whole(np.multiply(each, scale)):
            scale *= 10
    return scale


def _is_whole(values: FloatArray) -> bool:
    """But for the noise of floats. A tiny number is not taken for 0."""
    return bool(np.isclose(values, np.rint(values), rtol=1e-12, atol=0).all())
