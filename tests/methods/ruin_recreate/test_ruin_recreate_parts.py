"""The steps of the default solver that a valid final solution would not vouch for."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from methods.small_problems import benchmark, problems, random_problem

from cvrptui.methods.ruin_recreate.modelling.neighbours import NeighbourFinder
from cvrptui.methods.ruin_recreate.modelling.subproblem import contract, expand
from cvrptui.methods.ruin_recreate.modelling.tours import join, split
from cvrptui.methods.ruin_recreate.search.annealer import Annealer
from cvrptui.methods.ruin_recreate.search.crossover import exchange_routes, parent_of
from cvrptui.methods.ruin_recreate.search.initial import savings_routes
from cvrptui.methods.ruin_recreate.search.population import Population
from cvrptui.methods.ruin_recreate.settings import Settings
from cvrptui.problem.checker import check
from cvrptui.problem.instance import Instance
from cvrptui.problem.problem import Problem

seeds = st.integers(0, 10**6)


def tour_of(*routes):
    return join([np.array(route, np.uint32) for route in routes])


def verdict_of(problem, routes):
    return check(problem, [route.tolist() for route in routes])


@given(problem=problems)
def test_the_first_solution_breaks_no_limit(problem):
    assert not verdict_of(problem, savings_routes(problem)).faults


def test_the_first_solution_is_near_that_of_the_full_savings_list():
    problem = benchmark("A-n80-k10")
    assert verdict_of(problem, savings_routes(problem)).cost < 1.08 * 1763


@pytest.mark.parametrize("metric", ["euclidean", "manhattan", "maximum", "great-circle"])
def test_the_tree_finds_the_nearest_customers(metric):
    points = np.random.default_rng(1).uniform((-80, -180), (80, 180), (2001, 2))
    problem, customers = Problem(Instance(np.zeros(2001), 1, points, metric=metric)), np.arange(1, 2001)
    expected = problem.distances(customers[:50, None], customers).argsort(axis=1)[:, :9] + 1
    assert (NeighbourFinder(problem, customers).nearest(customers[:50], 9) == expected).all()


@given(seed=seeds, asymmetric=st.booleans(), limited=st.booleans())
def test_a_gain_in_a_region_is_the_same_gain_in_the_whole(seed, asymmetric, limited):
    problem, random = random_problem(seed, 60, asymmetric, limited), np.random.default_rng(seed)
    routes = savings_routes(problem)
    tour = join(routes)
    region = contract(problem, tour, random.random(len(tour)) < 0.3, 20.0, range(1, len(routes) + 2))
    annealer = Annealer(region.model, Settings(), 20.0, random)
    annealer.restart(region.tour, region.tour[:0])
    before = annealer.current().length
    annealer.cool(0.5, 0.5, 2000)
    after = annealer.current()
    verdict = verdict_of(problem, expand(region, after.tour))
    assert not verdict.faults
    assert verdict.cost - verdict_of(problem, routes).cost == pytest.approx(after.length - before, abs=1e-4)


def test_a_stretch_may_be_turned_round_but_not_parted():
    tour = tour_of([1, 2, 3, 4, 5])
    region = contract(random_problem(1, 5), tour, tour == 5, 1.0, range(1, 2))
    assert region.nodes.tolist() == [0, 5, 1, 4]
    assert expand(region, tour_of([1, 3, 2]))[0].tolist() == [5, 4, 3, 2, 1]
    assert expand(region, tour_of([2, 1, 3])) is None


@given(seed=seeds, customers=st.integers(1, 40))
def test_a_child_has_or_lacks_each_customer_once(seed, customers):
    random = np.random.default_rng(seed)
    receiver, donor = (
        parent_of(0, tour_of(*np.array_split(random.permutation(customers) + 1, routes)), customers + 1)
        for routes in random.integers(1, customers + 1, 2)
    )
    child = exchange_routes(receiver, donor, 1, random)
    assert sorted(np.concatenate([*split(child.tour), child.missing])) == list(range(1, customers + 1))
    assert set(child.missing) <= set(child.disturbed) <= set(range(1, customers + 1))


def test_a_copy_of_the_best_member_does_not_displace_another():
    best, other = parent_of(10, tour_of([1, 2], [3, 4]), 5), parent_of(20, tour_of([1, 3], [2, 4]), 5)
    population = Population([best, other], np.zeros((5, 1), np.uint32))
    population.consider(parent_of(10, tour_of([4, 3], [2, 1]), 5), 0.0)
    assert [member.length for member in population.members] == [10, 20]
    population.consider(parent_of(15, tour_of([1, 4], [2, 3]), 5), 0.0)
    assert [member.length for member in population.members] == [10, 15]
