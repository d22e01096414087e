import math
from itertools import combinations, permutations

import numpy as np
import pytest
from hypothesis import given
from small_problems import benchmark, problems, random_problem, run

from cvrptui.methods.common import two_opt
from cvrptui.methods.common.incumbent import routes_of
from cvrptui.methods.common.problem_data import Node, problem_data
from cvrptui.methods.evolution import tour_moves
from cvrptui.methods.evolution.crossover import cross, new_crossover_buffers
from cvrptui.methods.evolution.ga import select
from cvrptui.methods.evolution.interchange import start_temperature
from cvrptui.methods.evolution.random_tours import fleet_size, random_tour
from cvrptui.methods.generators.settings import RandomParams
from cvrptui.methods.generators.stream import open_stream
from cvrptui.problem.checker import check
from cvrptui.problem.instance import Instance
from cvrptui.problem.problem import Problem


def stream():
    return open_stream(RandomParams(), 1)


@given(problems)
def test_a_moves_difference_is_what_the_checker_finds(problem):
    data, draws = problem_data(problem), stream()
    tour = random_tour(data, draws, fleet_size(problem) + 1)
    prefixes, before = np.zeros(len(tour), tour_moves.PREFIX), check(problem, routes_of(tour))
    assert tour_moves.update_prefixes(data, tour, prefixes) == (pytest.approx(before.cost), before.vehicles)
    for operator in [0, 1, 2] * 8:
        move = tour_moves.draw_move(draws, operator, len(tour))
        if tour_moves.is_valid(move, len(tour)):
            (a, b, c, d, reverses), old, new = move, tour.tolist(), tour.copy()
            tour_moves.apply_move(new, move)
            assert (
                new.tolist()
                == old[:a] + (old[a:d][::-1] if reverses else old[c:d] + old[b:c] + old[a:b]) + old[d:]
            )
            after = check(problem, routes_of(new))
            cost, routes = tour_moves.evaluate_move(data, tour, prefixes, move)
            assert (before.cost + cost, before.vehicles + routes) == (
                pytest.approx(after.cost),
                after.vehicles,
            )
            capacity = problem.instance.capacity
            assert (tour_moves.heaviest_load(prefixes, move) <= capacity) == (max(after.loads) <= capacity)


@pytest.mark.parametrize(("name", "vehicles"), [("B-n45-k6", 6), ("P-n55-k15", 15), ("M-n200-k16", 16)])
def test_random_solutions_keep_to_the_fleet_on_tight_instances(name, vehicles):
    problem, draws = benchmark(name, vehicles=vehicles), stream()
    tours = [random_tour(problem_data(problem), draws, vehicles) for _ in range(5)]
    assert {check(problem, routes_of(tour)).status for tour in tours} == {"ok"}
    assert len({tour.tobytes() for tour in tours}) == 5


def test_population_sa_makes_the_papers_trials_and_gains_from_drawing_again():
    problem = benchmark("A-n45-k6", vehicles=6)
    redrawn, skipped = (run("population-sa", problem, infeasible=rule) for rule in ("redraw", "skip"))
    assert redrawn.iterations == 400 * 20 * 40
    assert redrawn.status == "ok"
    assert redrawn.best.cost < min(skipped.best.cost, 944 * 1.1)


def test_exchange_and_insertion_can_be_chosen_alone():
    """With one vehicle, only reversion leaves no crossing."""
    points = [(np.cos(turn), np.sin(turn)) for turn in np.linspace(0, 2 * np.pi, 40, endpoint=False)]
    problem, cold = Problem(Instance([0] * 40, 1, points)), {"start_temperature": 1e-5, "population": 1}
    costs = {
        name: run("population-sa", problem, operators=name, **cold).best.cost
        for name in ("exchange", "insertion", "reversion")
    }
    assert costs["reversion"] < 2 * np.pi < min(costs["exchange"], costs["insertion"])
    assert costs["exchange"] != costs["insertion"]


@pytest.mark.parametrize("seed", range(4))
def test_the_start_temperature_accepts_the_largest_change_half_of_the_time(seed):
    problem = random_problem(seed, 10, asymmetric=seed % 2)
    routes, changes = run("nni", problem).routes, []
    for giver, taker in permutations(routes, 2):
        others = [route for route in routes if route not in (giver, taker)]
        for i, j, swap in np.ndindex(len(giver), len(taker) + 1, 2):
            if j < len(taker) or not swap:
                pair = [
                    giver[:i] + taker[j : j + swap] + giver[i + 1 :],
                    [*taker[:j], giver[i], *taker[j + swap :]],
                ]
                if not (verdict := check(problem, others + pair)).faults:
                    changes.append(abs(verdict.cost - check(problem, routes).cost))
    assert math.exp(-max(changes) / start_temperature(problem_data(problem), routes)) == pytest.approx(0.5)


