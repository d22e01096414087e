"""One long annealing of an instance that fits in one matrix, on several threads.

For each stage the routes are dealt out afresh, so that every thread has a share of neighbouring ones. Only
the moves between two shares have to wait for another stage.
"""

from collections.abc import Generator, Sequence

import numpy as np

from cvrptui.methods.ruin_recreate.kernels.state import Indices, Ints
from cvrptui.methods.ruin_recreate.modelling.tours import join_routes, split_tour
from cvrptui.methods.ruin_recreate.search.annealer import Annealer, anneal_in_parallel
from cvrptui.methods.ruin_recreate.search.cooling import AnnealingOutcome, AnnealingPlan, Stage, stage_at
from cvrptui.methods.ruin_recreate.search.whole import WholeAnnealing

_ROUTES_PER_THREAD = 6  # with fewer, too many of the moves would lie between two shares
# Iterations for each customer and thread. With more, it is better that each thread anneals a whole solution.
_SHARED_BELOW = 4000


def is_worth_sharing(whole: WholeAnnealing, plan: AnnealingPlan) -> bool:
    """A least number of routes is a rule for the whole solution, which no thread could keep by itself."""
    threads = whole.context.task.threads
    can_be_shared = whole.model.min_routes == 1 and len(plan.routes) >= _ROUTES_PER_THREAD * threads
    return threads > 1 and can_be_shared and whole.context.iterations_per_customer < _SHARED_BELOW * threads


class AnnealingByShares:
    plans_at_once = 1

    def __init__(self, whole: WholeAnnealing) -> None:
        self._whole = whole
        self._joint = whole.annealers[0]  # holds the whole solution between the stages, and the best one

    def anneal(
        self, plans: Sequence[AnnealingPlan], hot: float, until: float
    ) -> Generator[None, None, list[AnnealingOutcome]]:
        whole, joint, (plan,) = self._whole, self._joint, plans
        context, began = whole.context, whole.context.share_spent
        joint.use_penalties(strict=plan.strict)
        joint.restart(whole.tour_of(plan.routes))
        # The kernel takes this limit from the mean size of a route, but cannot tell that size from a share.
        longest_string = min(context.moves.longest_string, whole.model.last_movable / len(plan.routes))
        moves = context.moves._replace(longest_string=longest_string)
        workers = [Annealer(whole.model, moves, whole.typical_leg, context.rng) for _ in whole.annealers]
        for worker in workers:
            worker.use_penalties(strict=plan.strict)
        step = whole.step_size(context.planned_iterations * (until - began) / len(workers), len(workers))
        while True:
            stage = stage_at(context, hot, context.share_between(began, until), len(plan.routes))
            max_routes = len(plan.routes) if stage.holds_fleet(plan) else whole.model.max_routes
            self._run_stage(workers, stage, step, max_routes)
            whole.offer(joint.best())
            yield
            if context.share_spent >= until:
                return [whole.conclude(joint)]

    def _run_stage(self, workers: list[Annealer], stage: Stage, iterations: int, max_routes: int) -> None:
        routes, penalties = split_tour(self._joint.current().tour), self._joint.penalty_of_routes
        shares = self._deal(routes, len(workers))
        spare = max_routes - len(routes)
        for number, (worker, share) in enumerate(zip(workers, shares, strict=False)):
            own_spare = (spare + number) // len(shares)
            worker.take_share(join_routes([routes[route] for route in share]), penalties[share], own_spare)
        busy = workers[: len(shares)]
        anneal_in_parallel(self._whole.context, busy, stage, iterations)
        tour = np.concatenate([np.append(np.trim_zeros(worker.current().tour), 0) for worker in busy])
        penalties = np.concatenate([worker.penalty_of_routes for worker in busy])
        self._joint.adopt(tour.astype(np.uint32), penalties)

    def _deal(self, routes: list[Indices], threads: int) -> list[Ints]:
        """The routes' numbers, in shares of equally many customers that lie along a random direction."""
        model = self._whole.model
        one_end, other_end = self._whole.context.rng.integers(1, model.last_movable + 1, 2)
        midway = [route[len(route) // 2] for route in routes]
        order = np.argsort(model.distance[one_end, midway] - model.distance[other_end, midway], kind="stable")
        served = np.cumsum([len(routes[route]) for route in order])
        cuts = np.searchsorted(served, served[-1] * np.arange(1, threads) / threads)
        return [share for share in np.split(order, cuts) if len(share)]
