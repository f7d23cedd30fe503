import math

import pytest

from corc_client.inputs import read_fleet, read_instance
from corc_core.errors import InputError
from corc_core.model.fleet import Fleet, VehicleType


def test_every_column(write):
    path = write("Max Distance;ID;Capacity;Count;Fixed cost;cost_per_distance\n90;van;1,5;2;10;0,5\n;truck;19;;;\n")
    assert read_fleet(path).types == (
        VehicleType(1.5, 2, 10, 0.5, 90, "van"),
        VehicleType(19, 1, 0, 1, math.inf, "truck"),
    )


def test_a_missing_count_is_one(write):
    assert read_fleet(write("capacity\n0,3\n5\n")).types == (VehicleType(0.3), VehicleType(5))
    assert read_fleet(write("capacity,count\n5,unlimited\n")).size is None


def test_a_row_of_totals_is_no_vehicle(write):
    with pytest.warns(UserWarning, match="line 4: skipping"):
        assert read_fleet(write("id,capacity\na,5\nb,6\nTotal,11\n")).size == 2


def test_rows_that_share_a_type_get_their_own_names(write):
    assert [kind.id for kind in read_fleet(write("type,capacity\nvan,5\nvan,6\n")).types] == ["van", "van (2)"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("id,capacity\nvan,0\n", "line 2: capacity must be above 0"),
        ("id,capacity\nvan,1\nvan,2\n", "line 3: the id 'van' is repeated"),
        ("id,capacity,count\nvan,1,2\nvan-2,2,1\n", "line 3: the id 'van-2'"),
        ("capacity,count\n1,1.5\n", "line 2: the count must be a whole number"),
        ("capacity,count\n1,1e9\n", "line 2: .*over the limit"),
        ("id,count\nvan,2\n", "line 1: there is no capacity column"),
    ],
)
def test_faults_are_named(write, content, message):
    with pytest.raises(InputError, match=rf"fleet\.csv, {message}"):
        read_fleet(write(content, "fleet.csv"))


def test_max_distance_leaves_tighter_limits(inputs):
    fleet = Fleet([VehicleType(5, max_distance=10e3), VehicleType(5, max_distance=30e3), VehicleType(5)])
    instance = read_instance(inputs / "stops.csv", fleet=fleet, max_distance=20e3)
    assert [kind.max_distance for kind in instance.fleet.types] == [10e3, 20e3, 20e3]


def test_kilometres_become_metres_on_the_globe(inputs, write):
    path = write("room,Range (km),Cost per km\n5,80,2\n", "fleet.csv")
    instance = read_instance(inputs / "stops.csv", fleet=path, columns={"capacity": "room"})
    assert instance.fleet.types == (VehicleType(5, 1, 0, 0.002, 80_000),)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "pass --capacity or --fleet"),
        ({"fleet": "fleet.csv", "capacity": 5}, "leave out --capacity"),
        ({"fleet": "fleet.csv", "vehicles": 5}, "leave out --vehicles"),
        ({"capacity": math.nan}, "--capacity must"),
        ({"capacity": 5, "vehicles": 0}, "--vehicles must"),
        ({"capacity": 5, "max_distance": -1}, "--max-distance must"),
        ({"capacity": 5, "rounding": "up"}, "--rounding must"),
        ({"capacity": 5, "encoding": "hex"}, "--encoding 'hex' is unknown"),
        ({"capacity": 5, "columns": {"colour": "a"}}, "--column has no role"),
    ],
)
def test_wrong_options_name_their_flag(inputs, options, message):
    with pytest.raises(InputError, match=message):
        read_instance(inputs / "stops.csv", **options)


def test_every_unread_column_of_figures_is_named(write):
    path = write("id,capacity,How many,Per week,Driver,Tolls,Count\nvan,5,3,15,Ann,€0.40,2\n")
    warnings = []
    read_fleet(path, warn=warnings.append, columns={"count": ""})
    assert [text.split("'")[1] for text in warnings] == ["How many", "Per week", "Tolls"]
    assert all("--column ROLE=HEADER" in text for text in warnings)
