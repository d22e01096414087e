"""A solution as one HTML file, with a page to print for each route."""

from collections.abc import Mapping
from typing import Any

from markupsafe import Markup

from cvrptui.formats.row_faults import skipped_rows
from cvrptui.problem.checker import check
from cvrptui.problem.problem import Problem
from cvrptui.problem.solution import Solution
from cvrptui.report.driver_sheets import driver_sheets
from cvrptui.report.plan import unserved_of
from cvrptui.report.render.route_map import one_route_svg, route_map_svg
from cvrptui.report.render.templating import render_template


def format_driver_pages(problem: Problem, solution: Solution, record: Mapping[str, Any]) -> str:
    """The first page is the dispatcher's, with all routes, the warnings and the stops that are left out."""
    instance, verdict = problem.instance, check(problem, solution)
    page = render_template(
        "driver_pages.html.jinja",
        name=instance.name,
        sheets=driver_sheets(instance, verdict),
        overview=Markup(route_map_svg(problem, solution)),
        maps={
            number: Markup(one_route_svg(instance, number, route))
            for number, route in solution.by_number.items()
            if number in verdict.driven
        },
        faults=verdict.messages,
        unserved=unserved_of(problem, verdict),
        skipped=skipped_rows(instance.origins),
        warnings=record["warnings"],
    )
    return page + "\n"
