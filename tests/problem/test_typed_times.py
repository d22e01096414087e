"""Times and periods as people type them."""

import math

import pytest

from cvrptui.problem.typed_times import SeveralPeriodsError, TimeReader, parse_period

TIMES = {
    90: [
        "90",
        "90 min",
        "90m",
        "1.5h",
        "1,5 Std.",
        "1:30",
        "01:30:00",
        "1h30",
        "1 h 30 min",
        "5400 s",
        "PT1H30M",
    ],
    10: ["0 days 00:10:00", "10'", "12:10 am", "10.00"],
    1230: ["8:30 PM", "8.30pm", "8:30 p.m.", "20:30", "20.30 Uhr"],
    720: ["12 pm", "noon"],
    1560: ["26:00", "1900-01-01 02:00:00", "1 day, 2:00:00"],
    None: ["", "-", "n/a", "any time"],
}
PERIODS = {
    (480, 720): [
        "8:00-12:00",
        "08:00 – 12:00",
        "8 AM to 12 PM",
        "8-12 Uhr",
        "0800-1200",
        "[480, 720]",
        "8h-12h",
    ],
    (840, 960): [
        "2-4pm",
        "between 14:00 and 16:00",
        "von 14:00 bis 16:00",
        "2026-03-02 14:00 - 2026-03-02 16:00",
    ],
    (660, 780): ["11-1 pm", "11.00-13:00"],
    (11, 12): ["11-12"],
    (0, 600): ["before 10:00", "by 10am", "-10:00"],
    (600, math.inf): ["after 10:00", "10:00-"],
    (1080, 1440): ["18:00-00:00", "6 pm - midnight"],
}


@pytest.mark.parametrize(("minutes", "texts"), TIMES.items())
def test_a_time_means_what_it_says(minutes, texts):
    assert {text: TimeReader().time(text) for text in texts} == dict.fromkeys(texts, minutes)


@pytest.mark.parametrize(("period", "texts"), PERIODS.items())
def test_a_period_means_what_it_says(period, texts):
    assert {text: parse_period(text) for text in texts} == dict.fromkeys(texts, period)


def test_among_times_of_day_a_small_number_is_one_too():
    reader = TimeReader.for_times_of_day(["9:00", "8.30", "11", "600"])
    assert [reader.time(text) for text in ("8.30", "11", "600")] == [510, 660, 600]
    with pytest.raises(ValueError, match="unclear"):
        reader.time("8.3")


def test_dates_count_from_the_first_day():
    cells = ["2026-03-03T01:00:00+01:00", "2026-03-02 22:00:00"]
    assert list(map(TimeReader.for_times_of_day(cells).time, cells)) == [1500, 1320]


@pytest.mark.parametrize(
    "text", ["soon", "8:75", "-5", "13 am", "2026-03-02", "1,500", "1e99", "5 min or so"]
)
def test_what_is_no_time_is_refused(text):
    with pytest.raises(ValueError, match=r"^(is|could) "):
        TimeReader.for_times_of_day([text]).time(text)


@pytest.mark.parametrize(
    "text", ["9-12, 14-17", "9:00-12:00 and 14:00-17:00", "[[0, 5], [8, 9]]", "9-12 / ab 14"]
)
def test_several_periods_are_told_from_other_faults(text):
    with pytest.raises(SeveralPeriodsError):
        parse_period(text)
