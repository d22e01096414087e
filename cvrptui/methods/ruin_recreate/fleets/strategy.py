"""The phases of a run on a real fleet.

1. Insert every customer where it is cheapest, and make room for those that found no place.
2. If the fewest routes come first, take away one route at a time, and make room for its customers.
3. Anneal the whole solution, unless it is too large for that. If the budget affords it, do so several times,
   and breed the results.
4. Anneal patches of a few routes again and again, and keep each that comes out better.

Set partitioning over the routes that the search has met gained nothing here, and neither did scanning only
the places beside a customer's neighbours.

Each thread anneals a patch of its own.
"""

import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from cvrptui.methods.base import Search, Task
from cvrptui.methods.ruin_recreate.fleets.annealer import Found
from cvrptui.methods.ruin_recreate.fleets.assignment import assignment_of
from cvrptui.methods.ruin_recreate.fleets.breeding import Stock
from cvrptui.methods.ruin_recreate.fleets.cooling import PatchCooling, cool
from cvrptui.methods.ruin_recreate.fleets.patches import Patch, Patchwork
from cvrptui.methods.ruin_recreate.run import SearchRun
from cvrptui.methods.ruin_recreate.settings import Settings
from cvrptui.problem.feasibility import fewest_routes_bound

_USUAL_SPEED = 120_000  # iterations a second, for planning only
_LONGEST_SLICE = 2000  # iterations
_PATCH_SIZES = (50, 200)
_FEWEST_MEMBERS, _MOST_MEMBERS = 4, 12
# Iterations.
_PATCH_EFFORT = 200  # for each customer of a patch
_MEMBER_EFFORT = 2.5  # at least, times the square of the customers
_HYBRID_EFFORT, _EFFORT_PER_DISTURBED = 200, 20
# Shares of the budget.
_ROOM_UNTIL = 0.2
_SHEDDING_UNTIL = 0.7
_BREEDING_UNTIL = 0.85
_WHOLE_SHARE, _MEMBERS_SHARE = 0.8, 0.4  # of what is left by then
# Heats, as multiples of the settings' start temperature.
_MILD_HEAT = 0.75
_WHOLE_HEAT = 3.5
_MEMBER_HEATS = (2.5, 7.0)
_HYBRID_HEATS = (0.3, 1.2)
_PATCH_HEATS = (0.75, 5.0)
# Shares of the patches.
_SOFT_WITH_LEFT_OUT = 0.3  # of those that leave a required stop out; the others get hard rules
_VARIED_SHARE = 0.2  # which begin with a route fewer; as many begin with one more


def search_real_fleet(task: Task, settings: Settings) -> Search:
    with ThreadPoolExecutor(task.threads) as pool:
        run = SearchRun(task, settings, pool)
        yield from run.follow(_FleetSearch(run).phases())


