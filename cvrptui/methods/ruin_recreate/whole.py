"""The search of an instance that fits in one matrix: anneal some founders, then breed them."""

from collections.abc import Generator, Iterator
from functools import partial

import numpy as np

from cvrptui.methods.ruin_recreate.annealer import Annealer
from cvrptui.methods.ruin_recreate.crossover import Child, Parent, parent_of
from cvrptui.methods.ruin_recreate.effort import Effort
from cvrptui.methods.ruin_recreate.modelling import Spacing, build_model
from cvrptui.methods.ruin_recreate.population import Population
from cvrptui.methods.ruin_recreate.state import Indices
from cvrptui.methods.ruin_recreate.tours import join, split

_FOUNDER_COST = 0.03  # a founder pays off for each this many iterations times the cube of the customers
_FOUNDERS = (6, 30)  # with fewer than the first, one long annealing does better
_FOUNDING_SHARE = 0.25  # of the budget
_LONE_SHARE = 0.9  # for a single founder; the rest reheats it a patch at a time
_FOUNDER_STEPS = 50  # the fewest temperatures that a founder passes through
_FOUNDER_HEAT = (1.0, 2.0)  # times the start temperature
_FOUNDER_KINDS = ("lenient", "thrifty", "strict", "thrifty")  # in turn
_CHILD_HEAT = (0.25, 1.0)
_CHILD_ITERATIONS = (300, 40)  # for each child, and for each customer disturbed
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
        step = int(np.clip(each / _FOUNDER_STEPS, 10, self._slice))
        hot = self._heat(*_FOUNDER_HEAT) if earlier else effort.start_temperature
        while True:
            share = (effort.share - began) / max(until - began, 1e-9)
            effort.advance(self._annealers, effort.temperature(hot, share), step)
            self._offer_best()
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
        """One child on each thread."""
        effort = self._effort
        receivers, children = zip(*(population.conceive(effort.random) for _ in self._annealers), strict=True)
        # Equal lengths keep the threads from waiting for each other.
        disturbed = sum(len(child.disturbed) for child in children) // len(children)
        wanted = min(_CHILD_ITERATIONS[0] + _CHILD_ITERATIONS[1] * disturbed, 2 * self._slice)
        hot, cold = self._heat(*_CHILD_HEAT), effort.settings.end_temperature
        effort.side_by_side(
            [
                partial(_educate, annealer, child, max(hot, cold), cold, effort.grant(wanted))
                for annealer, child in zip(self._annealers, children, strict=True)
            ]
        )
        for annealer, receiver in zip(self._annealers, receivers, strict=True):
            if annealer.worth_repairing(receiver.length):
                annealer.repair(cold, effort.grant(wanted // 2))
            if annealer.best_length != receiver.length:
                population.consider(parent_of(*annealer.best(), len(self._nodes)), share_spent)
        self._offer_best()

    def _offer_best(self) -> None:
        for annealer in self._annealers:
            if annealer.best_length < self._effort.best_length:
                self._effort.offer(annealer.best_length, partial(split, self._nodes[annealer.best().tour]))


def _educate(annealer: Annealer, child: Child, hot: float, cold: float, iterations: int) -> None:
    annealer.restart(child.tour, child.missing, child.most_routes)
    annealer.cool(hot, cold, iterations, child.disturbed)
