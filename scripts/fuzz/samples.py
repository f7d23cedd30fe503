"""Sound inputs for each parser, which between them use every rule."""

import datetime
import gzip
import io
import json
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import openpyxl

INPUTS = Path(__file__).parents[2] / "tests" / "inputs"


class Sample(NamedTuple):
    """`files` maps a keyword of `read_instance`, "plan" or "events" to a name and content.

    One of `victims` is damaged.
    """

    files: dict[str, tuple[str, bytes]]
    options: dict[str, Any]
    victims: tuple[str, ...]


def sample(victims: str, options: dict[str, Any] | None = None, **files: str | tuple[str, str | bytes]) -> Sample:
    """A file is the name of one in tests/inputs, or a name and content."""
    named = {
        key: (file, (INPUTS / file).read_bytes()) if isinstance(file, str) else file for key, file in files.items()
    }
    encoded = {key: (name, data.encode() if isinstance(data, str) else data) for key, (name, data) in named.items()}
    return Sample(encoded, options or {}, tuple(victims.split()))


STOPS = """\
id,lat,lon,depot,weight (kg),volume,pickup_weight,window,service_min,setup_duration,skills,priority,prize,release
north,51.1,3.7,yes,NA,,,06:00-20:00,,,,,,
south,51.0,3.7,yes,,,,,,,,,,
a,51.02,3.65,,8,1,2,"08:00-12:00, 14:00-17:00",5,2,cold,high,,07:00
b,51.05,3.69,,2.5,2,,9:00 am - 1:00 pm,10,,,low,90,
"""
FLEET = """id,count,capacity_kg,cap_volume,start,end,shift_start,shift_end,max_working_hours,cost_per_km,cost_per_hour,\
break_start,break_end,break_duration,skills,max_stops,max_trips,reload_duration,speed_factor,available
van,2,20,8,north,none,07:00,17:00,9,0.4,30,11:00,13:00,30,cold,5,2,15,0.8,yes
truck,1,90,30,south,north,22:00,06:00,8,1,45,,,,,,,,,1
"""
PLAIN = "id,demand\ndepot,0\na,1\nb,2\nc,3\n"
TIMES = (
    ("8:30", "12:00:30", "15"),
    ("8:30 am", "1.30 PM", "1h30"),
    ("8h30", "17.30 Uhr", "00:15"),
    ("22:00", "02:00", "15 min"),
    ("2027-03-28T01:30+01:00", "2027-03-28T08:00:00+02:00", "PT15M"),
    ("13/04/2027 08:00", "14/04/2027 9:00", "1.5 h"),
    ("480", "720.5", "10.55"),
)
VRPLIB = """NAME: all
TYPE: MDVRPTW
DIMENSION: 4
VEHICLES: 2
SERVICE_TIME: 5
DISTANCE: 900
VEHICLES_MAX_DURATION: 400
VEHICLES_MAX_RELOADS: 2
EDGE_WEIGHT_TYPE: FLOOR_2D
SCALE: 10
NODE_COORD_SECTION\n1 0 0\n2 9 9\n3 4 5.5\n4 7 1
DEMAND_SECTION\n1 0\n2 0\n3 4\n4 5
BACKHAUL_SECTION\n1 0\n2 0\n3 1\n4 0
TIME_WINDOW_SECTION\n1 0 500\n2 0 500\n3 10 90\n4 50 200
RELEASE_TIME_SECTION\n1 0\n2 0\n3 0\n4 20
PRIZE_SECTION\n1 0\n2 0\n3 30\n4 0
CAPACITY_SECTION\n1 5\n2 9
VEHICLES_FIXED_COST_SECTION\n1 5\n2 9
VEHICLES_DEPOT_SECTION\n1 1\n2 2
VEHICLES_RELOAD_DEPOT_SECTION\n1 1\n2 2
VEHICLES_ALLOWED_CLIENTS_SECTION\n1 3 4\n2 4
DEPOT_SECTION\n1\n2\n-1
EOF
"""
SOLOMON = """S2\n\nVEHICLE\nNUMBER CAPACITY\n 2 50\n\nCUSTOMER
CUST NO. XCOORD. YCOORD. DEMAND READY TIME DUE DATE SERVICE TIME\n
0 40 50 0 0 900 0\n1 41 51 10 100 200 9\n2 45 70 30 300 400 9
"""
MATRICES = (
    ",c,depot,a,b,other\nc,0,5,,7,1\ndepot,5,,null,2,1\na,-1,3,0,2147483647,1\nb,7,2,4.5,0,1\nother,1,1,1,1,0\n",
    "0 1 2 3\n1 0 4 5\n2 4 0 inf\n3 5 6.5 0\n",
    "depot;0\na;1,5;0\nb;2;4;0\nc;3;5;6;0\n",
    "depot,a,b,c\n1,2,3\n4,5\n6\n",
    '0,1,2,3,"depot"\n1,0,4,5,"a"\n2,4,0,6,"b"\n3,5,6,0,"c"\n',
)


