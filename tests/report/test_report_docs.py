"""The pages on reports and own solvers stay true."""

import re
from pathlib import Path

from made_up_batches import made_up

import cvrptui
from cvrptui.report.analysis.batch_analysis import Analysis
from cvrptui.report.tables.contents import TABLES

ROOT = Path(__file__).parents[2]


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def blocks(name, language):
    return re.findall(rf"```{language}\n(.*?)```", page(name), re.DOTALL)


def test_the_function_on_the_page_works(tmp_path):
    (tmp_path / "mine.py").write_text(blocks("own-solvers.md", "python")[0])
    result = cvrptui.solve("E-n13-k4", "mine:solve", folder=str(tmp_path), fleet="free", reverse=True)
    assert (result.status, result.routes[0]) == ("ok", [12])


def test_every_table_and_column_is_documented(tmp_path):
    columns = Analysis(made_up(tmp_path / "b", lambda run: None)).summary.columns
    assert [name for name in [*TABLES, *columns] if f"`{name}`" not in page("reports.md")] == []
