"""Matching a solution to an instance by its stops' names, since a customer's number changes with the list."""

from collections import defaultdict, deque

from cvrptui.formats.lkh_tours import split_lkh_tour
from cvrptui.formats.solution import WrittenSolution
from cvrptui.problem.arrays import Routes
from cvrptui.problem.instance import Instance


def number_stops(instance: Instance, solution: WrittenSolution) -> tuple[Routes, list[str]]:
    """The routes in the instance's numbers, and the names that it lacks. Namesakes are taken in order."""
    if solution.tour:
        return split_lkh_tour(solution.tour, _tsplib_ids(instance)), []
    if not solution.stop_names or _numbers_can_stand(instance, solution):
        return solution.routes, []
    unused: defaultdict[str, deque[int]] = defaultdict(deque)
    for customer, label in enumerate((instance.labels or ())[1:], start=1):
        unused[label].append(customer)
    routes: Routes = []
    unknown = []
    for names in solution.stop_names:
        routes.append([])
        for name in names:
            if unused[name]:
                routes[-1].append(unused[name].popleft())
            else:
                unknown.append(name)
    return routes, unknown


def _tsplib_ids(instance: Instance) -> list[int]:
    """Each node's number in its TSPLIB file, whose depot need not be first, or in one written for it."""
    in_order = list(range(1, instance.customers + 2))
    ids = instance.extra_columns.get("id", instance.labels or ())
    is_tsplib = instance.stated_name or ".vrp" in instance.source_file.lower()
    return list(map(int, ids)) if is_tsplib and set(ids) == set(map(str, in_order)) else in_order


def _numbers_can_stand(instance: Instance, solution: WrittenSolution) -> bool:
    """They can where they lead to the same names, which keeps namesakes apart, or where names cannot help."""
    labels = instance.labels
    if not solution.routes or labels is None:
        return bool(solution.routes)
    if set(labels).isdisjoint(name for names in solution.stop_names or () for name in names):
        return True
    named = [[labels[stop] for stop in route if 0 < stop < len(labels)] for route in solution.routes]
    return named == solution.stop_names
