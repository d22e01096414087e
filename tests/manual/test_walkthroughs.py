"""Follows each walk-through as a reader would: saves its files, types its commands, and reads the output.

Only the budgets differ from the page, so that this is quick.
"""

import csv
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import openpyxl
import polars as pl
import pytest
from commands import run_command
from town import write_ways

import cvrptui
from cvrptui.experiment.storage.continuing import preparing
from cvrptui.roads.network import CREDIT

DOCS = Path(__file__).parents[2] / "docs"
# A block of code, with the file that the sentence before it names, if it names one.
BLOCK = re.compile(
    r"(?:(?:ave this as|add this to)\s`(\S+)`:\n\n)?^```(\w+)\n(.*?)^```", re.DOTALL | re.MULTILINE
)
FIRST_MATCH = {"A-n3*": "A-n32-k5", "A-n4*": "A-n44-k6", "B-n3*": "B-n31-k5"}
CHEAPER = {
    "bound": ["--seconds", "2"],
    "solve": ["--seconds", "0.3"],
    "batch": ["--workers", "1"],
    "tune": ["--workers", "1"],
    "reproduce": ["--workers", "1"],
}


def shrink(grid):
    """One instance and one seed. The papers' methods end by themselves, and soon on their first instance."""
    first = grid.instances[0]
    first = first.model_copy(update={"use": FIRST_MATCH.get(first.use, first.use)})
    solvers = [
        table
        | {"seeds": 1}
        | ({"iterations": min(table["iterations"], 1000)} if "iterations" in table else {})
        for table in grid.solver
    ]
    return grid.model_copy(update={"instances": [first], "solver": solvers, "seconds": grid.seconds and 0.2})


@pytest.fixture
def follow(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    prepare = preparing.prepare
    monkeypatch.setattr(preparing, "prepare", lambda grid, *a, **k: prepare(shrink(grid), *a, **k))

    def type_command(line):
        program, *arguments = shlex.split(line)
        if program == "cd":
            monkeypatch.chdir(*arguments)
            return ""
        if program == "cp":
            shutil.copy(*arguments)
            return ""
        if program == "pdflatex":
            if not shutil.which(program):
                pytest.skip("needs pdflatex")
            return subprocess.run(
                [program, "-halt-on-error", *arguments], check=True, text=True, capture_output=True
            ).stdout
        assert program == "cvrptui"
        done = run_command(*arguments, *CHEAPER.get(arguments[0], []))
        assert done.returncode == 0, f"{line}\n{done.stderr}"
        return done.stdout

    def follow_page(name):
        outputs = []
        for file, language, text in BLOCK.findall((DOCS / name).read_text(encoding="utf-8")):
            if file:
                with Path(file).open("a", encoding="utf-8") as saved:
                    saved.write(text.replace("trials = 20", "trials = 2\ntest_seeds = 1"))
            elif language == "sh":
                outputs += map(type_command, text.replace("\\\n", "").splitlines())
            elif language == "text":
                assert text in outputs[-1]
        return "".join(outputs)

    return follow_page


def test_planning_routes_leads_to_a_workbook_and_to_routes_within_two_hours(follow):
    follow("plan-routes.md")
    stops = list(openpyxl.load_workbook("routes.xlsx")["Stops"].values)
    assert any({"Stadium", "555 0106"} <= set(row) for row in stops)
    assert 60 < pl.read_csv("timed.csv")["time"].max() <= 120


def test_planning_routes_goes_on_to_real_roads(command, road_cache):
    """This step needs a map, so its block is marked `shell`, which `follow` passes over."""
    blocks = BLOCK.findall((DOCS / "plan-routes.md").read_text(encoding="utf-8"))
    first_block = {language: text for _, language, text in reversed(blocks)}
    Path("orders.csv").write_text(first_block["csv"], encoding="utf-8")
    _, *rows = csv.reader(first_block["csv"].splitlines())
    depot, *stops = [(float(row[1]), float(row[2])) for row in rows]
    write_ways(Path("oberbayern-latest.osm.pbf"), [([depot, stop], {"highway": "primary"}) for stop in stops])
    _, *arguments = shlex.split(first_block["shell"].replace("\\\n", ""))
    done = command(*arguments, "--iterations", 200)
    assert done.returncode == 0, done.stderr
    assert re.search(r"Stadium\s+(08|09|10|11):\d\d", done.stdout)
    assert CREDIT in Path("roads.svg").read_text(encoding="utf-8")


def test_comparing_a_solver_leads_to_a_latex_table(follow):
    follow("compare-solver.md")
    table = Path("gaps.tex").read_text(encoding="utf-8")
    assert re.search(r"mine & ruin-recreate & pyvrp.*A-n32-k5 & 784 & \d", table, re.DOTALL)
    assert "Mine against the best" in Path("report.html").read_text(encoding="utf-8")
    assert r"\begin{document}" in Path("report.tex").read_text(encoding="utf-8")


def test_a_papers_experiments_lead_to_compiled_tables_with_the_baselines_run_once(follow):
    assert "Tuning of mine:solve" in follow("experiments.md")
    assert re.search(
        r"{cws}.*{ruin-recreate}.*{tuned}.*B-n31-k5 & 672", Path("costs.tex").read_text(), re.DOTALL
    )
    assert "no noise & " in Path("ablation.tex").read_text()
    assert "undefined" not in Path("paper.log").read_text(errors="replace")
    assert "cws" not in cvrptui.load_results("ablation")["solver"]


def test_reproducing_a_paper_leads_to_verdicts_and_a_variation(follow):
    assert "Undecided" in follow("reproduce-paper.md")
    for batch in ("demirci-quick", "demirci"):
        assert "Table VII" in Path("runs", batch, "reproduction.md").read_text(encoding="utf-8")
    assert cvrptui.load_results("rollouts")["status"].to_list() == ["ok", "ok"]


def test_the_examples_of_real_fleets_run_and_leave_out_what_does_not_fit(follow):
    assert "no room left" in follow("fleets.md")
    stops = list(openpyxl.load_workbook("routes.xlsx")["Stops"].values)
    assert any("Market hall" in row and "Fridge van" in row for row in stops)


def test_two_days_lead_to_sheets_on_which_the_vans_keep_their_routes(follow):
    follow("daily-plan.md")
    sheets = Path("sheets.html").read_text(encoding="utf-8")
    assert re.findall("<h2>(.*)</h2>", sheets) == ["Route 1: Ada", "Route 2: Bo", "Route 3: Cy"]
    assert "555 0108" in sheets
