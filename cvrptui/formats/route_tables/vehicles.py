"""Which of the instance's vehicles drives each route of a table."""

from collections.abc import Sequence

import numpy as np

from cvrptui.problem.checker import check_route
from cvrptui.problem.instance import Instance
from cvrptui.problem.problem import Problem
from cvrptui.problem.solution import Route
from cvrptui.problem.text import fold_text


def types_named(instance: Instance, name: str) -> list[int]:
    vehicles = instance.vehicle_of_type if instance.vehicle_types else ()
    return [row for row, vehicle in enumerate(vehicles) if fold_text(vehicle.name) == fold_text(name)]


def choose_types(
    instance: Instance, routes: Sequence[list[list[int]]], allowed: Sequence[list[int]]
) -> list[int]:
    """For each route, one of its `allowed` types: those that break the fewest rules, and cost least."""
    if all(len(types) == 1 for types in allowed):
        return [types[0] for types in allowed]
    from scipy.optimize import linear_sum_assignment

    problem, vehicles = Problem(instance, instance.rounding), instance.vehicle_of_type
    costs, broken = np.zeros((2, len(routes), len(vehicles)))
    is_allowed = np.zeros(costs.shape, np.bool_)
    for place, trips in enumerate(routes):
        for vehicle_type in allowed[place]:
            schedule, violations = check_route(problem, Route(vehicle_type, trips))
            cell = place, vehicle_type
            costs[cell], broken[cell], is_allowed[cell] = schedule.cost, len(violations), True
    prices = costs / (costs.sum() + 1) + broken  # so one broken rule outweighs all costs
    prices[~is_allowed] = prices.sum() + 1
    chosen: list[int] = prices.argmin(axis=1).tolist()  # stands for a route for which no vehicle is left
    fleet = np.repeat(range(len(vehicles)), [int(min(each.available, len(routes))) for each in vehicles])
    for place, vehicle in zip(*linear_sum_assignment(prices[:, fleet]), strict=True):
        if is_allowed[place, fleet[vehicle]]:
            chosen[place] = int(fleet[vehicle])
    return chosen
