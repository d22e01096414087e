"""The search of an instance that fits in one matrix: anneal some founders, then breed them."""

from collections.abc import Generator, Iterator
from functools import partial
from itertools import chain

import numpy as np

from cvrptui.methods.ruin_recreate.kernels.state import Indices
from cvrptui.methods.ruin_recreate.modelling.model import Spacing, build_model
from cvrptui.methods.ruin_recreate.modelling.tours import join, split
from cvrptui.methods.ruin_recreate.search.annealer import Annealer, Solution
from cvrptui.methods.ruin_recreate.search.context import Effort
from cvrptui.methods.ruin_recreate.search.crossover import Parent, parent_of
from cvrptui.methods.ruin_recreate.search.offspring import Pupil, educate
from cvrptui.methods.ruin_recreate.search.population import Population

_FOUNDER_COST = 0.03  # a founder pays off for each this many iterations times the cube of the customers
_FOUNDERS = (6, 30)  # with fewer than the first, one long annealing does better
_FOUNDING_SHARE = 0.25  # of the budget
_LONE_SHARE = 0.9  # for a single founder; the rest reheats it a patch at a time
_FOUNDER_STEPS = 50  # the fewest temperatures that a founder passes through
_FOUNDER_HEAT = (1.0, 2.0)  # times the start temperature
_FOUNDER_KINDS = ("lenient", "thrifty", "strict", "thrifty")  # in turn
_CHILD_HEAT = (0.25, 1.0)
_CHILD_ITERATIONS = (300, 40)  # for each child, and for each customer disturbed
_SLICES_APART = 3  # for founders on threads, which lose about a millisecond each time they meet
_LONG_ROUTE = 60  # customers; an iteration on routes this long takes about twice the time


class WholeSearch:
    def __init__(self, effort: Effort, routes: list[Indices], spacing: Spacing) -> None:
        problem, fleet = effort.task.problem, effort.task.problem.fleet
        self._effort = effort
        # Numbering the customers along the routes keeps each one's neighbours in a few cache lines.
        self._nodes = np.concatenate([np.zeros(1, np.uint32), *routes])
        self._start = np.argsort(self._nodes).astype(np.uint32)[join(routes)]
        customers = problem.instance.customers
        self._slice = max(10, int(effort.slice / (1 + max(map(len, routes)) // _LONG_ROUTE)))
        most = min(len(routes) + max(10, len(routes) // 4), fleet.limit or customers, customers)
        self._model = build_model(problem, self._nodes, most if fleet.exact else 1, most)
        self._annealers = [
            Annealer(self._model, effort.settings, spacing.overall, effort.random)
            for _ in range(effort.task.threads)
        ]

    def slices(self) -> Iterator[None]:
        rounds = -(-self._population_size() // len(self._annealers))
        founding = _FOUNDING_SHARE if rounds > 1 else _LONE_SHARE
        founders: list[Parent] = []
        for done in range(rounds):
            founders += yield from self._found(founders, founding * (done + 1) / rounds)
        yield from self._breed(Population(founders, self._model.neighbours))

    def _population_size(self) -> int:
        affordable = int(self._effort.planned_iterations / (_FOUNDER_COST * self._model.movable**3))
        fewest, most = _FOUNDERS
        return self._effort.settings.population or (min(affordable, most) if affordable >= fewest else 1)

    def _heat(self, low: float, high: float) -> float:
        """No one temperature suits every instance, so each annealing draws its own."""
        return float(self._effort.start_temperature * low * (high / low) ** self._effort.random.random())

    def _found(self, earlier: list[Parent], until: float) -> Generator[None, None, list[Parent]]:
        """Anneal the first solution, once on each thread, until a share of the budget is spent."""
        effort, began = self._effort, self._effort.share
        for number, annealer in enumerate(self._annealers, len(earlier)):
            kind = _FOUNDER_KINDS[number % len(_FOUNDER_KINDS)]
            annealer.set_lenient(kind != "strict" or effort.task.problem.fleet.limit is not None)
            most_routes = self._one_route_fewer(earlier) if kind == "thrifty" and earlier else None
            annealer.restart(self._start, self._start[:0], most_routes)
        each = effort.planned_iterations * (until - began) / len(self._annealers)
        longest = self._slice * (_SLICES_APART if len(self._annealers) > 1 else 1)
        step = int(np.clip(each / _FOUNDER_STEPS, 10, longest))
        hot = self._heat(*_FOUNDER_HEAT) if earlier else effort.start_temperature
        while True:
            share = (effort.share - began) / max(until - began, 1e-9)
            effort.advance(self._annealers, effort.temperature(hot, share), step)
            for annealer in self._annealers:
                self._offer(annealer.best())
            yield
            if effort.share >= until:
                return [parent_of(*annealer.best(), len(self._nodes)) for annealer in self._annealers]

    def _one_route_fewer(self, founders: list[Parent]) -> int:
        """Annealing seldom empties a route by itself, since spare room makes every move easier."""
        needed = -(-int(self._model.demand.sum()) // self._model.capacity)
        return max(min(founders, key=lambda founder: founder.length).routes - 1, needed, 1)

    def _breed(self, population: Population) -> Iterator[None]:
        effort, began = self._effort, self._effort.share
        for annealer in self._annealers:
            annealer.set_lenient(True)
        while True:
            slice_end = effort.iterations + self._slice
            while effort.iterations < slice_end and not effort.finished:
                self._generation(population, (effort.share - began) / max(1 - began, 1e-9))
            yield

    def _generation(self, population: Population, share_spent: float) -> None:
        """Some children on each thread."""
        effort = self._effort
        broods = [[pupil] for pupil in self._conceive(population)]
        # One child takes about as long as the threads lose by meeting.
        while len(broods) > 1 and not effort.finished and sum(p.iterations for p in broods[0]) < self._slice:
            for brood, pupil in zip(broods, self._conceive(population), strict=True):
                brood.append(pupil)
        cold = effort.settings.end_temperature
        effort.side_by_side(
            [partial(educate, *pair, cold) for pair in zip(self._annealers, broods, strict=True)]
        )
        for pupil in chain(*broods):
            effort.iterations -= pupil.spare_iterations
            if pupil.best.length != pupil.to_beat:
                population.consider(parent_of(*pupil.best, len(self._nodes)), share_spent)
            self._offer(pupil.best)

    def _conceive(self, population: Population) -> list[Pupil]:
        """A child for each thread. Equal lengths keep the threads from waiting for each other."""
        effort = self._effort
        families = [population.conceive(effort.random) for _ in self._annealers]
        disturbed = sum(len(child.disturbed) for _, child in families) // len(families)
        wanted = min(_CHILD_ITERATIONS[0] + _CHILD_ITERATIONS[1] * disturbed, 2 * self._slice)
        hot = max(self._heat(*_CHILD_HEAT), effort.settings.end_temperature)
        return [
            Pupil(child, receiver.length, hot, effort.grant(wanted), effort.grant(wanted // 2))
            for receiver, child in families
        ]

    def _offer(self, solution: Solution) -> None:
        if solution.length < self._effort.best_length:  # never true of an infeasible one
            self._effort.offer(solution.length, partial(split, self._nodes[solution.tour]))
