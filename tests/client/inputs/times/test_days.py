import datetime
import math

import numpy as np
import pytest

from corc import Fleet, InputError, VehicleType, read_fleet, read_instance

HOUR, INF = 3600, math.inf


def stops(*rows, headers="window_start,window_end", axes=("lat", "lon")):
    """A depot with no hours, then a stop for each row."""
    names = headers.split(",")
    table = [{"id": "depot", axes[0]: 48.2, axes[1]: 16.3, "demand": 0}]
    for number, row in enumerate(rows, 1):
        cells = dict(zip(names, row if isinstance(row, tuple) else (row,), strict=True))
        table.append({"id": f"s{number}", axes[0]: 48.2 + number, axes[1]: 16.3, "demand": 1, **cells})
    return table


def read(table, warnings=None, **options):
    options = {"speed": 30} | ({} if "fleet" in options else {"capacity": 9}) | options
    return read_instance(table, warn=pytest.fail if warnings is None else warnings.append, **options)


def hours(instance):
    return [sorted({tuple(pair) for pair in row}) for row in (instance.windows[instance.depots :] / HOUR).tolist()]


def on_the_day(text):
    return f"2027-05-04T{text}:00+02:00"


def as_minutes(text):
    return int(text[:2]) * 60 + int(text[3:])


@pytest.mark.parametrize(
    ("spell", "options", "style"),
    [
        (lambda text: text.lstrip("0"), {}, "time_of_day"),
        (lambda text: f"{datetime.time.fromisoformat(text):%I:%M %p}", {}, "twelve_hour"),
        (datetime.time.fromisoformat, {}, "time_of_day"),
        (on_the_day, {}, "date_time"),
        (lambda text: datetime.datetime.fromisoformat(f"2027-05-04 {text}"), {}, "date_time"),
        (as_minutes, {"time_unit": "minutes"}, "number"),
        (lambda text: text.replace(":", ""), {}, "time_of_day"),
    ],
)
def test_one_day_however_it_is_typed(write_workbook, spell, options, style):
    places = [["id", "lat", "lon", "demand", "window_start", "window_end", "service_duration"]]
    places.append(["depot", 48.2, 16.3, 0, spell("07:00"), spell("19:00")])
    places += [
        ["a", 48.21, 16.3, 1, spell("08:30"), spell("12:00"), 15],
        ["b", 48.2, 16.31, 1, None, spell("13:45"), 5],
    ]
    vehicles = [["id", "capacity", "shift_start", "shift_end"], ["van", 5, spell("08:00"), spell("16:30")]]
    path = write_workbook({"stops": places, "fleet": vehicles})
    instance = read(path, fleet=path, **options)
    assert (instance.windows / HOUR).tolist() == [[[7, 19]], [[8.5, 12]], [[-INF, 13.75]]]
    assert instance.service_durations.tolist() == [0, 900, 300]
    assert instance.fleet.types == (VehicleType(5, id="van", shift_start=8 * HOUR, shift_end=16.5 * HOUR),)
    assert (instance.clock.in_seconds, instance.clock.style) == (True, style)


def test_a_night_shift_takes_the_small_hours_into_the_next_day():
    table = stops(
        ("22:30", "23:30"), ("23:00", "01:00"), ("01:00", "02:00"), ("", "03:00"), ("04:00", ""), ("05:00", "23:00")
    )
    fleet = [{"capacity": 9, "shift": "22:00-06:00", "break_start": "2:00", "break_end": "3:00", "break_duration": 30}]
    instance = read(table, fleet=fleet)
    assert hours(instance) == [[(22.5, 23.5)], [(23, 25)], [(25, 26)], [(-INF, 27)], [(28, INF)], [(5, 23), (29, 47)]]
    (van,) = instance.fleet.types
    assert (van.shift_start, van.shift_end, van.break_start) == (22 * HOUR, 30 * HOUR, 26 * HOUR)


def test_an_early_shift_meets_the_end_of_a_night_window():
    table = stops(("22:00", "07:00"), ("22:00", "04:00"), ("08:00", "09:00"))
    assert hours(read(table, shift="05:00-14:00")) == [[(0, 7)], [(22, 28)], [(8, 9)]]
    assert hours(read(table, shift="05:00-23:00"))[0] == [(0, 7), (22, 31)]


def test_a_night_with_no_shift_is_told_from_its_windows():
    warnings = []
    assert hours(read(stops(("23:00", "01:00"), ("02:00", "03:00")), warnings)) == [[(23, 25)], [(26, 27)]]
    assert "those before 23:00 are on the next day" in warnings[0]
    assert hours(read(stops(("08:00", "09:00"), ("18:00", "00:00")))) == [[(8, 9)], [(18, 24)]]


