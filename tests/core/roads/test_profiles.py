import numpy as np
import pytest

import corc
from corc_core.protocol.codecs.instances import decode_roads, encode_roads
from corc_core.travel.roads.maps import tags as rules
from corc_core.travel.roads.maps.profile import profile_of
from corc_core.travel.roads.vehicle import RoadVehicle
from scripts.roads.invented_maps import lon_lat_of
from tests.core.roads.support import NE, SE, SW, square

TRUCK, BICYCLE, FOOT = RoadVehicle("truck", height=3.8, weight=18), RoadVehicle("bicycle"), RoadVehicle("foot")
CARGO_BIKE = RoadVehicle("bicycle", width=0.9)
OPEN, LOCAL, PART_TIME, CLOSED = rules.Access


def read_way(vehicle, tags):
    profile = profile_of(vehicle)
    keys = rules.way_keys(profile)
    return rules.road_of({k: v for k, v in ({"highway": "residential"} | tags).items() if k in keys}, profile)


@pytest.mark.parametrize(
    ("vehicle", "tags", "speeds"),
    [
        (TRUCK, {"maxheight": "3.8"}, (25, 25)),
        (TRUCK, {"maxheight": "12'"}, None),
        (TRUCK, {"maxweight:forward": "7.5"}, (0, 25)),
        (TRUCK, {"maxweightrating:hgv": "12"}, None),
        (TRUCK, {"hgv": "no"}, None),
        (TRUCK, {"motorcar": "no"}, None),
        (TRUCK, {"motor_vehicle": "no", "motorcar": "yes"}, None),
        (TRUCK, {"access:conditional": "no @ (weight>7.5)"}, None),
        (TRUCK, {"highway": "motorway", "maxspeed": "130"}, (80, 0)),
        (RoadVehicle.of("car", 2.8), {"maxheight": "2.5"}, None),
        (RoadVehicle.of("van", 0, 0, 0, 7.5), {"hgv": "no"}, None),
        (RoadVehicle(), {"hgv": "no", "maxheight": "2.5"}, (25, 25)),
        (BICYCLE, {"oneway": "yes"}, (15, 4)),
        (BICYCLE, {"oneway": "yes", "oneway:bicycle": "no"}, (15, 15)),
        (BICYCLE, {"highway": "footway"}, (4, 4)),
        (BICYCLE, {"highway": "footway", "bicycle": "yes"}, (15, 15)),
        (BICYCLE, {"highway": "motorway"}, None),
        (BICYCLE._replace(width=1), {"highway": "steps"}, None),
        (FOOT, {"highway": "steps"}, (5, 5)),
        (FOOT, {"junction": "roundabout", "oneway": "yes"}, (5, 5)),
        (FOOT, {"foot": "no"}, None),
        (TRUCK, {"maxspeed": "30", "maxspeed:hgv": "60"}, (24, 24)),
        (TRUCK, {"maxspeed": "50", "maxspeed:goods:forward": "30"}, (24, 40)),
        (TRUCK, {"maxspeed:hgv": "60"}, (25, 25)),
        (RoadVehicle(), {"maxspeed": "30", "maxspeed:advisory": "50"}, (24, 24)),
        (RoadVehicle(), {"maxspeed": "50", "maxspeed:motorcar": "30"}, (24, 24)),
        (BICYCLE, {"maxspeed": "50", "maxspeed:bicycle": "10"}, (8, 8)),
        (FOOT, {"highway": "trunk"}, None),
        (FOOT, {"highway": "trunk", "sidewalk": "both"}, (5, 5)),
        (FOOT, {"highway": "trunk_link", "sidewalk:left": "yes", "oneway": "yes"}, (5, 5)),
        (FOOT, {"highway": "trunk", "sidewalk": "separate"}, None),
        (FOOT, {"highway": "trunk", "sidewalk": "both", "foot": "no"}, None),
        (FOOT, {"highway": "motorway", "sidewalk": "right"}, None),
        (BICYCLE, {"highway": "trunk", "cycleway:both": "lane"}, (15, 15)),
        (BICYCLE, {"highway": "trunk", "cycleway:right": "track", "oneway": "yes"}, (15, 0)),
        (BICYCLE, {"highway": "trunk", "sidewalk": "both"}, (4, 4)),
        (BICYCLE, {"highway": "trunk", "cycleway": "no"}, None),
        (CARGO_BIKE, {"highway": "steps", "bicycle": "yes"}, None),
        (CARGO_BIKE, {"highway": "cycleway", "cargo_bike": "no"}, None),
    ],
)
def test_each_vehicle_reads_the_signs_that_concern_it(vehicle, tags, speeds):
    road = read_way(vehicle, tags)
    assert (road and road[:2]) == speeds


