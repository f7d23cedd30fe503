import math

import numpy as np
import pytest

from corc import Fleet, InputError, VehicleType, read_fleet, read_instance

PLACES = {"id": ["depot", "a", "b"], "x": [0, 30, 0], "y": [0, 40, 50]}


def read(columns, warnings=None, **options):
    return read_instance(PLACES | columns, warn=pytest.fail if warnings is None else warnings.append, **options)


@pytest.mark.parametrize(
    ("demands", "options"),
    [
        (("demand_weight", "demand_volume"), {"capacity": "volume=8,weight=1200"}),
        (("weight", "volume"), {"capacity": {"weight": 1200, "volume": 8}}),
        (("TOTAL_WEIGHT_KG", "TOTAL_VOLUME_M3"), {"fleet": {"VEHICLE_TOTAL_VOLUME_M3": [8], "capacity_ton": [1.2]}}),
        (("quantity_kg", "Volume (m³)"), {"fleet": {"cap_weight": [1200], "capacity_litres": [8000]}}),
        (("weight", "volume"), {"fleet": {"capacity": [1200], "cap_volume": [8]}}),
        (("weight", "volume"), {"fleet": Fleet([VehicleType(8, capacities={"weight": 1200})])}),
    ],
)
def test_kinds_of_load_pair_up(demands, options):
    instance = read(dict(zip(demands, ([0, 100, 250], [0, 1.5, ""]), strict=True)), **options)
    assert (instance.load_kinds, instance.demands.tolist()) == (("weight", "volume"), [0, 100, 250])
    assert instance.more_demands.tolist() == [[0], [1.5], [0]]
    assert (instance.fleet.types[0].capacity, instance.fleet.types[0].capacities) == (1200, {"volume": 8})


def test_a_vehicle_may_have_no_room_for_one_kind():
    fleet = {"capacity_frozen": [0, 5], "capacity_dry": [9, 4]}
    instance = read({"demand_frozen": [0, 1, 0], "demand_dry": [0, 0, 2]}, fleet=fleet)
    assert [(kind.capacity, kind.capacities) for kind in instance.fleet.types] == [
        (9, {"frozen": 0}),
        (4, {"frozen": 5}),
    ]


@pytest.mark.parametrize(
    ("demands", "options", "message"),
    [
        (("weight", "volume"), {"capacity": "weight=5"}, "no vehicle has a capacity for the column 'volume'.*--ignore"),
        (("Weekday Demand", "Weekend Demand"), {"capacity": 5}, "demand=Weekday Demand'"),
        (("demand",), {"fleet": {"cap_weight": [1], "cap_volume": [2]}}, "could each be the capacity"),
        (("weight",), {"capacity": "weight=5,volum=3"}, "no stop has a demand for the capacity 'volum'"),
        (("weight_lb",), {"fleet": {"capacity_tons": [1]}}, "2,000 lb or 1,000 kg"),
        (("demand_a", "demand_b", "pickup"), {"capacity": "a=1,b=2"}, "rename it pickup_a or pickup_b"),
        (("demand",), {"capacity": "1,5"}, "--capacity must"),
    ],
)
def test_loads_that_do_not_pair_are_refused(demands, options, message):
    with pytest.raises(InputError, match=message):
        read({name: [0, 1, 2] for name in demands}, [], **options)


def test_a_count_of_parcels_beside_the_weight_is_only_pointed_out():
    warnings = []
    instance = read({"quantity": [0, 3, 4], "weight": [0, "1 kg", "2 kg"]}, warnings, fleet={"capacity": ["1 t"]})
    assert (instance.demands.tolist(), instance.fleet.types[0].capacity) == ([0, 1, 2], 1000)
    assert ["'quantity', so it limits nothing" in text for text in warnings] == [True]


