"""Times, depots, reloads and kinds of load in the text formats and on the command line."""

from dataclasses import asdict, replace
from unittest.mock import create_autospec

import numpy as np
import pytest

from corc_client.api.checking import check
from corc_client.cli import delivery
from corc_client.cli.interrupts import Interrupts
from corc_client.outputs.figures.doubts import doubts_about
from corc_core.errors import InputError
from corc_core.jobs.plan import Plan
from corc_core.model.clock import Clock, TimeStyle
from corc_core.model.fleet import Fleet, VehicleType
from corc_core.model.routes import Routes

HOUR = 3600


def test_json_has_each_routes_day(written, day):
    content = written(day, ".json")
    van, bike, truck = content["routes"]
    assert [tuple(visit.values()) for visit in van.pop("visits")] == [
        ("stop", "a", 29_400, 31_500, 32_700),
        ("reload", "north", 33_300, 33_300, 33_900),
        ("break", None, 34_200, 34_200, 36_000),
        ("stop", "b", 36_300, 36_300, 37_500),
    ]
    assert van == {
        **{"vehicle": "van", "stops": ["a", "b"], "load": 15, "capacity": 10, "distance": 24_000, "cost": 24_000},
        **{"start": "north", "end": "north", "reloads": [1], "departure": 28_800, "return": 38_100},
        **{"duration": 9300, "driving": 2400, "service": 3000, "waiting": 2100, "breaks": 1800},
        **{"peak_loads": {"weight": 9, "volume": 2}, "capacities": {"weight": 10, "volume": 4}},
    }
    assert (bike["start"], bike["start_location"], bike["end"]) == (None, {"x": -3000, "y": 0}, None)
    assert (truck["start"], truck["end"]) == ("south", "north")
    assert [visit | {"late_by": 0} for visit in truck["visits"]] == [asdict(visit) for visit in day.routes[2].visits]
    far, extra = content["unserved_customers"]
    assert (far["earliest_arrival"], extra["prize"], content["missed_prizes"]) == (30_000, 50, 50)


def test_csv_adds_its_columns_after_the_released_ones(written, day):
    assert list(map(",".join, written(day, ".csv"))) == [
        "vehicle,position,id,x,y,demand,load,distance,unserved_reason,arrival,start,departure,"
        "trip,demand_volume,pickup_weight,pickup_volume,aboard_weight,aboard_volume",
        "van,1,a,6000,0,8,8,6000,,08:10:00,08:45:00,09:05:00,1,1,9,0,9,0",
        "van,2,b,0,6000,7,15,18000,,10:05:00,10:05:00,10:25:00,2,2,0,0,0,0",
        "bike,1,c,-3000,4000,1,1,4000,,08:06:40,08:06:40,08:26:40,1,3,0,0,0,0",
        "truck,1,d,0,-6000,5,5,6000,,08:10:00,08:10:00,08:30:00,1,0.5,0,0,0,0",
        ",,far,12000,-12000,1,,,window_unreachable,,,,,0,0,0,,",
        ",,extra,9000,3000,2,,,not_worth_prize,,,,,0,0,0,,",
    ]


DATED = {"style": TimeStyle.DATE_TIME, "first_day": "2027-03-27"}


@pytest.mark.parametrize(
    ("clock", "cells"),
    [
        ({"style": TimeStyle.TIME_OF_DAY}, ["23:30:00", "00:30:00", "02:30:00", "2"]),
        ({"style": TimeStyle.TWELVE_HOUR}, ["11:30:00 PM", "12:30:00 AM", "2:30:00 AM", "2"]),
        ({"number_unit": 60}, ["1410", "1470", "1590"]),
        (DATED, ["2027-03-27T23:30:00", "2027-03-28T00:30:00", "2027-03-28T02:30:00"]),
        (
            DATED | {"utc_offsets": ((0, HOUR), (26 * HOUR, 2 * HOUR))},
            ["2027-03-27T23:30:00+01:00", "2027-03-28T00:30:00+01:00", "2027-03-28T03:30:00+02:00"],
        ),
        (
            {"style": TimeStyle.TIME_OF_DAY, "utc_offsets": ((0, -4 * HOUR), (26 * HOUR, -5 * HOUR))},
            ["23:30:00", "00:30:00", "01:30:00", "2"],
        ),
    ],
)
def test_csv_writes_a_night_as_the_input_does(written, make_plan, clock, cells):
    night = make_plan(
        [[1]],
        xy=[(0, 0), (30_000, 0)],
        windows=[None, (24.5 * HOUR, 25 * HOUR)],
        service_durations=2 * HOUR,
        fleet=Fleet([VehicleType(5, shift_start=22.5 * HOUR)]),
        clock=Clock(leave_early=True, **clock),
    )
    assert written(night, ".csv")[1][9:] == cells


