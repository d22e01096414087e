"""What there is to say about a run, in words."""

import json

from textual.content import Content

from cvrptui.experiment.execute.launching import repeat_command
from cvrptui.problem.errors import InputError
from cvrptui.problem.text import format_duration
from cvrptui.tui import spelling
from cvrptui.tui.model.feed import RunEntry
from cvrptui.tui.model.settings import spell
from cvrptui.tui.theme import Toned, content, facts


def command_for(entry: RunEntry) -> str:
    try:
        return repeat_command(entry.run)
    except InputError as error:  # the method is not installed here
        return f"# {error}"


def describe_run(entry: RunEntry, command: str, warnings: list[str]) -> Content:
    row, reference = entry.row, entry.run.instance.reference
    best_at = "" if row.seconds_to_best is None else format_duration(row.seconds_to_best)
    outcome: dict[str, str | Toned] = {
        "Error": Toned(row.error or "", "error"),
        "Note": Toned(row.note or "", "warning"),
        "Warning": Toned(" ".join(warnings), "warning"),
        "BKS": spelling.cost(reference.bks) + ", optimal" * reference.optimal if reference else "none known",
        "Rounding": row.rounding,
        "Fleet": row.fleet,
        "Time": format_duration(row.seconds),
        "Best at": best_at,
        "Iterations": f"{row.iterations:,}",
        "Speed": spelling.speed(row),
        "Walk's end": spelling.cost(row.walk_cost),
        **{name: f"{value:,.6g}" for name, value in json.loads(row.stats).items()},
    }
    settings = {"method": row.method, **{key: spell(value) for key, value in entry.run.solver.params.items()}}
    return Content("\n\n").join([content(Toned(command, "primary")), facts(outcome), facts(settings)])
