import base64
import csv
import re
import shutil
import subprocess
from dataclasses import replace
from xml.etree import ElementTree

import pytest
from made_up_batches import AWKWARD, ended, in_memory, labelled, made_up, render_report, words

from cvrptui.api import reports
from cvrptui.problem.errors import InputError
from cvrptui.problem.instance import Instance
from cvrptui.problem.problem import Problem
from cvrptui.report import document
from cvrptui.report.analysis.batch_analysis import Analysis
from cvrptui.report.render import plotting
from cvrptui.report.render.route_map import route_map
from cvrptui.report.tables.contents import introduction

FORMATS = ["text", "md", "csv", "latex", "html"]


@pytest.fixture
def batch(tmp_path):
    def outcome(run):
        return ended(run, (0.1, 420), 380 + run.seed, status="failed" if run.seed == 3 else "ok")

    instances = [{"use": "E-n22-k4", "name": AWKWARD}, "E-n31-k7"]
    grid = {"instances": instances, "solver": labelled(AWKWARD, "_b"), "seeds": 3, "skip_missing": True}
    return made_up(tmp_path / "batch", outcome, title=AWKWARD, **grid)


def images(html):
    return [base64.b64decode(data) for data in re.findall(r'src="data:image/svg\+xml;base64,([^"]*)"', html)]


def test_the_text_report_has_what_stands_behind_the_numbers(batch):
    text = render_report(batch, "text")
    for part in (
        "Counted: 4 of 6",
        "it failed",
        "not installed",
        "exactly the benchmark's k",
        "10 s",
        "numba",
    ):
        assert part in text
    assert "\x1b" not in text


def test_the_conventions_name_the_users_own_fleet_rules_and_best_known_cost(tmp_path):
    own = {"use": "E-n22-k4", "fleet": "exactly 5", "open_routes": True, "max_stops": 7, "bks": 300}
    batch = made_up(tmp_path / "b", lambda run: None, instances=[own, "E-n23-k3"])
    assert list(
        csv.reader(reports.write_report(batch.folder, table="conventions", format="csv").text.splitlines())
    ) == [
        ["Rounding", "Fleet", "Gaps to", "Instances", "Route rules"],
        ["round", "exactly 5", "the user's own best known", "1", "open routes; at most 7 stops on a route"],
        ["round", "exactly the benchmark's k", "BKS", "1", "none"],
    ]


def test_missing_the_users_own_fleet_is_a_problem_and_missing_a_benchmarks_is_not(tmp_path):
    instances = [{"use": "E-n22-k4", "fleet": "exactly 5"}, "E-n23-k3"]
    batch = made_up(tmp_path / "b", lambda run: ended(run, 600, status="fleet_missed"), instances=instances)
    problems = reports.write_report(batch.folder, table="problems").text
    assert words(problems, "1") == ["1", "a", "fleet_missed", "1", "E-n22-k4,", "seed", "1"]
    assert batch.status().bad == 1


def test_the_report_says_when_its_runs_come_from_several_versions():
    batch = in_memory(lambda run: ended(run, 380), seeds=3)
    assert "versions" not in " ".join(introduction(Analysis(batch)))
    key, row = next(iter(batch.rows.items()))
    batch.rows[key] = replace(row, version="0.0.1")
    expected = f"The runs were made by several versions of cvrptui: 1 run by 0.0.1, 2 runs by {row.version}."
    assert expected in introduction(Analysis(batch))


def test_the_html_page_is_whole_in_itself(batch):
    html = render_report(batch, "html")
    assert "<script>a" not in html
    assert set(re.findall(r'(?:src|href)="(data:|.)', html)) == {"#", "data:"}
    assert [ElementTree.fromstring(image).tag[-3:] for image in images(html)] == ["svg"] * 7


def test_without_the_plot_extra_the_page_keeps_its_maps(batch, monkeypatch, tmp_path):
    monkeypatch.setattr(plotting, "find_spec", lambda name: None)
    html = render_report(batch, "html")
    assert (len(images(html)), "cvrptui[plot]" in html) == (1, True)
    with pytest.raises(InputError, match="plot extra"):
        document.save_figures(Analysis(batch), tmp_path / "figures", "png")


def test_csv_is_one_table_with_every_digit(batch):
    first, _, absent = csv.DictReader(render_report(batch, "csv").splitlines())
    assert first["solver"].startswith("'=1+1")
    assert (float(first["gap"]), first["failed"]) == (pytest.approx(100 * 6.5 / 375, abs=1e-12), "1")
    assert (absent["instance"], absent["installed"]) == ("E-n31-k7", "false")
    # Scripts count on the columns of the first release, so later ones come after them.
    assert [list(first).index(name) for name in ("gap", "counted", "failed", "installed")] == [11, 16, 19, 26]


@pytest.mark.parametrize("status", [None, "failed"])
def test_a_batch_without_a_solution_has_a_report(tmp_path, status):
    batch = made_up(
        tmp_path / "b", lambda run: status and ended(run, status=status), solver=labelled("a", "b")
    )
    for format in FORMATS:
        assert "E-n22-k4" in render_report(batch, format)
    assert ("incomplete" in render_report(batch, "text")) == (status is None)


def test_the_command_writes_latex_with_figures_inside_their_folder(batch, cli, tmp_path):
    assert cli("report", batch.folder, "--out", "paper.tex", "--figures", "my figures").returncode == 0
    figures = sorted(tmp_path.rglob("*.pdf"))
    assert [path.parent.name for path in figures] == ["my figures"] * 7
    assert (tmp_path / "paper.tex").read_text().count("includegraphics") == 7
    if shutil.which("pdflatex"):
        subprocess.run(["pdflatex", "-interaction=nonstopmode", "paper.tex"], cwd=tmp_path, check=True)


def test_the_command_names_the_nearest_choice(batch, cli):
    for option, typo, hint in [("--format", "latx", "'latex'"), ("--table", "total", "'totals'")]:
        done = cli("report", batch.folder, option, typo)
        assert (done.returncode, hint in done.stderr) == (2, True)


def test_a_route_map_in_each_format():
    problem = Problem(Instance([0, 1, 1], 1, matrix=[[0, 3, 4], [3, 0, 5], [4, 5, 0]]))
    maps = {format: route_map(problem, [[1], [2, 9]], AWKWARD, format) for format in ("svg", "png", "pdf")}
    assert [content[:4] for content in maps.values()] == [b"<svg", b"\x89PNG", b"%PDF"]
    assert "<script>a</script>" in "".join(ElementTree.fromstring(maps["svg"]).itertext())
