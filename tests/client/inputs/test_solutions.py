import json

import pytest

from corc_client.inputs import read_instance, read_solution, stated_cost
from corc_core.errors import InputError


@pytest.fixture
def read(inputs):
    def read(path, **options):
        instance = read_instance(inputs / "stops.csv", **(options or {"fleet": inputs / "fleet.csv"}))
        return [(vehicle, stops.tolist()) for vehicle, stops in read_solution(path, instance)]

    return read


def plan(*routes):
    return json.dumps({"cost": 12.5, "routes": [{"vehicle": vehicle, "stops": stops} for vehicle, stops in routes]})


def test_sol_passes_through_unverified(read, write):
    path = write(f"Route #1: 1 1 0 -2\r\nRoute #2:\nroute 9 : 77\nRoute #1: {'9' * 5000}\nCost: 7.5\nTime 3\n", "a.sol")
    assert read(path) == [(0, [1, 1, 0, -2]), (8, [77]), (0, [2**31 - 2])]
    assert stated_cost(path) == 7.5
    assert stated_cost(write("Route #1: 1\n", "a.sol")) is None


def test_json_maps_names_to_numbers(read, write):
    path = write(plan(("truck", ["007", "1e3"]), ("van-2", ["7", "0042"]), ("van-3", ["K9"]), ("van-1", [])), "a.json")
    assert read(path) == [(2, [1, 6]), (1, [10, 2]), (3, [7])]
    assert stated_cost(path) == 12.5
    assert read(write(plan(("4", ["K9"]), ("van", ["007"])), "a.json"), capacity=5) == [(3, [7]), (9, [1])]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.sol", "Route #1: 1\nRoute #2: 2 x\n", "line 2: 'x' is not"),
        ("a.sol", "Route #1: 1\nRoute #2\n", "line 2: expected"),
        ("a.sol", "NAME: other\n", "line 1: .*not a plan"),
        ("a.json", '{\n"routes": [', "line 2: the JSON is damaged"),
        ("a.json", "[" * 100_000, "nested too deeply"),
        ("a.json", '{"routes": [{"vehicle": "1", "stops": [[]]}]}', "route 1 needs"),
    ],
    ids=lambda value: "",
)
def test_faults_are_named(read, write, name, content, message):
    with pytest.raises(InputError, match=f"{name}.*{message}"):
        read(write(content, name))


def test_a_planners_own_table_of_routes(tmp_path):
    instance = read_instance(
        {"id": ["depot", "a", "b", "=c", "d"], "x": range(5), "y": range(5)}, vehicles=2, warn=print
    )
    path = tmp_path / "today.csv"
    path.write_text("Driver;Stop;Position\nAnna;b;2\nAnna;a;1\nAnna;depot;3\nBen;'=c;1\n;d\n")
    assert [(vehicle, stops.tolist()) for vehicle, stops in read_solution(path, instance)] == [(0, [1, 2]), (1, [3])]
    path.write_text("id,x,y\n")
    with pytest.raises(InputError, match="needs the columns vehicle and id"):
        read_solution(path, instance)
