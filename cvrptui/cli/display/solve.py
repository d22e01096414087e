"""How `solve` prints its result."""

import json

from cvrptui.api.results.bound_result import BoundResult
from cvrptui.api.results.result import Result
from cvrptui.bounds.rules import describe_unbounded
from cvrptui.cli.display import summary
from cvrptui.cli.output import say, show, warn
from cvrptui.experiment.execute.single import SingleRun
from cvrptui.experiment.execute.wording import record_notice
from cvrptui.experiment.results import ended_badly
from cvrptui.problem.checker import check
from cvrptui.problem.conventions import cost_tolerance
from cvrptui.problem.problem import Problem
from cvrptui.problem.text import counted, format_cost, list_briefly, printable
from cvrptui.report.changes import count_changes, describe_changes, describe_saving
from cvrptui.report.plan import UnservedStop, is_real_fleet
from cvrptui.report.plan_text import describe_spread, describe_unserved
from cvrptui.report.render.terminal import summary_width


def show_result(single: SingleRun, result: Result, as_json: bool, ascii_only: bool) -> None:
    if as_json:
        show(json.dumps(result.as_json()))
    else:
        summary.show_facts(_facts(single, result))
    if result.routes is not None and result.status != "infeasible":
        if not as_json:
            _show_routes(single.problem, result, ascii_only)
            if result.changes and any(result.changes.values()):
                show(f"\n{describe_changes(result.changes, summary_width())}")
        if result.unserved:
            _show_unserved(result.unserved, as_json)
    if result.error and result.status != "cancelled":
        say(f"{'error' if ended_badly(result) else 'warning'}: {result.status}: {result.error}")
    if result.status in ("failed", "timeout") and result.log:
        say("The end of its log:\n" + "\n".join(result.log.splitlines()[-5:]))
    for remark in filter(None, (result.note, record_notice(result))):
        say(f"note: {remark}.")


def advise_on_bound(problem: Problem, result: Result, bound_command: str) -> None:
    """Point to `cvrptui bound` where it has better routes, or where nothing else can judge these."""
    found = result.bound
    if found is None:
        if result.bks is None and result.status == "ok" and not describe_unbounded(problem):
            say(printable(f"This instance has no best-known cost. For a certified gap: {bound_command}"))
    elif _has_better_routes(found, result, problem):
        better = summary.cost_facts(found, problem)["cost"] + (", which is optimal" if found.optimal else "")
        note = f"these are the routes of {result.solver}. The search for the bound found better ones"
        say(printable(f"note: {note}: {better}. To get such routes: {bound_command}"))


def _show_routes(problem: Problem, result: Result, ascii_only: bool) -> None:
    if result.routes:
        summary.show_sketch(problem.instance, result.map.routes, ascii_only)
    if is_real_fleet(problem):
        summary.show_plan(problem.instance, result.plan)
    else:
        summary.list_routes(problem.instance, result.map.routes)


def _show_unserved(unserved: list[UnservedStop], as_json: bool) -> None:
    """Whoever sends the result to a file still hears of the required stops that are left out."""
    reasons = describe_unserved(unserved, summary_width())
    if as_json:
        say(reasons)
        return
    show(f"\n{reasons}")
    if required := [repr(stop["name"]) for stop in unserved if stop["prize"] is None]:
        warn(f"the plan leaves out {counted(len(required), 'required stop')}: {list_briefly(required)}.")


def _has_better_routes(found: BoundResult, result: Result, problem: Problem) -> bool:
    if found.cost is None or result.cost is None or result.status != "ok":
        return found.cost is not None
    left_out = [sum(stop["prize"] is None for stop in each.unserved) for each in (found, result)]
    # The same routes in another order may differ in the last digits of their cost.
    found_rank = problem.fleet.rank(found.vehicles or 0, found.cost + cost_tolerance(found.cost), left_out[0])
    return found_rank < problem.fleet.rank(result.vehicles or 0, result.cost, left_out[1])


def _start_facts(single: SingleRun, result: Result) -> summary.Facts:
    facts = {}
    if single.preferences.balance and result.plan:
        facts["balance"] = describe_spread(single.problem.instance, result.plan)
    if single.earlier and result.start_cost is not None and result.saving is not None:
        facts["saving"] = describe_saving(result.start_cost, result.saving)
        if broken := check(single.problem, single.earlier.solution).violations:
            facts["saving"] += f" and breaks {counted(len(broken), 'rule')}"
    if result.changes:
        facts["changes"] = count_changes(result.changes)
    return facts


def _facts(single: SingleRun, result: Result) -> summary.Facts:
    facts = summary.problem_facts(single.problem)
    facts |= {"solver": f"{result.solver}, seed {result.seed}", "status": result.status}
    facts |= summary.cost_facts(result, single.problem)
    facts |= _start_facts(single, result)
    if result.walk_cost is not None:
        facts["walk"] = f"{format_cost(result.walk_cost)} at the end of the tree walk"
    facts |= summary.gap_facts(result, single.run.instance.reference)
    if result.bound:
        facts |= summary.bound_facts(result, result.bound)
    iterations = "1 iteration" if result.iterations == 1 else f"{result.iterations:,} iterations"
    facts["search"] = f"{result.seconds:.2f} s, {iterations}"
    if result.seconds_to_best is not None:
        facts["search"] += f", best after {result.seconds_to_best:.2f} s"
    if result.bound:
        facts["search"] += f"; then {result.bound.seconds:.2f} s for the bound"
    return facts
