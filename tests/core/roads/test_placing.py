import numpy as np
import pytest

import corc
from corc_core.model.placing import check_placing
from scripts.roads.invented_maps import lon_lat_of
from tests.core.roads.support import NE, SE, metres, square
from tests.support import ROOT

IN_TOWN, OUTSIDE, AT_SEA = (tuple(each) for each in lon_lat_of([(0, 0), (0, 1750), (9000, 0)])[:, ::-1])


def placed(*lat_lon, **options):
    roads, demands = ROOT / "examples" / "town.osm.pbf", [0] * len(lat_lon)
    return check_placing(
        corc.Instance.from_arrays(lat_lon=lat_lon, demands=demands, capacity=1, roads=roads, **options)
    )


def test_long_snaps_and_swapped_stops_are_named():
    far, swapped = placed(IN_TOWN, IN_TOWN, OUTSIDE, IN_TOWN[::-1], AT_SEA)
    assert "nearest point: 2 (" in far
    assert swapped.endswith("look swapped: 3.")
    assert placed(IN_TOWN, OUTSIDE, snap_limit=2000) == []


@pytest.mark.parametrize(
    ("lat_lon", "message"),
    [
        ([AT_SEA, AT_SEA], r"none of the stops is within 500 m .* The map covers latitudes 44.99 to 45.01"),
        ([IN_TOWN[::-1]] * 2, "latitude and longitude look swapped"),
        ([AT_SEA, IN_TOWN], "the depot '0', at latitude 45.0000"),
    ],
)
def test_no_plan_could_be_made(lat_lon, message):
    with pytest.raises(corc.InputError, match=message):
        placed(*lat_lon)


@pytest.mark.parametrize(
    "tags",
    [
        {"tunnel": "yes"},
        {"tunnel": "avalanche_protector"},
        {"covered": "yes", "layer": "-1"},
        {"bridge": "viaduct"},
        {"highway": "motorway"},
        {"highway": "motorway_link"},
        {"highway": "trunk", "motorroad": "yes"},
    ],
)
def test_a_stop_is_served_from_its_street_and_not_from_a_road_that_only_passes(network_of, tags):
    sketch, _ = square()
    sketch.way((0, 1000), (400, 30), (600, 30), NE, **tags)
    assert metres(network_of(sketch), (100, 0), (500, 28)) == 400


def test_an_island_has_no_way_back_unless_the_network_is_close(network_of):
    sketch, _ = square()
    sketch.way((1100, 500), (1400, 500))
    sketch.way((3000, 0), (3200, 0))
    network = network_of(sketch)
    assert metres(network, (1400, 500), (500, 0)) == np.inf
    assert metres(network, (1100, 500), (500, 0)) == 1000
    assert metres(network, (500, 0), (3100, 100)) == np.inf
    assert network.locate(lon_lat_of([(3100, 100), (500, -501)]), 500).gap == pytest.approx([100, np.inf], abs=1)


@pytest.mark.parametrize("link", [{"highway": "pedestrian"}, {"oneway": "yes"}, {"access": "no"}])
def test_a_street_that_only_walkers_reach_is_served_from_the_nearest_that_a_van_can(network_of, link):
    sketch, _ = square()
    sketch.way(SE, (1200, 0), **link)
    sketch.way((1200, 0), (1900, 0))
    network = network_of(sketch)
    assert metres(network, (1400, 0), (500, 0)) == 500
    assert metres(network, (1800, 0), (500, 0)) == np.inf


@pytest.mark.parametrize(
    ("tags", "is_part_time"),
    [
        ({"highway": "service", "access": "private"}, False),
        ({"highway": "pedestrian", "motor_vehicle:conditional": "delivery @ (06:00-11:00)"}, True),
    ],
)
def test_streets_that_are_entered_only_where_the_walk_is_too_long(network_of, tags, is_part_time):
    sketch, _ = square()
    sketch.way(SE, (1200, 0))
    sketch.way((1200, 0), (2000, 0), **tags)
    network = network_of(sketch)
    assert metres(network, (500, 0), (1600, 0)) == 700
    assert metres(network, (500, 0), (1900, 0)) == 1400
    spots = network.locate(lon_lat_of([(1600, 0), (1900, 0)]), 500)
    assert network.is_part_time(spots).tolist() == [False, is_part_time]


def test_a_stop_that_can_be_reached_only_at_certain_times_is_named(tmp_path):
    sketch, _ = square()
    sketch.way(SE, (2000, 0), **{"access:conditional": "no @ (Nov-Apr)"})
    lat_lon, roads = lon_lat_of([SE, NE, (1900, 0)])[:, ::-1], sketch.save(tmp_path / "pass.osm")
    (warning,) = check_placing(corc.Instance.from_arrays(lat_lon=lat_lon, demands=[0] * 3, capacity=1, roads=roads))
    assert warning.endswith("closed at certain times: 2.")