def test_sa_freezes_at_the_end_of_a_step_well_below_its_start():
    attempt = run("sa", benchmark("A-n38-k5", "ceil"), cooling=0.1, moves=3000)
    assert attempt.iterations % 3000 == 0
    assert attempt.best.cost < 0.95 * attempt.stats["start_cost"]


def test_sa_takes_a_start():
    problem = benchmark("E-n22-k4")
    start = run("nni", problem)
    assert run("sa", problem, 10, start=start.routes).stats["start_cost"] == start.best.cost


def test_selection_keeps_the_elite_and_never_the_worst():
    cost, ranking = np.random.default_rng(1).permutation(40).astype(float), np.arange(40)
    assert select(stream(), cost, ranking, 4) == 20
    assert sorted(ranking) == list(range(40))
    assert cost[ranking[:4]].tolist() == [0, 1, 2, 3]
    assert 19 < cost[ranking[:20]].max() < 39


def test_brbax_takes_the_fullest_routes_and_the_rest_in_the_other_parents_order():
    data = problem_data(Problem(Instance([0, 1, 1, 1, 1, 1, 1], 4, np.zeros((7, 2)))))
    buffers = new_crossover_buffers(data)
    first, second = (
        np.array(tour, Node) for tour in ([0, 1, 2, 0, 3, 4, 5, 6, 0, 0], [0, 2, 3, 4, 0, 5, 6, 1, 0, 0])
    )

    def child(vehicles):
        rows = cross(data, buffers, first, second, vehicles)
        return [buffers.child.path[row, 1 : buffers.child.stops[row] + 1].tolist() for row in range(rows)]

    assert child(3) == [[3, 4, 5, 6], [2], [1]]
    assert child(2) == [[3, 4, 5, 6], [1, 2]]
    assert child(1) == []


def test_ga_improves_a_random_population_and_keeps_a_seeded_one():
    problem, brief = benchmark("A-n38-k5", vehicles=5), {"generations": 500, "sa_moves": 300}
    unseeded, seeded = (run("ga", problem, initial=initial, **brief) for initial in ("random", "seeded"))
    assert unseeded.status == "ok"
    assert unseeded.best.cost < 0.6 * unseeded.stats["start_cost"]
    assert seeded.best.cost <= seeded.stats["start_cost"] < run("cws", problem).best.cost


@given(problems)
def test_no_reversal_shortens_a_polished_route(problem):
    routes = run("population-sa", problem, 1).routes
    polished = two_opt.polish(problem, routes)
    assert list(map(sorted, polished)) == list(map(sorted, routes))
    assert check(problem, polished).cost <= check(problem, routes).cost
    for route in polished:
        for k, m in combinations(range(len(route) + 1), 2):
            turned = route[:k] + route[k:m][::-1] + route[m:]
            assert check(problem, [turned]).cost >= check(problem, [route]).cost - 1e-6


def test_a_long_route_is_polished_in_stretches(monkeypatch):
    monkeypatch.setattr(two_opt, "STRETCH", 10)
    turns = np.linspace(0, 2 * np.pi, 61, endpoint=False)
    problem = Problem(Instance([0] * 61, 1, np.column_stack([np.cos(turns), np.sin(turns)])))
    tangled = np.arange(1, 61).reshape(-1, 3)[:, ::-1].ravel().tolist()
    assert two_opt.polish(problem, [tangled]) == [list(range(1, 61))]


@pytest.mark.parametrize("seed", range(5))
def test_forbidden_roads_cannot_make_the_polish_cycle(seed):
    rng = np.random.default_rng(seed)
    matrix = np.where(rng.random((31, 31)) < 0.4, 2.0**53, rng.random((31, 31)))
    problem, routes = Problem(Instance([0] * 31, 1, matrix=matrix)), [list(range(1, 31))]
    assert check(problem, two_opt.polish(problem, routes)).cost < check(problem, routes).cost


def test_sa_sets_aside_a_start_that_breaks_the_length_limit():
    instance = Instance([0, 1, 1], 2, [[0, 0], [10, 0], [0, 10]], max_distance=25)
    assert sorted(run("sa", Problem(instance), 100, start=[[1, 2]]).routes) == [[1], [2]]