def vroom_day(*, matrices: bool) -> str:
    """With every key that is modelled."""

    def at(key: str, index: int) -> dict[str, Any]:
        return {key: [3.7 + index / 100, 51]} | ({f"{key}_index": index} if matrices else {})

    table = [[0, 60, 90], [70, 0, 40], [95, 45, 0]]
    pause = {"id": 1, "service": 60, "time_windows": [[100, 900]], "description": "lunch"}
    van = {"id": 1, **at("start", 0), **at("end", 0), "capacity": [9, 4], "skills": [1], "time_window": [0, 9000]}
    van |= {"breaks": [pause], "costs": {"fixed": 5, "per_hour": 900, "per_km": 3}, "speed_factor": 0.7, "type": "van"}
    van |= {"max_tasks": 3, "max_travel_time": 5000, "max_distance": 9000, "steps": [{"type": "job", "id": 1}]}
    bike = {"id": 2, **at("end", 2), "capacity": [2, 0], "profile": "bike" if matrices else "car", "description": "b"}
    first = {"id": 1, **at("location", 1), "delivery": [1, 2], "pickup": [2, 0], "skills": [1], "priority": 5}
    first |= {"setup": 5, "service": 9, "service_per_type": {"van": 9}, "time_windows": [[0, 500], [900, 2000]]}
    tables = {"car": {"durations": table, "distances": table}, "bike": dict.fromkeys(("durations", "costs"), table)}
    day = {"vehicles": [van, bike], "jobs": [first, {"id": 2, **at("location", 2), "amount": [1, 0]}], "shipments": []}
    return json.dumps(day | ({"matrices": tables} if matrices else {"options": {"g": True}}))


def workbook(**sheets: list[list[Any]]) -> bytes:
    """Its bytes."""
    book, file = openpyxl.Workbook(write_only=True), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def _tables() -> list[Sample]:
    depots = ("depots.csv", "id;lat;lon;window_start\nhub;51,1;3,7;06:00\nyard;51;3,6;\n")
    orders = (
        "stops.tsv",
        "order_id\tcoordinates\tpackage_weight\n\t\tkg\n1\t51.0, 3.7\t5\n2\t51.1, 3.6\t7\nTotal\t\t12\n",
    )
    homes = ("fleet.csv", "vehicle_number,capacity_ton,start_lat,start_lon\n1,1.5,51,3.7\n2,3,51.1,3.7\n")
    return [
        sample("path fleet", path=("stops.csv", STOPS), fleet=("fleet.csv", FLEET)),
        sample("path fleet", path="stops.csv", fleet="fleet.csv"),
        sample("path", {"capacity": 20}, path="stops-spreadsheet.csv"),
        sample("path", {"capacity": 0.3}, path="decimal-demands.csv"),
        sample("path depots fleet", path=orders, depots=depots, fleet=homes),
    ]


def _times() -> list[Sample]:
    samples = []
    for start, end, duration in TIMES:
        stops = "id,lat,lon,demand,window_start,window_end,service_duration\ndepot,51,3,0,,,\n"
        stops += f"a,51,3.1,1,{start},{end},{duration}\nb,51,3.2,1,,{end},\n"
        joined = f"id,lat,lon,demand,window,release\ndepot,51,3,0,,\na,51,3.1,1,{start} - {end},{start}\n"
        fleet = ("fleet.csv", f"capacity,shift_start,shift_end,max_duration\n5,{start},{end},{duration}\n")
        options = (
            {"time_unit": "minutes"} if start.isdigit() else {"timezone": "Europe/Brussels"} if "/" in start else {}
        )
        samples += [sample("path fleet", options, path=("stops.csv", text), fleet=fleet) for text in (stops, joined)]
    return samples


def _workbooks() -> list[Sample]:
    header = ["id", "x", "y", "demand", "window_start", "window_end", "service_duration"]
    fleet: list[list[Any]] = [["id", "capacity", "available"], ["van", 9, True]]
    matrix: list[list[Any]] = [[None, "depot", 7], ["depot", None, 4], [7, 5.5, 0]]
    samples = []
    for moment in (datetime.time(8, 30), datetime.datetime(2027, 4, 3, 8, 30)):
        stop = [7, 1.5, 2, 3, moment, moment.replace(hour=12), datetime.timedelta(minutes=5)]
        book = ("book.xlsx", workbook(stops=[header, ["depot", 0, 0, 0], stop], fleet=fleet, matrix=matrix))
        samples.append(sample("path", path=book, fleet=book, matrix=book))
    options = {"capacity": 10, "speed": 30, "skip_hidden_rows": True}
    for name in ("merged-window.xlsx", "filtered-rows.xlsx", "hours-format.xlsx", "as-shown.xls"):
        samples.append(sample("path", options, path=(name, (INPUTS / "files" / name).read_bytes())))
    return [*samples, sample("path", options, path="windows.ods")]


