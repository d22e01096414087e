"""The parts of the default solver's long annealings: its moves, its choice of fleet, and its threads."""

import math
from itertools import product, takewhile
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from methods.ruin_recreate.solving import solve
from methods.small_problems import benchmark, random_problem

from cvrptui.methods.base import Budget, Task
from cvrptui.methods.ruin_recreate import run_search
from cvrptui.methods.ruin_recreate.kernels.parts import empty_parts, keep_better_parts
from cvrptui.methods.ruin_recreate.kernels.solution import read_tour
from cvrptui.methods.ruin_recreate.kernels.state import BestSolution, empty_candidate, empty_solution
from cvrptui.methods.ruin_recreate.kernels.swap_star import least_detour, replace_stop
from cvrptui.methods.ruin_recreate.modelling.costs import Costs
from cvrptui.methods.ruin_recreate.modelling.model import build_model
from cvrptui.methods.ruin_recreate.modelling.tours import join_routes, split_tour
from cvrptui.methods.ruin_recreate.search import penalties, plans, strategy, whole
from cvrptui.methods.ruin_recreate.search.members import annealings_afforded
from cvrptui.methods.ruin_recreate.search.plans import AnnealingOutcome, AnnealingPlan, Trial, plan_from
from cvrptui.methods.ruin_recreate.search.route_set import RouteSet
from cvrptui.methods.ruin_recreate.search.sweeps import Sweeps
from cvrptui.methods.ruin_recreate.settings import Settings
from cvrptui.problem.checker import check
from cvrptui.problem.conventions import Fleet
from cvrptui.problem.instance import Instance
from cvrptui.problem.problem import Problem

seeds = st.integers(0, 10**6)


def model_and_solution(problem, routes, route_counts=None):
    nodes = np.arange(problem.instance.customers + 1, dtype=np.uint32)
    model = build_model(Costs(problem), nodes, len(nodes) - 1, 1.0, route_counts or range(1, len(nodes)))
    solution = empty_solution(model)
    read_tour(model, solution, join_routes([np.array(route, np.uint32) for route in routes]))
    return model, solution


def combine(problem, best_routes, current_routes, route_counts=None):
    model, solution = model_and_solution(problem, current_routes, route_counts)
    tour = join_routes([np.array(route, np.uint32) for route in best_routes])
    tour = np.pad(tour, (0, len(model.demand) + model.max_routes - len(tour)))
    best = BestSolution(tour, np.array([check(problem, best_routes).cost]), np.array([len(best_routes)]))
    keep_better_parts(model, solution, best, empty_parts(model))
    routes = [route.tolist() for route in split_tour(best.tour)]
    assert best.length[0] == pytest.approx(check(problem, routes).cost)
    assert best.routes_used[0] == len(routes)
    return sorted(routes)


@given(seed=seeds, leaving=st.integers(1, 6))
def test_swap_star_finds_the_cheapest_place(seed, leaving):
    problem, route = random_problem(seed, 7, asymmetric=True), [1, 2, 3, 4, 5, 6]
    model, solution = model_and_solution(problem, [route, [7]])
    rest = [stop for stop in route if stop != leaving]
    costs = [check(problem, [[*rest[:place], 7, *rest[place:]]]).distance for place in range(6)]
    legs, candidate = solution.routes.legs.copy(), empty_candidate(model)
    detour = least_detour(model, solution.routes, 0, leaving, 7, 8)
    assert detour == pytest.approx(min(costs) - check(problem, [rest]).distance)
    assert (solution.routes.legs == legs).all()
    replace_stop(model, solution, candidate, leaving, 7)
    rest.insert(np.argmin(costs), 7)
    assert candidate.routes.stops[0, :8].tolist() == [0, *rest, 0]
    assert candidate.routes.length[0] == pytest.approx(min(costs))


# Three customers to the east of the depot and three to the west, each in the order of their distance.
TWO_SIDES = [(0, 0), (10, 0), (20, 0), (30, 0), (-10, 0), (-20, 0), (-30, 0)]


def test_the_cheaper_version_of_each_part_is_kept():
    problem = Problem(Instance([0] + [1] * 6, 3, TWO_SIDES))
    assert combine(problem, [[1, 2, 3], [4], [5, 6]], [[1], [2, 3], [4, 5, 6]]) == [[1, 2, 3], [4, 5, 6]]


def test_a_cheaper_part_that_is_overloaded_is_not_kept():
    problem = Problem(Instance([0] + [1] * 6, 2, TWO_SIDES))
    combined = combine(problem, [[1], [2, 3], [4, 5], [6]], [[1, 2, 3], [4], [5, 6]])
    assert combined == [[1], [2, 3], [4], [5, 6]]


def test_parts_are_kept_only_as_far_as_the_fleet_allows():
    problem, best = Problem(Instance([0] + [1] * 6, 3, TWO_SIDES)), [[1, 2, 3], [4], [5, 6]]
    assert combine(problem, best, [[1], [2, 3], [4, 5, 6]], range(3, 4)) == best


