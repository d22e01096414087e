"""The paths that maps show for a solution, which need not be feasible."""

from cvrptui.problem.arrays import Routes
from cvrptui.problem.checker.schedule import Schedule
from cvrptui.problem.instance import Instance
from cvrptui.problem.solution import Solution


def driven_paths(instance: Instance, routes: Solution | Routes) -> list[list[int]]:
    """Each route's nodes with its depots, as in the checker's schedule. An unused vehicle has none."""
    driven = Solution.of(instance, routes).routes
    return [Schedule(instance, route, length_of=lambda origin, target: 0.0).path for route in driven]


def stops_off(instance: Instance, paths: list[list[int]]) -> tuple[list[int], list[int]]:
    """The required stops that these paths leave out, and the optional ones. A map without routes has none."""
    visited = {node for path in paths for node in path}
    left_out = (
        [customer for customer in instance.customer_nodes if customer not in visited] if visited else []
    )
    required = {customer for customer in left_out if instance.prize(customer) == float("inf")}
    return sorted(required), [customer for customer in left_out if customer not in required]