def _matrices() -> list[Sample]:
    array = io.BytesIO()
    np.save(array, np.arange(16, dtype=np.float32).reshape(4, 4))
    files = [("matrix.npy", array.getvalue()), *(("matrix.csv", text.encode()) for text in MATRICES)]
    orders = ("stops.csv", "id,place,demand\ndepot,depot,0\n1,a,1\n2,a,1\n3,b,1\n4,c,1\n")
    return [
        *(sample("matrix", {"capacity": 5}, path=("stops.csv", PLAIN), matrix=file) for file in files),
        sample("path duration_matrix", {"capacity": 5, "no_road": 7}, path=orders, duration_matrix=files[1]),
        sample("matrix", {"capacity": 20}, path="stops.csv", matrix="road-matrix.csv"),
    ]


def _vrplib() -> list[Sample]:
    files = [("all.vrp", VRPLIB), ("s2.txt", SOLOMON), "keywords-anywhere.vrp", "one-way-depot-last.vrp"]
    packed = ("all.vrp.gz", gzip.compress(VRPLIB.encode(), mtime=0))
    return [
        *(sample("path", path=file) for file in (*files, *files[:2], packed)),  # type: ignore[arg-type]
        sample("path", {"ignore_constraints": True}, path=("all.vrp", VRPLIB)),
    ]


def _vroom() -> list[Sample]:
    days = [("day.json", vroom_day(matrices=matrices)) for matrices in (True, False)]
    return [sample("path", {"ignore_constraints": ignore}, path=day) for day in days for ignore in (False, True)]


def _plans() -> list[Sample]:
    visits = [{"kind": "stop", "id": "3"}, {"kind": "reload", "id": "1"}, {"kind": "stop", "id": "4"}]
    routes = [{"vehicle": "1", "stops": ["3", "4"], **more} for more in ({"reloads": [1]}, {"visits": visits})]
    steps = [{"type": "start"}, {"type": "job", "id": 1}, {"type": "break", "id": 1}, {"type": "job", "job": 2}]
    answer = json.dumps({"code": 0, "summary": {"cost": 9}, "routes": [{"vehicle": 1, "steps": steps}]})
    day, benchmark = ("day.json", vroom_day(matrices=True)), ("all.vrp", VRPLIB)
    return [
        sample("plan", path=benchmark, plan=("plan.sol", "Route #1: 2 0 3\nRoute #2:\nCost 12\nOptimal: True\n")),
        sample("plan", path="keywords-anywhere.vrp", plan=("plan.sol", "Route #1: 1 2 3\nRoute #2: 4 5\nCost 12\n")),
        *(sample("plan", path=benchmark, plan=("plan.json", json.dumps({"cost": 1, "routes": [r]}))) for r in routes),
        sample("plan", path=benchmark, plan=("plan.csv", "vehicle,position,id,trip\n1,2,4,2\n1,1,3,1\n")),
        *(sample("plan", path=day, plan=("plan.json", text)) for text in (answer, day[1])),
    ]


def _events() -> list[Sample]:
    table = """\
time,type,event_id,vehicle,stop,lat,lon,duration,retry,weight (kg),window,pickup_lat,pickup_lon
08:00,position,1,1,,51.03,3.7,,,,,,
08:10,delayed,2,1,,,,20 min,,,,,
08:40,failed,3,,a,,,,no,,,,
08:50,order_added,4,,c,51.04,3.66,5,,2,10:00-12:00,51.01,3.7
08:55,order_changed,5,,b,,,,,3,11:00-13:00,,
"""
    order = {"id": 7, "lat": 51.04, "lon": 3.66, "weight": 2, "skills": ["cold"], "window_end": "12:00", "priority": 3}
    entries = [
        {"type": "completed", "stop": "a", "time": 30000, "note": "left at the door"},
        {"type": "position", "vehicle": 1, "lat": 51.03, "lon": 3.7, "time": "09:00"},
        {"type": "delayed", "vehicle": 1, "duration": 20},
        {"type": "order_added", "order": order},
        {"type": "order_changed", "order": [{"id": "b", "pickup_weight": 1, "window": None}]},
    ]
    files = [
        ("events.csv", table),
        ("events.jsonl", "\n".join(map(json.dumps, entries))),
        ("events.json", json.dumps(entries)),
    ]
    options = {"capacity": "weight=20,volume=9", "ignore": "skills"}
    return [sample("events", options, path=("stops.csv", STOPS), events=file) for file in files]


PARSERS = {
    "vroom": _vroom,
    "vrplib": _vrplib,
    "matrices": _matrices,
    "plans": _plans,
    "events": _events,
    "tables": _tables,
    "times": _times,
    "workbooks": _workbooks,
}
