"""All that can be said about a solution from elsewhere: what `cvrptui check` prints."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from cvrptui.formats.solution import WrittenSolution
from cvrptui.formats.stop_names import match_solution
from cvrptui.formats.written_vehicles import numbers_in_plan
from cvrptui.library.reference import Reference
from cvrptui.problem.arrays import Routes
from cvrptui.problem.checker import check
from cvrptui.problem.checker.violations import Violation
from cvrptui.problem.conventions import ROUNDINGS, Rounding
from cvrptui.problem.problem import Problem
from cvrptui.problem.text import counted, format_amount, format_cost, printable
from cvrptui.report.plan import PlannedRoute, UnservedStop, is_real_fleet, plan_of, unserved_of
from cvrptui.report.plan_text import describe_cost, describe_unserved, plan_table
from cvrptui.report.render.table import Column, ReportTable, to_text


@dataclass(frozen=True)
class Audit:
    """The checker's findings on one solution. `cvrptui check --json` prints these fields."""

    instance: str
    customers: int
    capacity: float
    rounding: Rounding
    fleet: str
    rules: list[str]  # the other route rules in force, in words
    status: str  # of the routes, whatever cost is stated for them
    feasible: bool
    cost: float
    distance: float  # of all routes
    costs: dict[Rounding, float]  # under each rounding rule
    stated_cost: float | None
    vehicles: int
    bks: float | None
    gap: float | None  # None for infeasible routes too
    comparable: bool
    violations: list[str]  # a wrong stated cost among them
    routes: Routes
    loads: list[float]
    lengths: list[float]
    plan: list[PlannedRoute] = field(default_factory=list, repr=False)
    unserved: list[UnservedStop] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)  # about the data
    real_fleet: bool = False  # whether vehicles, trips or times matter
    stated_scale: float | None = None  # the factor by which the stated cost is the cost, if it is right


def audit(
    problem: Problem, reference: Reference | None, written: WrittenSolution, warnings: Sequence[str] = ()
) -> Audit:
    solution, unknown_stops, unknown_vehicles = match_solution(problem.instance, written)
    strangers = [
        Violation("unknown_stop", f"the instance has no stop named {name!r}, or not that many")
        for name, _ in unknown_stops
    ]
    strangers += (
        Violation("fleet", f"route {number} is driven by {name!r}, which is not in the fleet", number)
        for number, name in unknown_vehicles.items()
    )
    verdicts = {rule: check(replace(problem, rounding=rule), solution) for rule in ROUNDINGS}
    verdict, costs = verdicts[problem.rounding], {rule: each.cost for rule, each in verdicts.items()}
    verdict = replace(verdict, violations=strangers + verdict.violations)
    scales = {rule: _stated_scale(problem, written, cost) for rule, cost in costs.items()}
    return Audit(
        instance=problem.instance.name,
        customers=problem.instance.customers,
        capacity=problem.instance.capacity,
        rounding=problem.rounding,
        fleet=str(problem.fleet),
        rules=problem.describe_rules(),
        status=verdict.status,
        feasible=verdict.status == "ok",
        cost=verdict.cost,
        distance=verdict.distance,
        costs=costs,
        stated_cost=written.stated_cost,
        vehicles=verdict.vehicles,
        bks=reference.bks if reference else None,
        gap=reference.gap(verdict.cost) if reference and not verdict.faults else None,
        comparable=not verdict.faults
        and (reference is None or reference.comparable(verdict.vehicles, verdict.left_out)),
        violations=[*verdict.messages, *_misstatement(written, verdict.cost, scales, problem.rounding)],
        routes=solution.customer_lists,
        loads=verdict.loads,
        lengths=verdict.lengths,
        plan=plan_of(problem.instance, verdict),
        unserved=unserved_of(problem, verdict, searched=False),
        warnings=list(warnings),
        real_fleet=is_real_fleet(problem),
        stated_scale=None if written.stated_cost is None else scales[problem.rounding],
    )


def audit_text(result: Audit) -> str:
    misstated = result.feasible and result.violations
    capacity = "" if result.real_fleet else f"capacity {format_amount(result.capacity)}, "
    lines = {
        "instance": f"{printable(result.instance)}: {counted(result.customers, 'customer')}, "
        f"{capacity}rounding {result.rounding}, fleet {result.fleet}",
        "status": "the routes are feasible, but the stated cost is wrong" if misstated else result.status,
        "cost": describe_cost(result.cost, result.distance, result.vehicles, plain=not result.real_fleet),
        "costs": ", ".join(f"{rule} {format_cost(cost)}" for rule, cost in result.costs.items()),
    }
    if result.rules:
        lines = {"instance": lines["instance"], "rules": ", ".join(result.rules)} | lines
    if result.stated_cost is not None and result.stated_scale not in (None, 1):
        lines["stated"] = (
            f"{format_amount(result.stated_cost)}, which is the cost times {result.stated_scale:g}"
        )
    if result.bks is not None and result.gap is not None:
        gap, known = f"{round(result.gap, 2) + 0:.2f}%", f"the best known, {format_cost(result.bks)}"
        lines["gap"] = f"{gap} to {known}" if result.comparable else f"[{gap}] to {known}: not comparable"
    parts = ["\n".join(f"{name:9} {text}" for name, text in lines.items())]
    parts.append(plan_table(result.plan) if result.real_fleet else _route_table(result))
    if result.real_fleet and result.unserved:
        parts.append(describe_unserved(result.unserved))
    if result.violations:
        heading = counted(len(result.violations), "violation")
        parts.append(
            "\n".join([f"{heading}:", *(f"- {printable(violation)}" for violation in result.violations)])
        )
    return "\n\n".join(parts)


def _stated_scale(problem: Problem, written: WrittenSolution, cost: float) -> float | None:
    """None if the stated cost is wrong. Only the benchmarks of real fleets state theirs at another scale."""
    if is_real_fleet(problem) and not problem.instance.has_clock:
        return written.scale_of(cost)
    return 1.0 if written.agrees_with(cost) else None


def _misstatement(
    written: WrittenSolution, cost: float, scales: dict[Rounding, float | None], rounding: Rounding
) -> list[str]:
    if written.stated_cost is None or scales[rounding]:
        return []
    fitting = [rule for rule, scale in scales.items() if scale]
    hint = f" (it would be right with --rounding {fitting[0]})" if fitting else ""
    stated = format_amount(written.stated_cost)
    return [f"the stated cost is {stated}, but the routes cost {format_cost(cost)}{hint}"]


def _route_table(result: Audit) -> str:
    numbers = numbers_in_plan(result.plan, result.routes)
    rows = [
        [str(numbers[n]), str(len(route)), format_amount(result.loads[n]), format_cost(result.lengths[n])]
        for n, route in enumerate(result.routes)
    ]
    return to_text(ReportTable("", [Column(name) for name in ("Route", "Stops", "Load", "Length")], rows))