@pytest.mark.parametrize(
    ("tags", "access"),
    [
        *(
            ({f"max{measure}{suffix}": "3.5"}, CLOSED)
            for measure in (
                "weight",
                "weightrating",
                "gcweight",
                "gcweightrating",
                "unladenweight",
                "bogieweight",
                "height",
            )
            for suffix in ("", ":goods", ":legal", ":motor_vehicle")
        ),
        ({"maxweight:bus": "3.5", "maxgcweight": "18", "maxaxles": "2"}, OPEN),
        ({"maxheight:lanes": "3.5|3.2"}, CLOSED),
        ({"maxheight:lanes": "3.5||3.2"}, OPEN),
        ({"hgv": "unsuitable"}, CLOSED),
        ({"hgv": "discouraged"}, LOCAL),
        ({"maxweight": "7.5", "maxweight:destination": "none"}, LOCAL),
        ({"maxweight": "7.5", "maxweight:delivery": "12"}, CLOSED),
        ({"maxweightrating:hgv": "7.5", "maxweightrating:hgv:delivery": "26"}, LOCAL),
        ({"maxweight": "7.5", "maxweight:hgv:conditional": "none @ destination"}, LOCAL),
        ({"maxweight": "7.5", "maxweight:hgv": "none"}, OPEN),
        ({"maxweight": "7.5", "maxweight:destination": "none", "maxheight": "3"}, CLOSED),
        ({"maxheight:physical": "3", "maxheight:destination": "none", "maxheight:hgv": "none"}, CLOSED),
        (
            {
                "maxweight": "7.5",
                "maxweight:destination": "none",
                "maxlength": "8",
                "maxlength:conditional": "none @ delivery",
            },
            LOCAL,
        ),
    ],
)
def test_truck_access_follows_every_form_of_limit(tags, access):
    road = read_way(TRUCK, tags)
    assert (road.forward_access if road else CLOSED) == access


@pytest.mark.parametrize(
    ("vehicle", "tags", "access"),
    [
        *((CARGO_BIKE, {"barrier": each, "foot": "yes"}, CLOSED) for each in ("stile", "kissing_gate", "turnstile")),
        (CARGO_BIKE, {"barrier": "cycle_barrier"}, CLOSED),
        (CARGO_BIKE, {"barrier": "cycle_barrier", "cargo_bike": "yes"}, OPEN),
        (CARGO_BIKE, {"barrier": "bollard"}, OPEN),
        (CARGO_BIKE, {"barrier": "bollard", "cargo_bike": "no"}, CLOSED),
        (BICYCLE, {"barrier": "stile"}, OPEN),
        (BICYCLE, {"barrier": "full-height_turnstile"}, CLOSED),
        (FOOT, {"barrier": "full-height_turnstile"}, OPEN),
        (RoadVehicle(), {"barrier": "stile", "access": "yes"}, CLOSED),
        (TRUCK, {"barrier": "height_restrictor", "maxheight:legal": "3"}, CLOSED),
    ],
)
def test_barriers_block_vehicles_that_do_not_fit(vehicle, tags, access):
    assert rules.obstacle_at(tags, profile_of(vehicle)).access == access


def test_truck_enters_a_weight_limit_only_to_reach_a_stop(tmp_path):
    sketch, _ = square(**{"maxweight": "7.5", "maxweight:destination": "none"})
    for end in (SW, SE):
        sketch.way(end, (end[0], -100))
    lat_lon = lon_lat_of([(0, -100), (1000, -100), (500, 0)])[:, ::-1]
    fleet, path = corc.Fleet([corc.VehicleType(9, profile="truck")]), sketch.save(tmp_path / "map.osm.pbf")
    instance = corc.Instance.from_arrays(lat_lon=lat_lon, demands=[0, 1, 1], fleet=fleet, roads=path)
    assert corc.road_matrices(instance)[0][0, 1:] == pytest.approx([3200, 600], abs=9)


def test_a_truck_goes_round_a_low_bridge_and_leaves_what_lies_behind_one_to_the_van(tmp_path):
    sketch, _ = square(maxheight="3")
    sketch.way(NE, (1000, 1300), maxweight="3.5")
    lat_lon = lon_lat_of([SW, SE, (1000, 1300)])[:, ::-1]
    truck, van = corc.VehicleType(9, id="truck", profile="truck"), corc.VehicleType(1, id="van", fixed_cost=1e5)
    day = {"lat_lon": lat_lon, "demands": [0, 5, 1], "roads": sketch.save(tmp_path / "map.osm.pbf")}
    plan = corc.solve(corc.Instance.from_arrays(**day, fleet=corc.Fleet([truck, van])), iterations=500, workers=1)
    driven = {route.vehicle: route.distance for route in plan.routes}
    assert driven == {"truck": pytest.approx(6000, abs=9), "van": pytest.approx(4600, abs=9)}
    alone = corc.solve(corc.Instance.from_arrays(**day, fleet=corc.Fleet([truck])), iterations=500, workers=1)
    assert [stop.reason for stop in alone.unserved_customers] == [corc.Reason.NO_VEHICLE_REACHES]


def test_each_profile_has_its_own_osrm_server_or_is_refused():
    roads = decode_roads(encode_roads(corc.Roads.from_osrm(["localhost:1", "bike=localhost:2/?key=a"])))
    assert [roads.for_vehicle(each).osrm[-9:] for each in (RoadVehicle(), BICYCLE)] == ["calhost:1", "t:2?key=a"]
    for kind, cause in (({"profile": "foot"}, "--osrm foot=URL"), ({"vehicle_height": 3}, "vehicle_height")):
        with pytest.raises(corc.InputError, match=cause):
            fleet = corc.Fleet([corc.VehicleType(1, **kind)])
            corc.Instance.from_arrays(lat_lon=np.zeros((2, 2)), demands=[0, 1], fleet=fleet, roads=roads)
