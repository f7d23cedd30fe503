from dataclasses import asdict

import numpy as np
import pytest

from corc_client.outputs import write_plan
from corc_core.model.fleet import Fleet, VehicleType


def test_sol_of_a_uniform_fleet_lists_only_its_routes(written, make_plan):
    plan = make_plan([[2, 1], [3]], xy=[(0, 0), (3, 4), (3, 0), (0, 0.25)], vehicles=5)
    assert written(plan, ".sol") == "Route #1: 2 1\nRoute #2: 3\nCost 12.5\n"


def test_sol_of_a_mixed_fleet_lists_every_vehicle(written, plan):
    assert written(plan, ".sol") == "Route #1: 1 2\nRoute #2:\nRoute #3: 3\nCost 152\n"


@pytest.mark.parametrize(("count", "tail"), [(3, "Route #3:\n"), (None, "")])
def test_sol_keeps_the_numbers_of_named_vehicles(written, make_plan, count, tail):
    plan = make_plan([[], [1]], xy=[(0, 0), (3, 4), (1, 1)], fleet=Fleet([VehicleType(5, count, id="van")]))
    assert written(plan, ".sol") == f"Route #1:\nRoute #2: 1\n{tail}Cost 10\n"


def test_json(written, plan):
    content = written(plan, ".json")
    assert content.pop("replanning")["from_depot"] == [[0.1, 0.2, 2]]
    assert content == plan.summary() | {
        "routes": [
            {"vehicle": "van-1", "stops": ["007", "Café, Noord"], "load": 0.3, "capacity": 0.3}
            | {"distance": 12, "cost": 12, "start": "depot", "end": "depot"},
            {"vehicle": "truck", "stops": ["=B2+1"], "load": 2, "capacity": 4, "distance": 20, "cost": 140}
            | {"start": "depot", "end": "depot"},
        ],
        "unserved_customers": [
            {"id": "piano", "reason": "too_heavy", "detail": "too heavy for any vehicle", "demand": 9}
        ],
        "history": [
            {"seconds": 0.5, "cost": 170, "served_percent": 10},
            {"seconds": 1.5, "cost": 152, "served_percent": 20.35},
        ],
    }


def test_json_routes_are_the_plans_own(written, make_plan):
    plan = make_plan([[3, 1], [], [2, 4]], xy=np.random.default_rng(0).uniform(0, 900, (5, 2)))
    assert written(plan, ".json")["routes"] == [dict(list(asdict(route).items())[:8]) for route in plan.routes]


def test_csv(tmp_path, plan):
    write_plan(plan, tmp_path / "plan.csv")
    assert (tmp_path / "plan.csv").read_bytes().decode() == (
        "\ufeffvehicle,position,id,x,y,demand,load,distance,unserved_reason\r\n"
        "van-1,1,007,3,4,0.1,0.1,5,\r\n"
        'van-1,2,"Café, Noord",3,0,0.2,0.3,9,\r\n'
        "truck,1,'=B2+1,-6,-8,2,2,10,\r\n"
        ",,piano,-5,5.5,9,,,too_heavy\r\n"
    )


def test_csv_names_latitude_and_longitude(written, make_plan):
    header, row = written(make_plan([[1]], lat_lon=[(51, 3.5), (52, 3.5)]), ".csv")
    assert header[3:5] == ["lat", "lon"]
    assert row == ["1", "1", "1", "52", "3.5", "1", "1", "111195", ""]


def test_csv_keeps_text_as_text(written, make_plan):
    formulas = ["+A1", "-A1", "@SUM(A1)", "\t=1", " =1", '=T("a,b")', "-1+2"]
    harmless = ["-5", "1e3", 'say "hi"', "two\nlines", "a;b", "東京", "100%s"]
    ids = formulas + harmless
    fleet = Fleet([VehicleType(99, id="=van")])
    rows = written(make_plan([range(1, 15)], xy=np.zeros((15, 2)), ids=["depot", *ids], fleet=fleet), ".csv")[1:]
    assert [row[2] for row in rows] == [f"'{text}" for text in formulas] + harmless
    assert {row[0] for row in rows} == {"'=van"}


def test_geojson(written, plan):
    collection = written(plan, ".geojson")
    assert collection["type"] == "FeatureCollection"
    assert "not longitude and latitude" in collection["coordinate_system"]
    van, _, _, cafe, _, piano, depot = collection["features"]
    assert van["geometry"] == {"type": "LineString", "coordinates": [[0, 0], [3, 4], [3, 0], [0, 0]]}
    assert van["properties"].items() >= {"vehicle": "van-1", "stop_count": 2, "load": 0.3, "distance": 12}.items()
    assert cafe["properties"] == {"kind": "stop", "id": "Café, Noord", "demand": 0.2, "vehicle": "van-1", "position": 2}
    assert piano["geometry"] == {"type": "Point", "coordinates": [-5, 5.5]}
    assert piano["properties"]["reason"] == "too_heavy"
    assert depot["properties"] == {"kind": "depot", "id": "depot"}


@pytest.mark.parametrize(
    ("lat_lon", "coordinates"),
    [
        ([(51, 3), (52, 4)], [[3, 51], [4, 52], [3, 51]]),
        ([(51, 359.9), (52, 1)], [[-0.1, 51], [1, 52], [-0.1, 51]]),
        ([(0, 179), (4, -177)], [[[179, 0], [180, 1]], [[-180, 1], [-177, 4], [-180, 1]], [[180, 1], [179, 0]]]),
        ([(0, -179), (2, 179)], [[[-179, 0], [-180, 1]], [[180, 1], [179, 2], [180, 1]], [[-180, 1], [-179, 0]]]),
        ([(0, 180), (2, -179)], [[-180, 0], [-179, 2], [-180, 0]]),
        ([(0, 180), (2, -180)], [[180, 0], [180, 2], [180, 0]]),
    ],
)
def test_geojson_lines_are_lon_lat_and_cut_at_the_antimeridian(written, make_plan, lat_lon, coordinates):
    collection = written(make_plan([[1]], lat_lon=lat_lon), ".geojson")
    kind = "MultiLineString" if isinstance(coordinates[0][0], list) else "LineString"
    assert collection["features"][0]["geometry"] == {"type": kind, "coordinates": coordinates}
    assert "coordinate_system" not in collection


def test_awkward_plans_list_every_customer(written, awkward_plan):
    instance, content = awkward_plan.instance, written(awkward_plan, ".json")
    assert written(awkward_plan, ".sol").count("\n") == len(awkward_plan.tours) + 1
    served = sum(len(route["stops"]) for route in content["routes"])
    assert served + len(content["unserved_customers"]) == instance.customers
    rows = written(awkward_plan, ".csv")
    assert len(rows) == instance.customers + 1
    assert {len(row) for row in rows} == {(7 if instance.coordinates is None else 9) + (3 if instance.clock else 0)}
    if instance.coordinates is not None:
        assert len(written(awkward_plan, ".geojson")["features"]) == instance.customers + len(awkward_plan.tours) + 1


def test_batches_join_up(written, day, monkeypatch):
    extensions = (".json", ".csv", ".geojson")
    at_once = [written(day, extension) for extension in extensions]
    monkeypatch.setattr("corc_client.outputs.text.BATCH_SIZE", 1)
    monkeypatch.setattr("corc_client.outputs.text.ITEMS_AT_ONCE", 1)
    assert [written(day, extension) for extension in extensions] == at_once