@given(seed=seeds)
def test_combined_parts_are_no_worse_than_either_solution(seed):
    rng = np.random.default_rng(seed)
    problem = Problem(Instance([0] + [1] * 12, 12, matrix=rng.uniform(1, 9, (13, 13))), "exact")
    one, other = (
        [route.tolist() for group in groups for route in np.array_split(group, rng.integers(1, 4))]
        for groups in (rng.permuted(np.arange(1, 13).reshape(3, 4), axis=1) for _ in range(2))
    )
    combined = check(problem, combine(problem, one, other))
    assert combined.status == "ok"
    assert combined.cost <= min(check(problem, one).cost, check(problem, other).cost) + 1e-9


@pytest.mark.parametrize(
    ("soft_cost", "soft_routes", "strict"), [(100.5, 3, False), (100.5, 4, True), (105, 3, True)]
)
def test_strict_penalties_are_chosen_only_where_soft_ones_lose_the_packing(soft_cost, soft_routes, strict):
    start, reached = [[1], [2], [3]], [[3], [2], [1]]
    trials = [
        Trial(AnnealingPlan(start, holds_fleet=True, strict=True), AnnealingOutcome(100, reached)),
        Trial(AnnealingPlan(start, holds_fleet=True), AnnealingOutcome(soft_cost, [[1]] * soft_routes)),
    ]
    assert plan_from(trials) == AnnealingPlan(reached, holds_fleet=True, strict=strict)


def test_soft_penalties_are_kept_if_they_need_no_more_routes_than_the_best_trial():
    tightest, midway = [[1, 2], [3, 4]], [[1], [2], [3, 4]]
    trials = [
        Trial(AnnealingPlan(midway, holds_fleet=True, strict=True), AnnealingOutcome(100, midway)),
        Trial(AnnealingPlan(tightest, holds_fleet=True), AnnealingOutcome(100.2, midway)),
        Trial(AnnealingPlan(tightest, holds_fleet=True, strict=True), AnnealingOutcome(100.4, tightest)),
    ]
    assert not plan_from(trials).strict


def test_a_trial_without_a_feasible_solution_is_not_continued():
    plan = AnnealingPlan([[1], [2]])
    assert plan_from([Trial(plan, AnnealingOutcome(math.inf, [[1, 2]]))]) is plan


def tight_and_far(customers):
    """Large and small orders far from the depot, where a spare route is dear and hard to empty."""
    rng = np.random.default_rng(1)
    demands = np.where(
        rng.random(customers) < 0.4, rng.integers(50, 101, customers), rng.integers(1, 11, customers)
    )
    points = np.vstack([(0, 0), rng.uniform(500, 1000, (customers, 2))])
    return Problem(Instance(np.append(0, demands), 128, points), "round")


def test_the_trials_find_a_smaller_fleet_that_costs_less(monkeypatch):
    trials = []

    def watch(*arguments):
        trials.extend((yield from plans.try_fleet_sizes(*arguments)))
        return trials

    monkeypatch.setattr(strategy, "try_fleet_sizes", watch)
    attempt = solve(tight_and_far(300), 400_000)
    (free,) = (trial.outcome for trial in trials if not trial.plan.holds_fleet)
    assert attempt.best.vehicles == len(trials[0].outcome.routes) < len(free.routes)
    assert trials[0].outcome.cost < free.cost


@pytest.mark.parametrize(
    ("route_size", "routes", "has_trials"), [(5, 60, True), (20, 15, True), (15, 60, False)]
)
def test_regions_try_fleet_sizes_unless_the_routes_are_many_and_long(
    route_size, routes, has_trials, monkeypatch
):
    calls = []

    def watch(*arguments):
        calls.append(arguments)
        return plans.try_fleet_sizes(*arguments)

    monkeypatch.setattr(strategy, "try_fleet_sizes", watch)
    monkeypatch.setattr(strategy, "WHOLE_UP_TO", 0)
    monkeypatch.setattr(strategy, "_AMPLE_BUDGET", 1)
    customers = route_size * routes
    points = np.random.default_rng(1).uniform(0, 1000, (customers + 1, 2))
    solve(Problem(Instance(np.append(0, np.ones(customers, int)), route_size, points), "round"), 20_000)
    assert bool(calls) == has_trials


def test_an_annealing_that_ends_overloaded_is_mended(monkeypatch):
    """With penalties that never rise, it passes no feasible solution after the first."""
    endings, conclude = [], whole.Whole.conclude

    def watch(annealing, annealer, *arguments, **keywords):
        was_overloaded, length = annealer.is_overloaded, annealer.best().length
        best = yield from conclude(annealing, annealer, *arguments, **keywords)
        endings.append(was_overloaded and best.length < length)
        return best

    monkeypatch.setattr(penalties, "_ROUTE_ADAPTATION_RATE", 0.0)
    monkeypatch.setattr(whole.Whole, "conclude", watch)
    solve(tight_and_far(300), 400_000)
    assert endings[1]  # the first trial, after the opening descent


