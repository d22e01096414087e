"""How `bound` prints its result."""

import json

from cvrptui.api.bounding import BoundSearch
from cvrptui.api.results.bound_result import BoundResult
from cvrptui.cli.display import summary
from cvrptui.cli.output import say, show
from cvrptui.report.plan import is_real_fleet
from cvrptui.report.plan_text import describe_unserved
from cvrptui.report.render.terminal import summary_width

_ERRORS = {
    "infeasible": "it is proven that no solution keeps every rule. "
    "Allow more vehicles, or relax a limit on the routes.",
    "no_solution": "no solution that keeps every rule was found, though one may exist. "
    "Try more --seconds, give one with --start, or relax a rule.",
}


def show_bound(search: BoundSearch, result: BoundResult, as_json: bool) -> None:
    if as_json:
        show(json.dumps(result.as_json()))
    else:
        summary.show_facts(
            summary.problem_facts(search.problem)
            | {"status": result.status}
            | summary.cost_facts(result, search.problem)
            | summary.gap_facts(result, search.reference)
            | summary.bound_facts(result, result)
            | {"search": f"{result.seconds:.2f} s, {result.stage}"}
        )
        if result.routes and is_real_fleet(search.problem):
            summary.show_plan(search.problem.instance, result.plan)
        else:
            summary.list_routes(search.problem.instance, result.routes or [])
        if result.unserved:
            show(f"\n{describe_unserved(result.unserved, summary_width())}")
    if result.status in _ERRORS:
        say(f"error: {_ERRORS[result.status]}")