def test_dated_windows_after_midnight_belong_to_the_shift_of_the_evening_before():
    instance = read(stops(("2027-05-05 01:00", "02:00")), shift="22:00-06:00")
    assert (hours(instance), instance.clock.first_day) == ([[(25, 26)]], "2027-05-04")


def test_the_hour_that_the_clocks_skip_does_not_pass():
    windows = [
        ("2027-03-28T00:30+01:00", "2027-03-28T01:30+01:00"),
        ("2027-03-28T03:30+02:00", "2027-03-28T08:00+02:00"),
    ]
    by_offsets = read(stops(*windows), shift="00:00-09:00")
    local = [(start[:16], end[:16]) for start, end in windows]
    by_zone = read(stops(*local), shift="00:00-09:00", timezone="Europe/Vienna")
    for instance in (by_offsets, by_zone):
        assert hours(instance) == [[(0.5, 1.5)], [(2.5, 7)]]
        assert instance.fleet.types[0].shift_end == 8 * HOUR
    assert by_zone.clock.utc_offsets == ((0, HOUR), (2 * HOUR, 2 * HOUR))


def test_the_hour_that_comes_twice_needs_its_offset():
    assert hours(read(stops(("2027-10-31T02:45+02:00", "2027-10-31T02:15+01:00")))) == [[(2.75, 3.25)]]
    with pytest.raises(InputError, match=r"'2027-10-31 02:30' could be in UTC\+1 or UTC\+2"):
        read(stops(("2027-10-31 01:00", "2027-10-31 02:30")), timezone="Europe/Vienna")


def test_times_in_utc_meet_local_shifts_on_the_local_day():
    table, warnings = stops(("2027-05-05T01:00Z", "2027-05-05T02:00Z")), []
    instance = read(table, shift="17:00-23:00", timezone="America/New_York")
    assert (hours(instance), instance.clock.first_day) == ([[(21, 22)]], "2027-05-04")
    read(table, warnings, shift="17:00-23:00")
    assert ["pass --timezone" in text for text in warnings] == [True]


def test_a_data_frame():
    import pandas as pd

    frame = pd.DataFrame(stops(("2027-05-04", "5 min"), ("2027-05-05", None), headers="due_date,service")).set_index(
        "id"
    )
    frame = frame.assign(due_date=pd.to_datetime(frame.due_date), service=pd.to_timedelta(frame.service))
    instance = read(frame)
    assert (instance.ids, hours(instance)) == (["depot", "s1", "s2"], [[(-INF, 24)], [(-INF, 48)]])
    assert instance.service_durations.tolist() == [0, 300, 0]


def test_a_doubtful_date_follows_the_others_or_is_refused():
    doubtful = ("03/04/2027 08:00", "03/04/2027 09:00")
    with pytest.raises(InputError, match=r"row 2: .*could be 3 April 2027 or 4 March 2027.*--date-order"):
        read(stops(doubtful))
    assert read(stops(doubtful), date_order="mdy").clock.first_day == "2027-03-04"
    assert hours(read(stops(doubtful, ("13/04/2027 08:00", "09:00")))) == [[(8, 9)], [(248, 249)]]


def test_dates_in_a_column_of_their_own_and_whole_days():
    table = stops(("2027-05-04", "08:00-09:00"), ("2027-05-05", "08:00-09:00"), headers="delivery_date,window")
    assert hours(read(table)) == [[(8, 9)], [(32, 33)]]
    table = stops(("2027-05-04", "10:00"), ("2027-05-05", ""), headers="due_date,due_time")
    assert hours(read(table)) == [[(-INF, 10)], [(-INF, 48)]]


def test_numbered_windows():
    table = stops(
        ("8:00", "9:00", "14:00", "15:00"), ("8:00", "9:00", "", ""), headers="tw1_start,tw1_end,tw2_start,tw2_end"
    )
    assert hours(read(table)) == [[(8, 9), (14, 15)], [(8, 9)]]


@pytest.mark.parametrize(
    ("row", "headers", "message"),
    [
        (
            (480, 540),
            "window_start,window_end",
            r"'480' could be 08:00 \(in minutes\) or 00:08 \(in seconds\).*--time-unit",
        ),
        (("8.30", "12:00"), "window_start,window_end", r"'8.30' could be 08:18 \(in hours\) or 08:30"),
        (("8.30", "12"), "start_h,end_h", "'8.30' could be 08:30 or 08:18"),
        (("soon", "12:00"), "window_start,window_end", "'soon' is no time; write it as 08:30"),
        (("2027-05-05 08:00", "2027-05-04 09:00"), "window_start,window_end", "is before its start"),
        ("morning", "window", "'morning' is no window"),
        ("a while", "service_duration", "'a while' is no duration"),
        (-5, "service_duration", "'-5' is negative"),
    ],
)
def test_doubtful_and_wrong_times(row, headers, message):
    with pytest.raises(InputError, match=f"stops, row 2: .*{message}"):
        read(stops(row, headers=headers))


