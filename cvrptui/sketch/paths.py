"""The paths and names that maps and exports show for a solution, which need not be feasible."""

from cvrptui.problem.arrays import Routes
from cvrptui.problem.instance import Instance


def driven_paths(instance: Instance, routes: Routes) -> list[list[int]]:
    """Each route's nodes from the depot on, and back to it unless routes are open.

    Numbers that are no customer's are left out. A route without any customer has an empty path.
    """
    last = instance.customers
    existing = ([int(stop) for stop in route if 1 <= stop <= last] for route in routes)
    return [[0, *stops, *([] if instance.open_routes else [0])] if stops else [] for stops in existing]


def stop_name(instance: Instance, node: int) -> str:
    """The user's own name for a node, or else its id in a TSPLIB file."""
    return instance.labels[node] if instance.labels and 0 <= node <= instance.customers else str(node + 1)