def test_csv_names_the_depot_that_the_plan_chose(written, make_plan):
    plan = make_plan([[3], [2]], xy=[(0, 0), (9, 0), (8, 0), (1, 0)], demands=[0, 0, 1, 1], depots=2, ids="ABcd")
    assert [(row[2], row[-1]) for row in written(plan, ".csv")] == [("id", "depot"), ("d", "A"), ("c", "B")]


def test_geojson_follows_reloads_homes_and_open_ends(written, day):
    features = written(day, ".geojson")["features"]
    assert [(np.array(each["geometry"]["coordinates"]) / 1000).tolist() for each in features[:3]] == [
        [[0, 0], [6, 0], [0, 0], [0, 6], [0, 0]],
        [[-3, 0], [-3, 4]],
        [[0, -12], [0, -6], [0, 0]],
    ]
    assert features[2]["properties"].items() >= {"start": "south", "end": "north", "return": "08:40:00"}.items()
    assert features[3]["properties"].items() >= {"id": "a", "arrival": "08:10:00", "start": "08:45:00"}.items()
    assert [each["properties"] for each in features[-3:]] == [
        {"kind": "depot", "id": "north"},
        {"kind": "depot", "id": "south"},
        {"kind": "home"},
    ]


def deliver(plan):
    with pytest.raises(SystemExit) as ended:
        delivery.deliver(
            lambda: plan,
            {"out": (), "drivers": None, "as_json": False, "quiet": False},
            create_autospec(Interrupts, hung_up=False, instance=True),
        )
    return ended.value.code


def test_the_summary_tells_the_day(day, capsys):
    assert deliver(day) == 3
    assert capsys.readouterr().out.splitlines() == [
        "4 of 6 customers served by 3 vehicle(s): distance 40,000.",
        "The routes take 3 h 41 min, of which 1 h 06 min is driving; the longest takes 2 h 35 min.",
        "Unserved: far (earliest arrival 08:20).",
        "Optional and left out, missing 50 in prizes: extra.",
        "  1 stop: no vehicle can be there in time and get back",
        "  1 stop: not worth its prize",
        "Searched for 0.0 s.",
        "  van (weight 9, volume 2, from north, 08:00 to 10:35): a at 08:45, (reload), b at 10:05",
        "  bike (weight 1, volume 3, from home to its last stop, 08:00 to 08:26): c at 08:06",
        "  truck (weight 5, volume 0.5, from south to north, 08:00 to 08:40): d at 08:10",
    ]


def test_leaving_out_only_prizes_is_success(day):
    assert deliver(Plan(replace(day.instance, prizes=[np.nan] * 6 + [5, 50]), day.tours)) == 0


def test_a_late_plan_is_written_with_its_lateness(written, day):
    verdict = check(day.instance, Routes.from_lists([(2, [6])]))
    assert verdict.faults == ["route 3 (id 'truck') is 7 h 20 min late at 6 (id 'far')"]
    assert list(map(asdict, verdict.late)) == [{"vehicle": "truck", "kind": "stop", "id": "far", "late_by": 26_400}]
    assert written(verdict.plan, ".json")["routes"][0]["visits"][0]["late_by"] == 26_400


@pytest.mark.parametrize("extension", [".sol", ".json"])
def test_a_written_day_is_checked_from_its_path(written, day, tmp_path, extension):
    written(day, extension)
    verdict = check(day.instance, tmp_path / f"plan{extension}")
    assert (verdict.faults, verdict.plan.routes) == ([], day.routes)
    with pytest.raises(InputError, match="not a list"):
        check(day.instance, [[2, 3]])


def test_a_plan_with_no_road_has_no_figures(make_plan):
    plan = make_plan([[1]], matrix=[[0, 3], [np.inf, 0]])
    verdict = check(plan.instance, plan)
    assert verdict.plan is None
    assert "no road" in verdict.faults[0]


@pytest.mark.parametrize(
    ("leg", "others", "route", "warned"),
    [(999_999, 70, [1, 2], True), (1e6, 70, [1, 2], True), (999_999, 70, [2, 1], False), (10_000, 8000, [1, 2], False)],
)
def test_a_leg_that_stands_for_no_road_is_doubted(make_plan, capsys, leg, others, route, warned):
    plan = make_plan([route], matrix=[[0, 5, 6], [5, 0, leg], [6, others, 0]])
    assert bool(doubts_about(plan)) == warned
    deliver(plan)
    assert (f"--no-road {leg:.0f}." in capsys.readouterr().err) == warned
