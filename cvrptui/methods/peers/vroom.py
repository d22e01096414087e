"""VROOM (Coupey, Nicod and Varnier) through pyvroom. It shows its routes only at the end."""

from datetime import timedelta
from typing import Any

import numpy as np
from pydantic import Field

from cvrptui.methods.base import Method, Params, Task
from cvrptui.methods.external.child_process import Reporter, in_child_process
from cvrptui.methods.peers.refusals import missing_extra, refuse_combinations, too_large
from cvrptui.methods.peers.seeds import order_nodes
from cvrptui.methods.peers.whole_fleet import COMMON_FLEET_RULES, NO_LIMIT, WholeFleet, WholeVehicle
from cvrptui.methods.rules import PLAIN_RULES
from cvrptui.problem.errors import InputError
from cvrptui.problem.problem import Problem
from cvrptui.problem.solution import Route, Solution
from cvrptui.problem.text import counted

_MOST_CUSTOMERS = 5_000
_RESOLUTION = 10_000
_LARGEST = 2**31  # its times, lengths and costs have 32 bits, and so must their totals


class VroomParams(Params):
    exploration: int = Field(5, ge=0, le=5, description="How many searches it makes, and how deep they go.")


def _solve(task: Task, params: VroomParams, reporter: Reporter) -> None:
    whole = WholeFleet(task.problem, _RESOLUTION)
    vehicles = whole.vehicles_to_offer()
    model = _model(whole, vehicles, order_nodes(task)[whole.instance.depot_count :].tolist())
    reporter.start()
    timeout = timedelta(seconds=min(task.budget.seconds or 0, 1e9))
    steps = model.solve(params.exploration, nb_threads=1, timeout=timeout).routes
    routes = [
        Route(vehicles[number].vehicle_type, [stops["location_index"].tolist()])
        for number, stops in steps[steps["type"] == "job"].groupby("vehicle_id")
    ]
    missing = whole.instance.customers - sum(len(route.customers) for route in routes)
    if missing and not whole.instance.allow_unserved:
        raise InputError(f"VROOM found no place for {counted(missing, 'stop')}. Try --allow-unserved.")
    reporter.iterations = 1
    reporter.report(Solution(routes))


def _model(whole: WholeFleet, vehicles: list[WholeVehicle], customers: list[int]) -> Any:
    """It is given every matrix, so it never asks a routing server for one."""
    import vroom

    model, cargo = vroom.Input(), whole.instance.cargo
    closed = whole.closed_legs()
    has_clock = whole.has_time_limits or closed.any()

    def window(earliest: int, latest: int) -> Any:
        return vroom.TimeWindow(earliest, min(latest, _LARGEST - 1)) if has_clock else vroom.TimeWindow()

    # A huge number by which a user forbids a leg would shrink all other costs to nothing.
    costs = {
        vehicle.profile._replace(barred=()): whole.leg_costs(vehicle.profile).clip(
            max=1000 * whole.typical_cost(vehicle)
        )
        for vehicle in whole.vehicles
    }
    most_cost = sum(vehicle.fixed_cost for vehicle in vehicles)
    most_cost += (len(customers) + 2 * len(vehicles)) * max(matrix.max() for matrix in costs.values())
    shrink = min(1.0, _LARGEST / max(most_cost, 1))
    names = {profile: str(number) for number, profile in enumerate(costs)}
    for profile, name in names.items():
        model.set_costs_matrix(name, np.rint(costs[profile] * shrink))
        model.set_distances_matrix(name, whole.lengths.clip(max=_LARGEST))
        # A closed leg takes longer than any shift.
        model.set_durations_matrix(
            name, np.where(closed, _LARGEST, whole.durations(profile).clip(max=_LARGEST))
        )

    # A customer needs a skill of its own if some vehicle may not serve it.
    restricted = {customer for vehicle in whole.vehicles for customer in vehicle.profile.barred}
    for number, vehicle in enumerate(vehicles):
        limits = {"max_tasks": vehicle.max_stops, "max_distance": vehicle.max_length}
        model.add_vehicle(
            vroom.Vehicle(
                number,
                start=vehicle.depot,
                end=vehicle.end,
                profile=names[vehicle.profile._replace(barred=())],
                capacity=cargo.capacities[vehicle.vehicle_type].tolist(),
                skills=restricted.difference(vehicle.profile.barred),
                time_window=window(vehicle.earliest_departure, vehicle.latest_end),
                costs=vroom.VehicleCosts(fixed=round(vehicle.fixed_cost * shrink)),
                **{key: min(limit, _LARGEST - 1) for key, limit in limits.items() if limit < NO_LIMIT},
            )
        )
    for node in customers:
        model.add_job(
            vroom.Job(
                node,
                location=node,
                default_service=min(whole.service[node], _LARGEST),
                delivery=cargo.deliveries[node].tolist(),
                pickup=cargo.pickups[node].tolist(),
                skills=restricted & {node},
                time_windows=[window(whole.earliest[node], whole.latest[node])],
            )
        )
    return model


def _refusal(problem: Problem, params: VroomParams) -> str | None:
    if any(vehicle.cost_per_minute for vehicle in problem.instance.vehicle_of_type):
        return "it cannot honour a cost per hour, since it counts only the driving. Use pyvrp."
    return missing_extra("vroom") or too_large(problem, _MOST_CUSTOMERS) or refuse_combinations(problem)


METHOD = Method(
    "vroom",
    "Peer: VROOM's heuristics and local search (C++)",
    VroomParams,
    in_child_process(_solve, "VROOM"),
    refusal=_refusal,
    takes_iterations=False,
    # It builds its first solutions whatever its budget, and ending it would lose all.
    grace_seconds=600.0,
    rules=PLAIN_RULES - {"fewest_routes", "exact_fleet", "missing_roads"} | COMMON_FLEET_RULES,
)