def test_units_come_from_headers():
    table = stops((481, 540, 10.55), headers="TIME_WINDOW_FROM_MIN,TIME_WINDOW_TO_MIN,DELIVERY_SERVICE_TIME_MIN")
    instance = read(table, fleet=[{"capacity": 1, "work_day_start": 480, "max_working_hours": 9.0}])
    assert (instance.windows[1, 0].tolist(), instance.service_durations[1]) == ([481 * 60, 9 * HOUR], 633)
    assert (instance.fleet.types[0].shift_start, instance.fleet.types[0].max_duration) == (8 * HOUR, 9 * HOUR)
    assert instance.clock.number_unit == 60


def test_on_a_plane_bare_numbers_have_no_unit():
    instance = read(stops((912, 967, 90), headers="READY TIME,DUE DATE,SERVICE TIME", axes="xy"), speed=None)
    assert (instance.clock.in_seconds, instance.windows[1, 0].tolist()) == (False, [912, 967])
    assert (instance.service_durations.tolist(), instance.service_times) == ([0, 90], None)
    with pytest.raises(InputError, match="is before its start"):
        read(stops((9, 5), axes="xy"))


def test_on_a_plane_named_units_agree_and_hours_need_a_speed():
    fleet = [{"capacity": 1, "max_working_hours": 8, "cost_per_hour": 30}]
    (van,) = read(stops(600, headers="deadline_min", axes="xy"), fleet=fleet, speed=1).fleet.types
    assert (van.max_duration, van.cost_per_hour / HOUR) == (480, 0.5)
    with pytest.raises(InputError, match=r"'max_working_hours' is in hours.*--speed.*--ignore max_working_hours"):
        read(stops(1, headers="note", axes="xy"), fleet=fleet, speed=None)


def test_service_time_is_a_distance_until_there_is_a_clock():
    plain = read(stops(5, headers="service_time"), speed=None)
    assert (plain.clock, plain.service_times.tolist()) == (None, [0, 5])
    timed_fleet = Fleet([VehicleType(1, max_duration=HOUR)])
    for header, options in (
        ("service_time", {"shift": "8:00-9:00"}),
        ("service_time", {"fleet": timed_fleet}),
        ("service_time_min", {}),
    ):
        timed = read(stops(5, headers=header), [], speed=None, **options)
        assert (timed.service_times, timed.service_durations.tolist()) == (None, [0, 300])


def test_options_fill_in_only_the_blanks():
    fleet = [{"id": "a", "capacity": 1, "shift_start": "10:00", "max_duration": "2h"}, {"id": "b", "capacity": 1}]
    options = {"service_duration": datetime.timedelta(minutes=7), "shift": ("8:00", "17:00"), "max_duration": "6h"}
    instance = read(stops(0, "", 3, headers="service_duration"), fleet=fleet, leave_early=True, **options)
    assert instance.service_durations.tolist() == [0, 0, 420, 180]
    found = np.array([(kind.shift_start, kind.shift_end, kind.max_duration) for kind in instance.fleet.types])
    assert ((found / HOUR).tolist(), instance.clock.leave_early) == ([[10, 17, 2], [8, 17, 6]], True)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"shift": "8-17"}, "--shift: .*could be 08:00"),
        ({"shift": "8:00-9:00 10:00-11:00"}, "--shift must be one start and one end"),
        ({"max_duration": "long"}, "--max-duration: .*no duration"),
        ({"speed": 0}, "--speed must"),
        ({"timezone": "Mars/Olympus"}, "--timezone 'Mars/Olympus' is unknown"),
        ({"timezone": "Europe/Vienna"}, "--timezone needs times with a date"),
    ],
)
def test_wrong_options_about_time(options, message):
    with pytest.raises(InputError, match=message):
        read(stops(("8:00", "9:00")), **options)


@pytest.mark.parametrize(
    ("row", "options", "message"),
    [
        (("8:00", "9:00"), {"speed": None}, "30 km/h"),
        (("9:00", "5:00"), {}, "runs past midnight; for the afternoon, add pm"),
        (("8:00", "9:00"), {"max_duration": 8}, "only 8 minutes"),
        (("8:00", "9:00"), {"max_distance": 150}, "only 150 metres"),
        (("", ""), {"finish_in_window": True}, "--finish-in-window has no effect"),
    ],
)
def test_the_unlikely_is_pointed_out(row, options, message):
    warnings = []
    read(stops(row), warnings, **options)
    assert [message in text for text in warnings] == [True]


def test_a_fleet_on_its_own_tells_the_time_in_seconds():
    fleet = read_fleet([{"capacity": 2, "shift": "08:00-12:00", "reload_duration": 10, "max_trips": 2}])
    assert fleet.types == (VehicleType(2, shift_start=8 * HOUR, shift_end=12 * HOUR, max_trips=2, reload_duration=600),)
