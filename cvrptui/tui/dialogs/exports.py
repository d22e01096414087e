"""The dialogs that write a solution, a pool or a batch's tables to a file."""

import json
from pathlib import Path

from cvrptui.experiment.results import RunRow, alternative_class
from cvrptui.formats.atomic import write_atomically
from cvrptui.methods.attempt import Alternative
from cvrptui.problem.text import file_stem
from cvrptui.report.export import SUFFIXES, export_solution
from cvrptui.report.render.table import Column, ReportTable, to_csv
from cvrptui.tui.dialogs.save_as import SaveAs
from cvrptui.tui.model.solution import ShownSolution

REPORT_SUFFIXES = [".md", ".csv", ".tex", ".html", ".txt"]


def make_solution_dialog(shown: ShownSolution, workspace: Path) -> SaveAs:
    def write(path: Path) -> None:
        row = shown.row
        record = row.as_dict() | {"params": json.loads(row.params), "stats": json.loads(row.stats)}
        export_solution(path, shown.problem, shown.solution, record)

    stem = f"exports/{file_stem(shown.row.instance)}_{file_stem(shown.title.replace(', seed ', '_seed'))}"
    hint = "XLSX and CSV list every stop. GeoJSON needs latitudes and longitudes."
    return SaveAs(workspace, "Export the solution", stem, SUFFIXES, write, hint)


def make_pool_dialog(row: RunRow, pool: list[Alternative], workspace: Path) -> SaveAs:
    def write(path: Path) -> None:
        records = [{"class": alternative_class(pooled.cost, row.bks), **pooled._asdict()} for pooled in pool]
        cells = [list(map(str, record.values())) for record in records]
        table = ReportTable("", list(map(Column, records[0])), cells)
        write_atomically(
            path, (to_csv(table) if path.suffix.lower() == ".csv" else json.dumps(records)) + "\n"
        )

    return SaveAs(
        workspace, "Export the pool", f"exports/{file_stem(row.instance)}_pool", [".csv", ".json"], write
    )


def make_report_dialog(folders: list[Path], workspace: Path) -> SaveAs:
    def write(path: Path) -> None:
        from cvrptui.api.reports import write_report  # imported late, for a quick start

        write_report(folders, path)

    stem, hint = f"exports/{file_stem('+'.join(f.name for f in folders))}", "As cvrptui report writes it."
    return SaveAs(workspace, "Export the tables", stem, REPORT_SUFFIXES, write, hint)
