from dataclasses import replace

import numpy as np
import pytest

from cvrptui.bounds.certificate import FalseBoundError, LowerBound, format_certified_gap, format_lower_bound
from cvrptui.bounds.model import network
from cvrptui.bounds.pricing import pricer
from cvrptui.bounds.search import compute_bound
from cvrptui.library.generating import generate
from cvrptui.library.loading import load_instance
from cvrptui.library.reference import apply_conventions
from cvrptui.problem.checker import check
from cvrptui.problem.conventions import Fleet
from cvrptui.problem.instance import Instance
from cvrptui.problem.problem import Problem


def generated(customers):
    return Problem(generate(customers, depot="central", layout="random", route_size=6), "round")


@pytest.mark.parametrize("name", ["A/A-n33-k6", "B/B-n35-k5", "E/E-n30-k3", "P/P-n22-k8"])
def test_a_published_optimum_is_proven(cvrplib, name):
    problem, reference = apply_conventions(load_instance(cvrplib / f"{name}.vrp", {}))
    report = compute_bound(problem, 100)
    assert report.certificate.optimal
    assert report.bound.cost == check(problem, report.routes).cost == reference.bks


def test_the_bound_only_rises_and_the_cost_only_falls():
    reports = []
    last = compute_bound(generated(60), 1, on_progress=reports.append)
    bounds = [report.bound.cost for report in reports]
    costs = [report.cost for report in reports if report.cost]
    assert bounds == sorted(bounds)
    assert costs == sorted(costs, reverse=True)
    assert 0 < bounds[0] < last.bound.cost <= last.cost
    assert reports[-1] == last


def test_a_cancelled_search_keeps_its_solution_and_its_bound():
    problem, stages = generated(100), []
    report = compute_bound(
        problem,
        5,
        on_progress=lambda report: stages.append(report.stage),
        cancelled=lambda: "raising the bound" in stages,
    )
    assert report.stage == "cancelled"
    assert 0.5 * report.cost < report.bound.cost < report.cost == check(problem, report.routes).cost


def test_an_instance_too_large_for_labelling_gets_the_quick_bound(monkeypatch):
    monkeypatch.setattr(network, "_MOST_CUSTOMERS", 10)
    report = compute_bound(generated(100), 0.3)
    assert report.stage == "the time is up"
    assert 0.5 * report.cost < report.bound.cost < 0.97 * report.cost


def test_labelling_that_runs_out_of_room_gives_no_bound(monkeypatch):
    problem = generated(40)
    monkeypatch.setattr(network, "_MOST_CUSTOMERS", 10)
    quick = compute_bound(problem, 0.3).bound
    monkeypatch.undo()
    monkeypatch.setattr(pricer, "_MOST_LABELS", 30)
    assert compute_bound(problem, 0.3).bound == quick


def test_with_the_fewest_routes_first_the_bound_covers_only_so_many_routes():
    # Two heavy customers lie east of the depot and two light ones west, so three routes are shortest.
    instance = Instance([0, 6, 6, 4, 4], 10, [[0, 0], [50, 0], [50, 0], [-50, 0], [-50, 0]])
    bound = compute_bound(Problem(instance, "round", Fleet(fewest=True)), 100).bound
    assert bound == LowerBound(400, min_routes=2, max_routes=2)
    assert bound.certify(400, routes=2).optimal
    assert bound.certify(300, routes=3).certified_gap is None


def test_orders_that_fit_in_total_but_cannot_be_packed_are_proven_to_have_no_solution():
    instance = Instance([0, 5, 4, 4, 4, 3], 10, np.arange(12).reshape(6, 2))
    report = compute_bound(Problem(instance, "exact", Fleet(2)), 100)
    assert report.infeasible
    assert report.routes is None


def test_an_instance_without_customers_is_solved():
    assert compute_bound(Problem(Instance([0], 1, [[0, 0]])), 1).certificate.optimal


def test_a_solution_below_a_bound_is_our_own_fault():
    with pytest.raises(FalseBoundError, match="fault in cvrptui"):
        LowerBound(100).certify(99.99, routes=3)


def test_printed_figures_promise_no_more_than_the_numbers():
    assert (format_lower_bound(12.349), format_certified_gap(0.801)) == ("12.34", "0.81%")


@pytest.mark.parametrize("fleet", [Fleet(), Fleet(5, exact=True)])
def test_a_cost_for_each_vehicle_does_not_stall_the_bound(cvrplib, fleet):
    instance = replace(load_instance(cvrplib / "A/A-n32-k5.vrp", {}), vehicle_cost=1000)
    report = compute_bound(Problem(instance, "round", fleet), 100)
    assert report.bound.cost == report.cost == 5784
