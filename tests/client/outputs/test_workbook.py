from dataclasses import replace
from datetime import datetime, time, timedelta

import numpy as np
import pytest
from openpyxl import load_workbook
from openpyxl.utils.escape import unescape

from corc_client.outputs import write_plan
from corc_core.jobs.plan import Explanation, Plan
from corc_core.model.clock import Clock, TimeStyle
from corc_core.model.fleet import Fleet, VehicleType


@pytest.fixture
def book(tmp_path):
    def write(plan, **options):
        write_plan(plan, tmp_path / "plan.xlsx")
        return load_workbook(tmp_path / "plan.xlsx", **options)

    return write


def columns(sheet, header=1):
    titles, *rows = sheet.iter_rows(min_row=header, values_only=True)
    return {title: [row[index] for row in rows] for index, title in enumerate(titles)}


def test_a_drivers_day(book, day):
    sheet = book(day)["Stops"]
    stops = columns(sheet)
    assert list(zip(*(stops[title] for title in ("Kind", "Id", "Arrival", "Departure", "Aboard weight")), strict=True))[
        :9
    ] == [
        ("start", "north", None, time(8), 8),
        ("stop", "a", time(8, 10), time(9, 5), 9),
        ("reload", "north", time(9, 15), time(9, 25), 7),
        ("break", None, time(9, 30), time(10), None),
        ("stop", "b", time(10, 5), time(10, 25), 0),
        ("end", "north", time(10, 35), None, None),
        ("start", "home", None, time(8), 1),
        ("stop", "c", time(8, 6, 40), time(8, 26, 40), 0),
        ("end", None, time(8, 26, 40), None, None),
    ]
    assert (stops["Waiting"][1], stops["Window opens"][4], stops["Distance"][5]) == (
        timedelta(minutes=35),
        time(10),
        24_000,
    )
    assert [page_break.id for page_break in sheet.row_breaks.brk] == [7, 10]


def test_the_summary_and_the_unserved(book, day):
    sheets = book(day)
    assert sheets.sheetnames == ["Summary", "Stops", "Unserved"]
    totals = dict(sheets["Summary"].iter_rows(3, 9, 1, 2, values_only=True))
    assert totals == {
        **{"Stops served": 4, "Unserved": 2, "Vehicles": 3, "Distance": 40_000, "Cost": 40_000},
        **{"Duration": timedelta(seconds=13_300), "Missed prizes": 50},
    }
    routes, unserved = columns(sheets["Summary"], header=11), columns(sheets["Unserved"])
    assert (routes["From"], routes["To"]) == (["north", "home", "south"], ["north", None, "north"])
    assert (routes["Peak load weight"], routes["Capacity volume"]) == ([9, 1, 5], [4, 4, 4])
    assert unserved["Why"] == ["no vehicle can be there in time and get back", "not worth its prize"]
    assert (unserved["Earliest arrival"], unserved["Prize"]) == ([time(8, 20), None], [None, 50])


def test_a_night_has_dates_or_day_numbers(book, make_plan):
    fleet = Fleet([VehicleType(5, shift_start=23 * 3600)])
    night = make_plan([[1]], xy=[(0, 0), (60_000, 0)], fleet=fleet, clock=Clock(style=TimeStyle.TIME_OF_DAY))
    assert columns(book(night)["Stops"])["Day"] == [1, 2, 2]
    clock = Clock(first_day="2027-03-27", utc_offsets=((0, 3600), (26 * 3600, 7200)))
    dated = columns(book(Plan(replace(night.instance, clock=clock), night.tours))["Stops"])
    assert dated["Arrival"] == [None, datetime(2027, 3, 28, 1), datetime(2027, 3, 28, 4)]


def test_users_text_stays_text(book, make_plan):
    ids = ["=B2+1", "007", "1e3", " <b>&amp;{0} ", "#N/A", "東京\0\r\n", "_x0041_", "<r><t>&</r>"]
    fleet = Fleet([VehicleType(9, id="=van")])
    plan = make_plan([range(1, 9)], xy=np.zeros((9, 2)), ids=["depot", *ids], fleet=fleet, name="=1+1\0")
    sheets = book(replace(plan, explanation=Explanation("=2+2")))
    assert list(map(unescape, columns(sheets["Stops"])["Id"][1:-1])) == ids
    assert {cell.data_type for sheet in sheets for row in sheet for cell in row} == {"s", "n"}


def test_the_planners_columns(book, named_day):
    sheets = book(named_day)
    stops, unserved = columns(sheets["Stops"]), columns(sheets["Unserved"])
    assert list(stops)[3:9] == ["Id", "Shop", "Street", "Town", "Tel", "Remarks"]
    assert list(stops)[-3:] == ["Date", "Distance (stop)", "Trip"]
    assert (stops["Distance (stop)"][1], stops["Shop"][-2:]) == ("007", ["=1+1", "North yard"])
    assert [unserved[title][-1] for title in ("Id", "Shop", "Reason", "Demand weight")] == [
        "lost",
        "Lost Cafe",
        "no_position",
        3,
    ]
    summary = {cell.value for row in sheets["Summary"] for cell in row}
    assert {"Not planned: 2 cancelled.", "Early crew", "@home", "2027-03-01"} <= summary
    assert {cell.data_type for sheet in sheets for row in sheet for cell in row} == {"s", "n", "d"}


@pytest.mark.parametrize(("limit", "sizes"), [(7, [6, 6]), (4, [4, 2, 3, 3])])
def test_rows_past_the_limit_go_on_in_another_sheet(book, day, monkeypatch, limit, sizes):
    whole = columns(book(day)["Stops"])["Id"]
    monkeypatch.setattr("corc_client.outputs.workbook.xlsx_file.MAX_ROWS", limit)
    monkeypatch.setattr("corc_client.outputs.text.BATCH_SIZE", 2)
    parts = [columns(sheet)["Id"] for sheet in book(day, read_only=True) if sheet.title.startswith("Stops")]
    assert list(map(len, parts)) == sizes
    assert [name for part in parts for name in part] == whole


def test_awkward_plans_list_every_customer(book, awkward_plan):
    sheets = book(awkward_plan)
    served = columns(sheets["Stops"])["Kind"].count("stop")
    assert served + len(columns(sheets["Unserved"])["Id"]) == awkward_plan.instance.customers
