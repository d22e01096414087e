"""A solution as GPX 1.1, for navigation devices: a route of named points for each vehicle."""

from cvrptui.problem.checker import check
from cvrptui.problem.problem import Problem
from cvrptui.problem.solution import Solution
from cvrptui.report.driver_sheets import driver_sheets
from cvrptui.report.render.templating import render_template


def format_gpx(problem: Problem, solution: Solution) -> str:
    sheets = driver_sheets(problem.instance, check(problem, solution))
    return render_template("routes.gpx.jinja", name=problem.instance.name, sheets=sheets) + "\n"