@pytest.mark.parametrize(
    "columns",
    [{"demand": [0, 3, ""], "pickup": ["", "", 4]}, {"demand": [0, 3, 4], "type": ["", "delivery", "Pickup"]}],
)
def test_pickups(columns):
    instance = read(columns, capacity=5)
    assert (instance.demands.tolist(), instance.pickups.tolist()) == ([0, 3, 0], [[0], [0], [4]])


def test_skills_priorities_prizes_and_releases():
    columns = {"skill_req": ["", "Cold; lift", "none"], "priority": ["", "Low", "express"], "prize": ["", "", 12.5]}
    instance = read(
        columns | {"demand": [0, 1, 1], "release": ["", 30, ""]}, fleet={"capacity": [2], "skills": ["cold lift"]}
    )
    assert (instance.skills, instance.priorities.tolist()) == ([set(), {"cold", "lift"}, set()], [0, 1, 100])
    assert np.array_equal(instance.prizes, [math.nan, math.nan, 12.5], equal_nan=True)
    assert instance.releases.tolist() == [0, 30, 0]
    with pytest.raises(InputError, match="row 3: the priority '101' is not a whole number from 0 to 100"):
        read({"demand": [0, 1, 1], "priority": [0, 2, 101]}, capacity=1)


def test_visits_with_nothing_to_carry():
    warnings = []
    instance = read({}, warnings, fleet={"id": ["Ann"], "max_stops": [1]})
    assert (instance.demands.tolist(), "each stop counts as 1" in warnings[0]) == ([0, 1, 1], True)


@pytest.mark.parametrize(
    ("header", "cells", "names", "size", "says"),
    [
        ("vehicle_number", [1, 2, 3], ["1", "2", "3"], 3, "--column count=vehicle_number"),
        ("No.", [7, 8, 9], ["7", "8", "9"], 3, "--column count=No."),
        ("truck_no", [204, 117, 350], ["204", "117", "350"], 3, "--column count=truck_no"),
        ("vehicle_number", ["AA-11", "BB-22"], ["AA-11", "BB-22"], 2, None),
        ("vehicle_number", [25], [""], 25, "--column vehicle_id=vehicle_number"),
        ("number", [4, 2], ["", ""], 6, None),
        ("count", [1, 2, 3], ["", "", ""], 6, None),
        ("available", [3, 0], ["", ""], 3, None),
        ("is_available", [0, 1, ""], ["", "", ""], 2, None),
        ("status", ["In repair", "Active"], ["", ""], 1, None),
    ],
)
def test_ids_counts_and_who_stays_at_home(header, cells, names, size, says):
    warnings = []
    fleet = read_fleet({header: cells, "capacity": [10] * len(cells)}, warn=warnings.append)
    assert ([kind.id for kind in fleet.types], fleet.size) == (names, size)
    assert [says in text for text in warnings] == [True] * bool(says)


def test_the_other_reading_of_a_numbered_column_can_be_chosen():
    assert (
        read_fleet({"vehicle_number": [1, 2, 3], "capacity": [1, 1, 1]}, columns={"count": "vehicle_number"}).size == 6
    )


def test_own_speeds_become_factors():
    stops = {"id": ["depot", "a"], "lat": [51, 51.1], "lon": [3.7, 3.7], "demand": [0, 1]}
    fleet = read_instance(stops, fleet={"capacity": [1, 1], "avg_speed_kmh": [20, ""]}, speed=40).fleet
    assert [kind.speed_factor for kind in fleet.types] == [0.5, 1]


def test_minimising_duration_is_for_a_fleet_without_costs():
    instance = read({"demand": [0, 1, 1]}, capacity=2, minimise="duration", open_routes=True)
    assert instance.fleet.types == (VehicleType(2, None, cost_per_distance=0, cost_per_hour=3600, end="none"),)
    warnings = []
    fleet = read(
        {"demand": [0, 1, 1]}, warnings, fleet={"capacity": [2], "cost_per_distance": [3]}, minimise="duration"
    ).fleet
    assert (fleet.types, "no effect" in warnings[0]) == ((VehicleType(2, cost_per_distance=3),), True)
