"""The phases of a run on a real fleet.

1. Insert every customer where it is cheapest, and make room for those that found no place.
2. If the fewest routes come first, take away one route at a time, and make room for its customers.
3. Anneal the whole solution, unless it is too large for that.
4. Anneal patches of a few routes again and again, and keep each that comes out better.

Each thread anneals a patch of its own.
"""

import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from cvrptui.methods.base import Search, Task
from cvrptui.methods.ruin_recreate.fleets.assignment import assignment_of
from cvrptui.methods.ruin_recreate.fleets.patches import Patch, Patchwork
from cvrptui.methods.ruin_recreate.run import SearchRun
from cvrptui.methods.ruin_recreate.settings import Settings
from cvrptui.problem.feasibility import fewest_routes_bound

_USUAL_SPEED = 120_000  # iterations a second, for planning only
_LONGEST_SLICE = 2000  # iterations
_LARGE_PATCH = 400  # customers, in an instance that is too large to be searched whole
_PATCH_SIZES = (50, 200)
_WHOLE_EFFORT = 20  # times the square of the customers; more iterations do better as several annealings
_MOST_WHOLE = 8
_EFFORT = 200  # iterations for each customer of a patch
# Shares of the budget.
_ROOM_UNTIL = 0.2
_SHEDDING_UNTIL = 0.6
_WHOLE_SHARE = 0.8  # of what is left after those
# Temperatures, as multiples of the settings'.
_WHOLE_HEAT = 3.5
_PATCH_HEATS = (0.75, 5.0)
_MILD_HEAT = 0.75
_END_HEAT = 2.0
_FIRST_BROKEN_SHARE = 0.15  # of the routes, at the start of an annealing
_BROKEN_UNTIL = 0.8  # of an annealing
_QUENCH_FROM, _QUENCH_TEMPERATURE = 0.96, 0.3
_SOFT_WITH_LEFT_OUT = 0.3  # of the patches that leave a required stop out; the others get hard rules
_OVERRATING = 0.7  # of the prizes, for each typical leg of the temperature
# To balance routes, an annealing first asks for routes that are shorter by a share, and pays for longer ones.
_SHORTENINGS = (0.03, 0.3)
_BALANCE_WEIGHTS = (0.5, 10.0)
_VARIED_SHARE = 0.2  # of the patches, which begin with a route fewer; as many begin with one more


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
        self._large = self._customers if self._solution.is_small else _LARGE_PATCH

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
                group = patch.unserved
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
        end = math.inf if self._solution.is_small else run.iterations + _EFFORT * self._large // 4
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
        run = self._run
        until = run.share_spent + _WHOLE_SHARE * (1 - run.share_spent)
        brief = min(_EFFORT / 10 * self._customers, self._planned / 20)
        yield from self._anneal(self._cut(self._customers, count=1), _MILD_HEAT, brief, until)
        heat, iterations = _MILD_HEAT if self._has_start else _WHOLE_HEAT, _WHOLE_EFFORT * self._customers**2
        count = int(
            np.clip(self._planned * (until - run.share_spent) / run.task.threads / iterations, 1, _MOST_WHOLE)
        )
        for left in range(count, 0, -1):
            patches = self._cut(self._customers, run.task.threads)
            for patch in patches:
                if not self._has_start:
                    patch.annealer.insert_unserved()
                self._loosen(patch)
            end = run.share_spent + (until - run.share_spent) / left
            yield from self._anneal(patches, heat, iterations if count == _MOST_WHOLE else math.inf, end)

    def _anneal_patches(self) -> Iterator[None]:
        run = self._run
        size = int(run.draw_between(*_PATCH_SIZES)) if self._solution.is_small else self._large
        patches = self._cut(size, run.task.threads)
        for patch in patches:
            self._vary_routes(patch)
            self._loosen(patch)
        # A short budget goes to brief, cool annealings, so that every part of the instance gets some.
        effort = min(_EFFORT, self._planned / self._customers / 4)
        heat = run.draw_between(*_PATCH_HEATS) * math.sqrt(effort / _EFFORT)
        size = len(patches[0].annealer.seeds)
        iterations = size * min(effort, 10 * size)  # a handful of customers soon have nothing new to try
        yield from self._anneal(patches, heat, max(iterations, 1), 1.0)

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

    def _anneal(self, patches: list[Patch], heat: float, iterations: float, until: float) -> Iterator[None]:
        """Cool the patches side by side, over these iterations or until a share of the budget is spent."""
        run, began, done, share = self._run, self._run.share_spent, 0, 0.0
        hot = max(heat * run.settings.start_temperature / _END_HEAT, run.settings.end_temperature)
        step = int(np.clip(iterations / 30, 10, self._slice))
        shortening, weight = run.draw_between(*_SHORTENINGS), run.draw_between(*_BALANCE_WEIGHTS)
        while share < 1:
            temperature = (
                _END_HEAT * run.cooled(hot, share) * (_QUENCH_TEMPERATURE if share > _QUENCH_FROM else 1)
            )
            for patch in patches:
                if run.task.balance:
                    patch.annealer.aim_for_balance(shortening * (1 - share) ** 2, weight / temperature)
                patch.annealer.aim_for_broken(_FIRST_BROKEN_SHARE * (1 - share / _BROKEN_UNTIL))
                if run.problem.instance.prizes is not None:
                    # Hot routes are sloppy, so they would give up stops that pay once the routes have cooled.
                    patch.annealer.overrate_prizes(1 + _OVERRATING * temperature * (1 - share**4))
            run.run_in_parallel(
                [partial(each.annealer.run, temperature, run.take_iterations(step)) for each in patches]
            )
            for patch in patches:
                self._solution.put_back(patch)
            yield
            done += step
            share = max(done / iterations, run.share_between(began, until))