@pytest.mark.parametrize(
    ("customers", "effort", "population", "annealings"),
    [(100, 100, 0, 1), (100, 9000, 0, 9), (900, 9000, 0, 1), (100, 1e9, 0, 30), (900, 100, 5, 3)],
)
def test_a_small_instance_is_annealed_more_often(customers, effort, population, annealings):
    context = SimpleNamespace(
        problem=tight_and_far(customers),
        iterations_per_customer=effort,
        settings=Settings(population=population),
    )
    assert annealings_afforded(context, trials=2) == annealings


def test_a_good_solution_is_there_after_a_quarter_of_the_budget():
    problem = Problem(benchmark("X-n200-k36").instance, "round", Fleet())
    costs = []
    for seed in range(3):
        run = run_search(Task(problem, seed, Budget(iterations=1_600_000)), Settings())
        found = [step.best for step in takewhile(lambda step: step.iterations <= 400_000, run) if step.best]
        costs.append(check(problem, found[-1]()).cost)
    assert np.mean(costs) < 1.01 * 58578


def test_a_fleet_above_the_fewest_is_kept_where_it_costs_less():
    """25 vehicles can carry the demand, but the optimum has 26 routes."""
    assert solve(benchmark("X-n101-k25"), 200_000, population=1).best.vehicles >= 26


def test_regions_win_back_a_route_that_overload_has_emptied(monkeypatch):
    """Otherwise a held fleet could only shrink, until nearly every route was overloaded."""
    fleet_sizes, anneal = [], Sweeps.anneal

    def with_two_routes_merged(sweeps, given_plans, cooling):
        solution, routes = sweeps._solution, given_plans[0].routes
        merged = [np.concatenate(routes[:2]), *routes[2:]]
        monkeypatch.setattr(solution, "reset", lambda _: RouteSet.reset(solution, merged))
        for _ in anneal(sweeps, [AnnealingPlan(routes, holds_fleet=True)], cooling):
            if cooling.share < 0.7:
                fleet_sizes.append(len(solution))
            yield

    def anneal_or_watch(sweeps, given_plans, cooling):
        return (with_two_routes_merged if cooling.until == 1 else anneal)(sweeps, given_plans, cooling)

    monkeypatch.setattr(strategy, "WHOLE_UP_TO", 0)
    monkeypatch.setattr(Sweeps, "anneal", anneal_or_watch)
    points = np.random.default_rng(1).uniform(0, 1000, (61, 2))
    solve(Problem(Instance(np.append(0, np.ones(60, int)), 13, points), "round"), 90_000, region=30)
    assert fleet_sizes[-1] == max(fleet_sizes) == 5


@pytest.mark.parametrize(("threads", "rules"), list(product([1, 2], [{}, {"max_stops": 9}])))
def test_regions_pass_through_overload_and_end_without_any(threads, rules, monkeypatch):
    monkeypatch.setattr(strategy, "WHOLE_UP_TO", 0)
    most_overloaded, offer_to = [0], RouteSet.offer_to

    def watch(solution, context):
        most_overloaded[0] = max(most_overloaded[0], len(solution.overloaded))
        offer_to(solution, context)

    monkeypatch.setattr(RouteSet, "offer_to", watch)
    plain = benchmark("X-n200-k36").instance
    problem = Problem(Instance(plain.demands, plain.capacity, plain.coordinates, **rules), "round")
    attempt = solve(problem, 500_000, threads, region=50)
    assert most_overloaded[0] > 0
    assert attempt.best.cost < attempt.trace[0].cost
    assert attempt.trace[-1].iterations > 300_000  # so it does not come from a trial


@pytest.mark.parametrize(("threads", "fleet"), [(2, Fleet()), (3, Fleet()), (2, Fleet(36))])
def test_threads_anneal_a_solution_each_and_are_repeatable(threads, fleet):
    problem = Problem(benchmark("X-n200-k36").instance, "round", fleet)
    first, second = (solve(problem, 300_000, threads) for _ in range(2))
    assert (first.routes, first.iterations) == (second.routes, 300_000)
    assert first.best.cost < 1.025 * 58578


@pytest.mark.parametrize(("iterations", "is_tried"), [(120_000, True), (60_000, False)])
def test_regions_try_smaller_fleets_of_long_routes_if_there_is_time(iterations, is_tried, monkeypatch):
    calls, try_fleet_sizes = [], strategy.try_fleet_sizes

    def watch(*arguments):
        calls.append(arguments)
        return try_fleet_sizes(*arguments)

    monkeypatch.setattr(strategy, "WHOLE_UP_TO", 0)
    monkeypatch.setattr(strategy, "try_fleet_sizes", watch)
    points = np.random.default_rng(1).uniform(0, 1000, (61, 2))
    solve(Problem(Instance([0] + [1] * 60, 25, points), "round"), iterations)
    assert bool(calls) == is_tried
