"""Finding violated subset-row cuts on three customers, and the least memory that each needs."""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from cvrptui.bounds.model.arrays import Indices, Words, pack_rows, sum_over_bits
from cvrptui.bounds.model.cuts import Cuts
from cvrptui.bounds.model.routes import RouteList
from cvrptui.methods.compiling import kernel
from cvrptui.problem.arrays import BoolArray, FloatArray

_LEAST_VIOLATION = 0.05
_LEAST_USAGE = 0.004
_PARTNERS = 24  # of each customer: those that most often share its routes, but not always
_CANDIDATES_FOR_EACH_CUT = 8
_MOST_CUTS_ON_A_CUSTOMER = 3  # among the new ones


def find_subset_rows(
    routes: RouteList, usage: FloatArray, customers: int, most: int, check_time: Callable[[], None]
) -> Cuts:
    used = usage > _LEAST_USAGE
    routes, usage = routes.select(used), usage[used]
    triples, violations = _violated_triples(routes.visits(customers), usage, check_time)
    strongest = np.argsort(-violations)[: most * _CANDIDATES_FOR_EACH_CUT]
    triples, violations = triples[strongest], violations[strongest]
    members = np.zeros((len(triples), customers + 1), np.bool_)
    np.put_along_axis(members, triples, True, axis=1)
    memory = members.copy()
    _remember_between_visits(routes.stops, members, memory)
    chosen: list[int] = []
    cuts_on = np.zeros(customers + 1)
    # A large memory slows pricing down.
    for cut in np.argsort(-violations / np.sqrt(memory.sum(axis=1))):
        if len(chosen) < most and cuts_on[triples[cut]].max() < _MOST_CUTS_ON_A_CUSTOMER:
            chosen.append(cut)
            cuts_on[triples[cut]] += 1
    return Cuts(members[chosen], memory[chosen], np.full(len(chosen), -1.0))


def _violated_triples(
    visits: sparse.csr_array, usage: FloatArray, check_time: Callable[[], None]
) -> tuple[Indices, FloatArray]:
    together = (visits * usage @ visits.T).tocsr()
    routes_of = pack_rows(visits.toarray(), -(-len(usage) // 64))
    triples, violations = [np.zeros((0, 3), np.int32)], [np.zeros(0)]
    for customer in range(1, visits.shape[0]):
        check_time()
        row = slice(together.indptr[customer], together.indptr[customer + 1])
        shares = np.where(together.data[row] < 1 - _LEAST_VIOLATION, together.data[row], 0)
        closest = np.argsort(-shares)[: min(_PARTNERS, np.count_nonzero(shares > _LEAST_VIOLATION))]
        partners = together.indices[row][closest].astype(np.int32)
        partners = partners[partners > customer]
        excess = np.zeros((len(partners), len(partners)))
        _measure_triples(routes_of, usage, customer, partners, excess)
        second, third = np.nonzero(excess > _LEAST_VIOLATION)
        triples.append(np.column_stack([np.full(len(second), customer), partners[second], partners[third]]))
        violations.append(excess[second, third])
    return np.concatenate(triples), np.concatenate(violations)


@kernel
def _measure_triples(
    routes_of: Words, usage: FloatArray, customer: int, partners: Indices, excess: FloatArray
) -> None:
    """For each two partners, by how much the routes with at least two of the three add up to more than 1."""
    for second in range(len(partners)):
        for third in range(second):
            total = 0.0
            for word in range(routes_of.shape[1]):
                a, b, c = (
                    routes_of[customer, word],
                    routes_of[partners[second], word],
                    routes_of[partners[third], word],
                )
                total += sum_over_bits((a & b) | (a & c) | (b & c), usage, word)
            excess[second, third] = total - 1


@kernel
def _remember_between_visits(stops: Indices, members: BoolArray, memory: BoolArray) -> None:
    """Add to each cut's memory the stops between each route's two closest visits to its members."""
    for cut in range(len(members)):
        last_visit, start, end = -1, 0, len(stops)
        for position, stop in enumerate(stops):
            if members[cut, stop]:
                if last_visit >= 0 and position - last_visit < end - start:
                    start, end = last_visit, position
                last_visit = position
            elif stop == 0:
                for between in range(start, end if end < len(stops) else 0):
                    memory[cut, stops[between]] = True
                last_visit, start, end = -1, 0, len(stops)
