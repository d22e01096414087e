"""The steps of the default solver that a valid final solution would not vouch for."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from methods.small_problems import benchmark, problems, random_problem

from cvrptui.methods.ruin_recreate.kernels.state import MoveSettings
from cvrptui.methods.ruin_recreate.modelling.costs import Costs
from cvrptui.methods.ruin_recreate.modelling.model import build_model
from cvrptui.methods.ruin_recreate.modelling.neighbours import NeighbourFinder, smallest_in_rows
from cvrptui.methods.ruin_recreate.modelling.subproblem import contract_tour, expand_tour
from cvrptui.methods.ruin_recreate.modelling.tours import join_routes, split_tour
from cvrptui.methods.ruin_recreate.search.annealer import Annealer, Stage
from cvrptui.methods.ruin_recreate.search.crossover import exchange_routes, make_individual
from cvrptui.methods.ruin_recreate.search.initial import savings_routes
from cvrptui.methods.ruin_recreate.search.population import Population
from cvrptui.problem.checker import check
from cvrptui.problem.instance import Instance
from cvrptui.problem.problem import Problem

MOVES = MoveSettings(10.0, 10.0, 12, 8, 12, 0.5, gives_up_early=True, refills_routes=False)
seeds = st.integers(0, 10**6)


def tour_of(*routes):
    return join_routes([np.array(route, np.uint32) for route in routes])


def verdict_of(problem, routes):
    return check(problem, [route.tolist() for route in routes])


@given(problem=problems)
def test_the_initial_solution_breaks_no_limit(problem):
    assert not verdict_of(problem, savings_routes(Costs(problem))).faults


def test_the_initial_solution_is_near_that_of_the_full_savings_list():
    problem = benchmark("A-n80-k10")
    assert verdict_of(problem, savings_routes(Costs(problem))).cost < 1.08 * 1763


@pytest.mark.parametrize("metric", ["euclidean", "manhattan", "maximum", "great-circle"])
def test_the_tree_finds_the_nearest_customers(metric):
    points = np.random.default_rng(1).uniform((-80, -180), (80, 180), (2001, 2))
    problem, customers = Problem(Instance(np.zeros(2001), 1, points, metric=metric)), np.arange(1, 2001)
    expected = problem.distances(customers[:50, None], customers).argsort(axis=1)[:, :9] + 1
    assert (NeighbourFinder(problem, customers).nearest(customers[:50], 9) == expected).all()


def test_customers_at_one_address_choose_different_neighbours():
    nearest = smallest_in_rows(np.zeros((5, 5)), 3, np.arange(5, dtype=np.uint32))
    assert nearest.tolist() == [[0, 1, 2], [1, 2, 3], [2, 3, 4], [3, 4, 0], [4, 0, 1]]


@pytest.mark.parametrize("asymmetric", [False, True])
def test_a_model_that_is_built_in_blocks_has_every_distance_and_the_nearest_neighbours(asymmetric):
    problem = random_problem(1, 400, asymmetric)
    model = build_model(Costs(problem), np.arange(401, dtype=np.uint32), 300, 1.0, range(1, 9))
    assert (model.distance == problem.matrix()).all()
    assert model.neighbours[1:, 0].tolist() == list(range(1, 301))
    proximity = np.minimum(model.distance, model.distance.T)[1:301]
    found = np.take_along_axis(proximity, model.neighbours[1:].astype(np.int64), axis=1)
    assert found == pytest.approx(np.sort(proximity[:, 1:])[:, :64], rel=1e-3)


@given(seed=seeds, asymmetric=st.booleans(), limited=st.booleans())
def test_a_gain_in_a_region_is_the_same_gain_in_the_whole(seed, asymmetric, limited):
    problem, rng = random_problem(seed, 60, asymmetric, limited), np.random.default_rng(seed)
    routes = savings_routes(Costs(problem))
    tour = join_routes(routes)
    region = contract_tour(Costs(problem), tour, rng.random(len(tour)) < 0.3, 20.0, range(1, len(routes) + 2))
    annealer = Annealer(region.model, MOVES, 20.0, rng)
    annealer.restart(region.tour)
    before = annealer.current().length
    annealer.run(Stage(2000, (0.5, 0.5)))
    after = annealer.current()
    verdict = verdict_of(problem, expand_tour(region, after.tour))
    assert not verdict.faults
    assert verdict.cost - verdict_of(problem, routes).cost == pytest.approx(after.length - before, abs=1e-4)


def test_a_stretch_may_be_turned_round_but_not_parted():
    tour = tour_of([1, 2, 3, 4, 5])
    region = contract_tour(Costs(random_problem(1, 5)), tour, tour == 5, 1.0, range(1, 2))
    assert region.nodes.tolist() == [0, 5, 1, 4]
    assert expand_tour(region, tour_of([1, 3, 2]))[0].tolist() == [5, 4, 3, 2, 1]
    assert expand_tour(region, tour_of([2, 1, 3])) is None


@given(seed=seeds, customers=st.integers(1, 40))
def test_a_child_has_or_lacks_each_customer_once(seed, customers):
    rng = np.random.default_rng(seed)
    receiver, donor = (
        make_individual(0, tour_of(*np.array_split(rng.permutation(customers) + 1, routes)), customers + 1)
        for routes in rng.integers(1, customers + 1, 2)
    )
    child = exchange_routes(receiver, donor, 1, rng)
    assert sorted(np.concatenate([*split_tour(child.tour), child.missing])) == list(range(1, customers + 1))
    assert set(child.missing) <= set(child.disturbed) <= set(range(1, customers + 1))


def test_a_copy_of_the_best_member_does_not_displace_another():
    best, other = (
        make_individual(10, tour_of([1, 2], [3, 4]), 5),
        make_individual(20, tour_of([1, 3], [2, 4]), 5),
    )
    population = Population([best, other], np.zeros((5, 1), np.uint32))
    population.consider(make_individual(10, tour_of([4, 3], [2, 1]), 5), 0.0)
    assert [member.cost for member in population.members] == [10, 20]
    population.consider(make_individual(15, tour_of([1, 4], [2, 3]), 5), 0.0)
    assert [member.cost for member in population.members] == [10, 15]
