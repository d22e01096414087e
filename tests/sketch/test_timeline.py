from cvrptui import Instance
from cvrptui.problem.checker import check
from cvrptui.problem.problem import Problem
from cvrptui.sketch.look import Look
from cvrptui.sketch.timeline import Timeline

ASCII = Look(ascii_only=True)


def draw(places, width, **rules):
    """One open route along a line, at a kilometre a minute."""
    points = [(x, 0) for x in (0, *places)]
    instance = Instance([0] * len(points), 1, points, speed=60, open_routes=True, **rules)
    schedules = check(Problem(instance), [range(1, len(points))]).schedules
    return Timeline(instance, schedules).draw(schedules[0], width, ASCII)


def test_a_day_is_drawn_to_scale():
    windows = [(0, 100), (0, 3), (11, 100)]
    assert draw([3, 5], 13, service_time=2, time_windows=windows) == "---##--....##"


def test_services_that_are_shorter_than_a_cell_appear_in_proportion():
    assert draw(range(3, 123, 3), 20, service_time=1).count("#") == 5


def test_a_day_that_takes_no_time_is_blank():
    assert draw([0], 4) == "    "