class _FleetSearch:
    def __init__(self, run: SearchRun) -> None:
        self._run, assignment = run, assignment_of(run.task)
        self._solution, self._has_start = Patchwork(run, assignment), bool(assignment.start)
        self._customers = len(self._solution.customers)
        self._planned = run.iterations_at(_USUAL_SPEED)
        self._slice = int(np.clip(self._planned / 200, 20, _LONGEST_SLICE))
        self._large = self._customers if self._solution.is_small else run.settings.region

    def phases(self) -> Iterator[None]:
        """Yields after every slice of work, and goes on until it is dropped."""
        self._insert_everyone()
        yield
        if not self._customers:  # every route is locked
            return
        yield from self._make_room()
        if self._run.problem.fleet.fewest:
            yield from self._shed_routes()
        if self._solution.is_small:
            yield from self._anneal_whole()
        while True:
            yield from self._anneal_patches()

    def _insert_everyone(self) -> None:
        """A large instance is built up in groups, from the outside in. Each gets its share of the fleet."""
        solution = self._solution
        waiting = solution.nearest(0, solution.unserved)
        while len(waiting):
            group = solution.nearest(int(waiting[-1]), waiting)[: self._large]
            if self._has_start:
                patch = solution.cut_around(int(group[0]), self._large)
                group = np.append(patch.unserved, group[0])
            else:
                patch = solution.cut(set(), group, len(group) / len(waiting))
            patch.annealer.insert_unserved()
            solution.put_back(patch)
            waiting = waiting[~np.isin(waiting, group)]

    def _make_room(self) -> Iterator[None]:
        run, solution = self._run, self._solution
        while len(solution.left_out) and run.has_budget(_ROOM_UNTIL):
            patch = solution.cut_around(int(run.rng.choice(solution.left_out)), self._large)
            patch.annealer.insert_unserved()
            yield from self._press(patch, _ROOM_UNTIL)

    def _shed_routes(self) -> Iterator[None]:
        run, solution = self._run, self._solution
        fewest = max(fewest_routes_bound(run.problem.instance), 1)
        while len(solution) > fewest and not len(solution.left_out) and run.has_budget(_SHEDDING_UNTIL):
            (patch,) = self._cut(self._large, count=1)
            if patch.route_ids:
                patch.annealer.drop_shortest_route(run.rng)
            yield from self._press(patch, _SHEDDING_UNTIL)

    def _press(self, patch: Patch, until: float) -> Iterator[None]:
        """Look for room for the patch's left-out stops. One of many patches gets only a short try."""
        run, annealer = self._run, patch.annealer
        end = math.inf if self._solution.is_small else run.iterations + _PATCH_EFFORT * self._large // 4
        annealer.press_for_room()
        while True:
            granted = run.take_iterations(self._slice)
            made = annealer.run(_MILD_HEAT * run.settings.start_temperature, granted)
            run.return_iterations(granted - max(made, 1))
            self._solution.put_back(patch)
            yield
            if made < granted or run.iterations >= end or not run.has_budget(until):
                return

    def _anneal_whole(self) -> Iterator[None]:
        """A brief annealing under hard rules comes first, so that there is a fair solution to show."""
        run, customers = self._run, self._customers
        brief = PatchCooling(_MILD_HEAT, min(_PATCH_EFFORT / 10 * customers, self._planned / 20))
        yield from self._cool(self._cut(customers, count=1), brief)
        left, effort = 1 - run.share_spent, _MEMBER_EFFORT * customers**2
        members = min(int(self._planned * _MEMBERS_SHARE * left / effort), _MOST_MEMBERS)
        if members < _FEWEST_MEMBERS or self._has_start:
            members = 1
        if (members := run.settings.population or members) > 1:
            yield from self._breed(members, share=_MEMBERS_SHARE * left)
        else:
            heat = _MILD_HEAT if self._has_start else _WHOLE_HEAT
            yield from self._cool(
                self._cut_whole(), PatchCooling(heat, until=run.share_spent + _WHOLE_SHARE * left)
            )

    def _cut_whole(self) -> list[Patch]:
        """Without a start, every optional stop begins on a route: it is easier to give up than to find."""
        patches = self._cut(self._customers, self._run.task.threads)
        for patch in patches:
            if not self._has_start:
                patch.annealer.insert_unserved()
            if self._run.problem.fleet.fewest and patch.known.left_out:  # so no route has been shed yet
                self._vary_routes(patch)
            self._loosen(patch)
        return patches

    def _breed(self, count: int, share: float) -> Iterator[None]:
        """Anneal this many members within a share of the budget, and then their hybrids."""
        run, members = self._run, list[Found]()
        rounds = math.ceil(count / run.task.threads)
        for _ in range(rounds):
            patches, until = self._cut_whole(), run.share_spent + share / rounds
            yield from self._cool(
                patches, PatchCooling(run.draw_between(*_MEMBER_HEATS), until=until, is_independent=True)
            )
            members += [
                best if (best := each.annealer.best).standing < math.inf else each.known for each in patches
            ]
        patches, began = self._cut_whole(), run.share_spent
        stock = Stock(patches[0].annealer.model, members, patches[0].annealer.max_routes)
        while run.has_budget(_BREEDING_UNTIL):
            for patch in patches:
                patch.annealer.start_afresh(*stock.make_hybrid(run.rng))
            iterations = _HYBRID_EFFORT + _EFFORT_PER_DISTURBED * len(patches[0].annealer.seeds)
            yield from self._cool(
                patches, PatchCooling(run.draw_between(*_HYBRID_HEATS), iterations, steps=6)
            )
            for patch in patches:
                stock.consider(patch.annealer.best, run.share_between(began, _BREEDING_UNTIL))

    def _anneal_patches(self) -> Iterator[None]:
        run = self._run
        size = int(run.draw_between(*_PATCH_SIZES)) if self._solution.is_small else self._large
        patches = self._cut(size, run.task.threads)
        for patch in patches:
            self._vary_routes(patch)
            self._loosen(patch)
        # A short budget goes to brief, cool annealings, so that every part of the instance gets some.
        effort = min(_PATCH_EFFORT, self._planned / self._customers / 4)
        heat = run.draw_between(*_PATCH_HEATS) * math.sqrt(effort / _PATCH_EFFORT)
        size = len(patches[0].annealer.seeds)
        iterations = size * min(effort, 10 * size)  # a handful of customers soon have nothing new to try
        yield from self._cool(patches, PatchCooling(heat, max(iterations, 1)))

    def _cut(self, size: int, count: int) -> list[Patch]:
        """Patches at random places, which overlap only where there are too few routes."""
        solution, rng, patches = self._solution, self._run.rng, list[Patch]()
        wanting = solution.wanting
        for _ in range(count):
            centres = wanting if len(wanting) and rng.random() < 0.5 else solution.customers
            taken = {each for patch in patches for each in patch.route_ids if count * size < self._customers}
            patches.append(solution.cut_around(int(rng.choice(centres)), size, avoided=taken))
        return patches

    def _vary_routes(self, patch: Patch) -> None:
        """Annealing seldom changes the number of routes where a route pays, or costs, only as a whole."""
        problem, annealer, draw = self._run.problem, patch.annealer, self._run.rng.random()
        has_prizes = problem.instance.prizes is not None
        has_fixed_costs = any(vehicle.fixed_cost for vehicle in problem.instance.vehicle_of_type)
        if (
            patch.route_ids
            and draw < _VARIED_SHARE
            and (problem.fleet.fewest or has_fixed_costs or has_prizes)
        ):
            annealer.drop_shortest_route(self._run.rng)
        elif len(patch.unserved) and (draw > 1 - _VARIED_SHARE or not patch.route_ids):
            annealer.limit_routes(len(patch.route_ids) + 1 if patch.route_ids else len(patch.unserved))
            annealer.insert_unserved()

    def _loosen(self, patch: Patch) -> None:
        if self._run.problem.fleet.fewest and not patch.known.left_out:
            patch.annealer.limit_routes(len(patch.route_ids))
        if not patch.known.left_out or self._run.rng.random() < _SOFT_WITH_LEFT_OUT:
            patch.annealer.soften()

    def _cool(self, patches: list[Patch], schedule: PatchCooling) -> Iterator[None]:
        return cool(self._run, self._solution, patches, schedule, self._slice)
