from cvrptui.sketch.axes import Axis
from cvrptui.sketch.charts import BoxPlot, Curve, StepChart, box_plots, sparkline
from cvrptui.sketch.look import Look

PLAIN = Look(ascii_only=True, colour=False)


def test_a_step_chart():
    chart = StepChart([Curve("", [0, 5, 10], [4, 2, 2])], "{:g}s".format, "{:g}%".format, floor=0)
    assert [row.plain.rstrip() for row in chart.draw(25, 6, PLAIN)] == [
        " 4%|----------|",
        "   |          |",
        " 2%|          -----------",
        "   |",
        " 0%|",
        "    0s                10s",
    ]


def test_a_dotted_curve_has_no_letter_and_calls_for_none():
    curves = [Curve("too many routes", [0, 5], [1, 1], dotted=True), Curve("", [5, 10], [4, 4])]
    rows = [row.plain.rstrip() for row in StepChart(curves, "{:g}".format, "{:g}".format).draw(25, 6, PLAIN)]
    assert (set(rows[0]), set(rows[3][2:]), rows[-1]) == (set(" 4|-"), set("|."), "... too many routes")


def test_ticks_are_round():
    assert Axis(0.3, 10.4, str).ticks(6) == [2, 4, 6, 8, 10]
    assert Axis(0.05, 200, str, log=True).ticks(5) == [0.1, 1, 10, 100]
    assert Axis(3, 3, str).ticks(5) == [3]


def test_a_box_plot_and_a_sparkline():
    lines = box_plots([BoxPlot("x", [0, 4, 6, 10, 14], [20])], 25, PLAIN, "{:g}".format)
    assert lines[0].plain == "a x |---==#====---|     o"
    assert sparkline([9, 3, 1, 1], PLAIN) == "^-__"
