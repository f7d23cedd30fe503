import math

import pytest

from corc import InputError, read_instance

STOPS = "id,lat,lon,demand,window\n1,48.21,16.31,2,9:00-10:00\n2,48.22,16.32,3,\n"
DEPOTS = "depot_id,name,lat,lon,open,close\nN,North,48.25,16.3,7:00,18:00\nS,South,48.15,16.3,,\n"
MATRIX = "id,depot,s1,s2\ndepot,0,5,7\ns1,6,0,2\ns2,8,3,0\n"


def read(stops, warnings=None, **options):
    return read_instance(stops, warn=pytest.fail if warnings is None else warnings.append, **options)


def test_depots_from_a_table_of_their_own(write):
    fleet = write("id,capacity,start,end,end_lat,end_lon\na,5,N,none,,\nb,5,south,,48.1,16.2\n", "fleet.csv")
    instance = read(write(STOPS), depots=write(DEPOTS, "depots.csv"), fleet=fleet, speed=30)
    assert (instance.ids, instance.depots, instance.demands.tolist()) == (["N", "S", "1", "2"], 2, [0, 0, 2, 3])
    assert (instance.windows[:3, 0] / 3600).tolist() == [[7, 18], [-math.inf, math.inf], [9, 10]]
    assert [(kind.start, kind.end) for kind in instance.fleet.types] == [("N", "none"), ("S", (16.2, 48.1))]


def test_a_depot_that_shares_a_stops_id_is_renamed_and_one_listed_twice_is_one(write):
    warnings, depots = [], {"id": [1, "yard"], "lat": [48.25, 48.15], "lon": [16.3, 16.3]}
    stops = write(STOPS + "yard,48.15,16.3,0,6:00-20:00\n")
    instance = read(stops, warnings, depots=depots, fleet={"capacity": [5], "depot": [1]}, speed=30)
    assert (instance.ids, instance.fleet.types[0].start) == (["depot-1", "yard", "1", "2"], "depot-1")
    assert (instance.windows[1, 0].tolist(), len(warnings)) == ([6 * 3600, 20 * 3600], 1)


def test_any_number_of_rows_may_be_depots(write):
    stops = write("id,x,y,demand,is_depot\na,1,1,2,no\nwest,0,0,,yes\nDepot 2,9,9,0,\n")
    assert read(stops, capacity=5).ids == ["west", "Depot 2", "a"]
    for options in ({"capacity": 5, "vehicles": 2}, {"fleet": {"capacity": [5]}}):
        with pytest.raises(InputError, match="a limited fleet must say where it starts"):
            read(stops, **options)
    with pytest.raises(InputError, match="row 1: the start 'east' is not a depot's id; use one of 'west', 'Depot 2'"):
        read(stops, fleet={"capacity": [5], "start": ["east"]})


def test_a_depots_capacity_is_refused(write):
    with pytest.raises(InputError, match=r"'capacity'.*a rule that CoRC does not model"):
        read(write(STOPS), capacity=5, depots={"lat": [48.2], "lon": [16.3], "capacity": [100]})


@pytest.mark.parametrize(
    ("header", "places", "matrix"),
    [
        ("location_id", ["s2", "depot", "s1", "s2"], MATRIX),
        ("address_id", ["s2", "depot", "s1", "s2"], MATRIX),
        ("place", ["s2", "", "s1", "s2"], MATRIX),
        ("place", [2, 0, 1, 2], "0,5,7\n6,0,2\n8,3,0\n"),
        ("place", [3, 0, 1, 3], "0,5,9,7\n6,0,9,2\n9,9,0,9\n8,3,9,0\n"),
    ],
)
def test_orders_share_their_address_row(write, header, places, matrix):
    stops = {"order_id": ["A", "depot", "B", "C"], header: places, "demand": [1, 0, 1, 1]}
    instance = read(stops, [], capacity=5, matrix=write(matrix, "matrix.csv"))
    legs = instance.matrix[instance.places][:, instance.places]
    assert (instance.ids, legs[0].tolist(), legs[1].tolist()) == (["depot", "A", "B", "C"], [0, 7, 5, 7], [8, 0, 3, 0])


def test_a_matrix_of_the_stops_themselves_still_serves(write):
    stops = {"id": ["depot", "s1", "s2"], "place": ["Gent"] * 3, "demand": [0, 1, 1]}
    warnings = []
    instance = read(stops, warnings, capacity=5, matrix=write("0,5,7\n6,0,2\n8,3,0\n", "matrix.csv"))
    assert (instance.places, instance.matrix[1].tolist()) == (None, [6, 0, 2])
    assert ["each stop has its own row" in text for text in warnings] == [True]


def test_travel_times_alone_are_the_distances_too(write):
    stops, seconds = {"id": ["s2", "depot", "s1"], "demand": [1, 0, 1]}, write(MATRIX, "seconds.csv")
    instance = read(stops | {"due": ["8:00", "", ""]}, capacity=5, duration_matrix=seconds)
    assert instance.duration_matrix[0].tolist() == instance.matrix[0].tolist() == [0, 7, 5]
    instance = read(stops | {"due": [600, "", ""], "service": [30, "", 30]}, capacity=5, duration_matrix=seconds)
    assert (instance.windows[1, 0, 1], instance.service_durations[1]) == (600, 30)


def test_a_flag_may_say_who_returns(write):
    fleet = {"capacity": [5, 5], "return_to_depot": ["yes", "no"]}
    instance = read(write("id,x,y,demand\ndepot,0,0,0\n"), fleet=fleet)
    assert [kind.end for kind in instance.fleet.types] == [None, "none"]


def test_vehicles_that_start_from_home_need_no_depot(write):
    warnings, fleet = [], {"capacity": [5, 5], "home_lat": [48.1, 48.3], "home_lon": [16.2, 16.4], "speed": [20, 40]}
    instance = read(write(STOPS), warnings, fleet=fleet)
    assert [kind.start for kind in instance.fleet.types] == [(16.2, 48.1), (16.4, 48.3)]
    assert (instance.coordinates[0].tolist(), len(warnings)) == ([16.2, 48.1], 1)
