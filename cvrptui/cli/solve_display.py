"""How `solve` prints its result."""

import json
import shutil

from rich.console import Console

from cvrptui.api.result import Result
from cvrptui.cli.output import say, show
from cvrptui.experiment.execute.single import SingleRun
from cvrptui.experiment.execute.wording import record_notice
from cvrptui.experiment.results import ended_badly
from cvrptui.problem.text import counted, format_cost, printable
from cvrptui.report.audit import describe_cost
from cvrptui.sketch import sketch_routes, unicode_supported

_MOST_STOPS_LISTED = 200


def show_result(single: SingleRun, result: Result, as_json: bool, ascii_only: bool) -> None:
    if as_json:
        show(json.dumps(result.as_json()))
    else:
        show(_summary(single, result))
        _show_routes(single, result, ascii_only)
    if result.error and result.status != "cancelled":
        say(f"{'error' if ended_badly(result) else 'warning'}: {result.status}: {result.error}")
    if result.status in ("failed", "timeout") and result.log:
        say("The end of its log:\n" + "\n".join(result.log.splitlines()[-5:]))
    for remark in filter(None, (result.note, record_notice(result))):
        say(f"note: {remark}.")


def _summary(single: SingleRun, result: Result) -> str:
    problem = single.problem
    lines = {
        "instance": f"{result.instance}: {counted(result.customers, 'customer')}, "
        f"rounding {problem.rounding}, fleet {problem.fleet}",
        "solver": f"{result.solver}, seed {result.seed}",
        "status": result.status,
    }
    if rules := problem.describe_rules():
        lines = {"instance": lines["instance"], "rules": ", ".join(rules)} | lines
    if result.cost is not None and result.distance is not None:
        lines["cost"] = describe_cost(result.cost, result.distance, result.vehicles or 0)
    if result.walk_cost is not None:
        lines["walk"] = f"{format_cost(result.walk_cost)} at the end of the tree walk"
    if (reference := single.run.instance.reference) and result.gap is not None:
        known = f"{reference.title}, {format_cost(reference.bks)}"
        lines["gap"] = (
            f"{result.gap:.2f}% to {known}"
            if result.comparable
            else f"[{result.gap:.2f}%] to {known}, which has {reference.fleet} routes: not comparable"
        )
    lines["search"] = f"{result.seconds:.2f} s, {result.iterations:,} iterations"
    if result.seconds_to_best is not None:
        lines["search"] += f", best after {result.seconds_to_best:.2f} s"
    return "\n".join(f"{name:9} {printable(text)}" for name, text in lines.items())


def _show_routes(single: SingleRun, result: Result, ascii_only: bool) -> None:
    if not result.routes or result.status == "infeasible":
        return
    instance = single.problem.instance
    columns, lines = shutil.get_terminal_size()
    console = Console(width=columns)
    sketch = sketch_routes(
        instance,
        result.routes,
        min(columns, 120),
        min(max(lines - 10, 14), 36),
        ascii_only=ascii_only or not unicode_supported(),
        colour=console.is_terminal and not console.no_color,
    )
    with console.capture() as drawn:
        console.print(sketch, crop=True, no_wrap=True)
    show("\n" + "\n".join(line.rstrip() for line in drawn.get().splitlines()) + "\n")
    if instance.customers > _MOST_STOPS_LISTED:
        return
    for number, route in enumerate(result.routes, start=1):
        stops = (
            " > ".join(instance.labels[stop] for stop in route)
            if instance.labels
            else " ".join(map(str, route))
        )
        show(printable(f"Route #{number}: {stops}"))
