from datetime import date

import pytest

from corc_client.inputs.times.durations import parse_duration
from corc_client.inputs.times.moments import Moment, UnreadableError, parse_moment, tidied
from corc_client.inputs.times.ranges import split_ranges

HALF_PAST_EIGHT = 8.5 * 3600
MARCH_14 = date(2027, 3, 14)


@pytest.mark.parametrize(
    "text",
    [
        "8:30",
        "08:30:00",
        "8:30 am",
        "8:30AM",
        "8.30 a.m.",
        "8h30",
        "8 h 30",
        "8.30 Uhr",
        "8u30",
        "\uff18\uff1a\uff13\uff10",
        "08:29:59.999",
    ],
)
def test_half_past_eight(text):
    assert parse_moment(tidied(text)) == Moment(HALF_PAST_EIGHT)


@pytest.mark.parametrize(
    ("text", "hours"),
    [
        ("12 am", 0),
        ("12:30 pm", 12.5),
        ("8pm", 20),
        ("noon", 12),
        ("24:00", 24),
        ("25:30", 25.5),
        ("1:00 +1", 25),
        ("1 day, 2:00:00", 26),
    ],
)
def test_other_hours(text, hours):
    assert parse_moment(tidied(text)).seconds == hours * 3600


@pytest.mark.parametrize(
    ("text", "offset"),
    [
        ("2027-03-14T08:30", None),
        ("2027-03-14 08:30:00.000Z", 0),
        ("2027-03-14T08:30:00+05:30", 19800),
        ("2027-03-14T08:30-0500", -18000),
        ("20270314T083000Z", 0),
        ("14.03.2027 8.30", None),
        ("14.03.27 08:30", None),
        ("3/14/27 8:30 AM", None),
        ("Sun, 14 Mar 2027 08:30", None),
        ("March 14, 2027 at 8:30 am", None),
    ],
)
def test_dates(text, offset):
    moment = parse_moment(tidied(text))
    assert (moment.seconds, set(moment.days) - {None}, moment.offset) == (HALF_PAST_EIGHT, {MARCH_14}, offset)


@pytest.mark.parametrize("text", ["8", "8.30", "soon", "8:3", "08:00-12:00", ""])
def test_what_is_no_time(text):
    assert parse_moment(text) is None


@pytest.mark.parametrize("text", ["8:75", "13:00 pm", "2027-02-30", "31/31/2027", "2027-03-14t08:30+25"])
def test_impossible_times(text):
    with pytest.raises(UnreadableError):
        parse_moment(text)


@pytest.mark.parametrize(
    "text",
    [
        "90 min",
        "90m",
        "01:30",
        "1:30:00",
        "1h30",
        "1 h 30 min",
        "1,5 h",
        "1 hour and 30 minutes",
        "PT1H30M",
        "5400s",
        "0 days 01:30:00",
    ],
)
def test_an_hour_and_a_half(text):
    assert parse_duration(tidied(text), brief=True) == 5400


def test_a_long_stop_could_be_minutes_and_seconds():
    assert parse_duration("15:00") == 15 * 3600
    with pytest.raises(UnreadableError, match="15 h 0 min or 15 min 0 s"):
        parse_duration("15:00", brief=True)
    assert [parse_duration(text) for text in ("15", "15 kg", "30 min 1 h", "")] == [None] * 4


def hours(cell):
    ranges = split_ranges(cell)
    return [tuple(parse_moment(end).seconds / 3600 if end else None for end in ends) for ends in ranges]


@pytest.mark.parametrize("between", [" ", ",", ", ", ";", "/", " / ", " and ", "\n"])
@pytest.mark.parametrize(
    "form", ["09:00-11:00|14:00-17:00", "9 am - 11 am|2 pm \u2013 5 pm", "9-11am|2-5pm", "9h to 11h|14h to 17h"]
)
def test_two_windows_in_a_cell(form, between):
    assert hours(form.replace("|", between)) == [(9, 11), (14, 17)]


@pytest.mark.parametrize(
    ("cell", "windows"),
    [
        ("11-1 pm", [(11, 13)]),
        ("8.30-12.00 Uhr", [(8.5, 12)]),
        ("08:00 -", [(8, None)]),
        ("before 12:00", [(None, 12)]),
        ("[(08:00, 09:00), (10:00, 11:00)]", [(8, 9), (10, 11)]),
        ("2027-03-14T08:00-05:00/2027-03-14T12:00-05:00", [(8, 12)]),
        ("14/03/2027 08:00 - 14/03/2027 12:00", [(8, 12)]),
        ("2027-03-14 08:00-12:00", [(8, 12)]),
        ("all day", []),
    ],
)
def test_other_windows(cell, windows):
    assert hours(cell) == windows


@pytest.mark.parametrize("cell", ["morning", "08:00", "08:00-12:00-14:00", "8-9 " * 100, "1/" * 400])
def test_what_is_no_window(cell):
    with pytest.raises(UnreadableError):
        split_ranges(cell)
