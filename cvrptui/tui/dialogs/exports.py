"""The dialogs that write a solution, a pool or a batch's tables to a file."""

import json
from pathlib import Path

from cvrptui.experiment.results import RunRow, alternative_class
from cvrptui.experiment.storage.batch import Batch
from cvrptui.formats.atomic import write_atomically
from cvrptui.methods.attempt import Alternative
from cvrptui.problem.text import file_stem
from cvrptui.report.export import SUFFIXES, export_solution
from cvrptui.report.render.table import Column, Format, ReportTable, to_csv
from cvrptui.tui.dialogs.save_as import SaveAs
from cvrptui.tui.model.solution import ShownSolution

_REPORT_FORMATS: dict[str, Format] = {
    ".md": "md",
    ".csv": "csv",
    ".tex": "latex",
    ".html": "html",
    ".txt": "text",
}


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


def make_report_dialog(folder: Path, workspace: Path) -> SaveAs:
    def write(path: Path) -> None:
        # Imported late, since Polars is slow to load.
        from cvrptui.papers import report_preface
        from cvrptui.report.document import render_report

        batch = Batch(folder)
        write_atomically(
            path, render_report(batch, _REPORT_FORMATS[path.suffix.lower()], report_preface(batch))
        )

    stem, hint = f"exports/{file_stem(folder.name)}", "As cvrptui report writes it."
    return SaveAs(workspace, "Export the tables", stem, list(_REPORT_FORMATS), write, hint)
