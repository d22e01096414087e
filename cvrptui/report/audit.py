"""All that can be said about a solution from elsewhere: what `cvrptui check` prints."""

from dataclasses import dataclass, replace

from cvrptui.formats.solution import WrittenSolution
from cvrptui.formats.stop_names import number_stops
from cvrptui.library.reference import Reference
from cvrptui.problem.arrays import Routes
from cvrptui.problem.checker import check
from cvrptui.problem.checker.violations import Violation
from cvrptui.problem.conventions import ROUNDINGS, Rounding
from cvrptui.problem.problem import Problem
from cvrptui.problem.text import counted, format_amount, format_cost, printable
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
    distance: float  # the cost without that of the vehicles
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


def audit(problem: Problem, reference: Reference | None, solution: WrittenSolution) -> Audit:
    routes, unknown_names = number_stops(problem.instance, solution)
    solution = solution._replace(routes=routes)
    strangers = [
        Violation("unknown_stop", f"the instance has no stop named {name!r}, or not that many")
        for name in unknown_names
    ]
    verdicts = {rule: check(replace(problem, rounding=rule), solution.routes) for rule in ROUNDINGS}
    verdict, costs = verdicts[problem.rounding], {rule: each.cost for rule, each in verdicts.items()}
    verdict = replace(verdict, violations=strangers + verdict.violations)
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
        stated_cost=solution.stated_cost,
        vehicles=verdict.vehicles,
        bks=reference.bks if reference else None,
        gap=reference.gap(verdict.cost) if reference and not verdict.faults else None,
        comparable=not verdict.faults and (reference is None or reference.comparable(verdict.vehicles)),
        violations=[*verdict.messages, *_misstatement(solution, costs, problem.rounding)],
        routes=solution.routes,
        loads=verdict.loads,
        lengths=verdict.lengths,
    )


def audit_text(result: Audit) -> str:
    misstated = result.feasible and result.violations
    lines = {
        "instance": f"{printable(result.instance)}: {counted(result.customers, 'customer')}, "
        f"capacity {format_amount(result.capacity)}, rounding {result.rounding}, fleet {result.fleet}",
        "status": "the routes are feasible, but the stated cost is wrong" if misstated else result.status,
        "cost": describe_cost(result.cost, result.distance, result.vehicles),
        "costs": ", ".join(f"{rule} {format_cost(cost)}" for rule, cost in result.costs.items()),
    }
    if result.rules:
        lines = {"instance": lines["instance"], "rules": ", ".join(result.rules)} | lines
    if result.bks is not None and result.gap is not None:
        gap, known = f"{round(result.gap, 2) + 0:.2f}%", f"the best known, {format_cost(result.bks)}"
        lines["gap"] = f"{gap} to {known}" if result.comparable else f"[{gap}] to {known}: not comparable"
    parts = ["\n".join(f"{name:9} {text}" for name, text in lines.items()), _route_table(result)]
    if result.violations:
        heading = counted(len(result.violations), "violation")
        parts.append(
            "\n".join([f"{heading}:", *(f"- {printable(violation)}" for violation in result.violations)])
        )
    return "\n\n".join(parts)


def describe_cost(cost: float, distance: float, vehicles: int) -> str:
    text = f"{format_cost(cost)} with {counted(vehicles, 'vehicle')}"
    return text if cost == distance else f"{text}, of which {format_cost(distance)} is distance"


def _misstatement(solution: WrittenSolution, costs: dict[Rounding, float], rounding: Rounding) -> list[str]:
    if solution.stated_cost is None or solution.agrees_with(costs[rounding]):
        return []
    fitting = [rule for rule, cost in costs.items() if solution.agrees_with(cost)]
    hint = f" (it would be right with --rounding {fitting[0]})" if fitting else ""
    stated, true = format_amount(solution.stated_cost), format_cost(costs[rounding])
    return [f"the stated cost is {stated}, but the routes cost {true}{hint}"]


def _route_table(result: Audit) -> str:
    rows = [
        [str(n + 1), str(len(route)), format_amount(result.loads[n]), format_cost(result.lengths[n])]
        for n, route in enumerate(result.routes)
    ]
    return to_text(ReportTable("", [Column(name) for name in ("Route", "Stops", "Load", "Length")], rows))
