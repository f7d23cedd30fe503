import numpy as np
import pytest

from corc_core.travel.roads import network as network_module
from corc_core.travel.roads.costs import metres_east_north
from corc_core.travel.roads.known_tables import KnownTables
from corc_core.travel.roads.maps import preparation, turns
from corc_core.travel.roads.maps.osm import Restriction, read_ways
from corc_core.travel.roads.maps.streets import cut_into_streets
from corc_core.travel.roads.shapes import backdrop
from scripts.roads.invented_maps import Sketch, doorsteps, lon_lat_of, town
from tests.core.roads.support import NE, SE, SW, leg, metres, prepared, square


def test_a_leg_runs_between_points_along_the_street(network_of):
    assert leg(network_of(square(maxspeed="45")[0]), (700, 20), (200, -30)) == (500, 50)


def test_a_one_way_street_sends_the_van_round_the_block(network_of):
    network = network_of(square(oneway="yes")[0])
    assert metres(network, (200, 0), (700, 0)) == 500
    assert metres(network, (700, 0), (200, 0)) == 3500
    assert leg(network, (700, 5), (700, -5)) == (0, 0)


def test_the_length_is_that_of_the_fastest_way(network_of):
    assert metres(network_of(square(maxspeed="5")[0]), (0, 100), (1000, 100)) == 2800


def test_a_barrier_can_be_reached_from_both_sides_but_not_passed(network_of):
    sketch, _ = square()
    sketch.tag((500, 0), barrier="bollard")
    assert metres(network_of(sketch), (400, 0), (600, 0)) == 3800


def test_a_street_for_local_traffic_is_entered_but_never_cut_through(network_of):
    network = network_of(square(access="destination")[0])
    assert metres(network, (0, 100), (1000, 100)) == 2800
    assert leg(network, (0, 100), (100, 0)) == pytest.approx((200, 29), abs=1)


@pytest.mark.parametrize(("tags", "length"), [({}, 3800), ({"except": "psv;motorcar"}, 200)])
def test_a_forbidden_turn(network_of, tags, length):
    sketch, (south, east, _, _) = square()
    sketch.restrict("no_left_turn", south, SE, east, **tags)
    network = network_of(sketch)
    assert metres(network, (900, 0), (1000, 100)) == length
    assert metres(network, (1000, 100), (900, 0)) == 200


def test_a_compulsory_turn_leads_to_a_turn_at_the_dead_end(network_of):
    sketch, (south, *_) = square()
    sketch.restrict("only_straight_on", south, SE, sketch.way(SE, (1300, 0)))
    assert metres(network_of(sketch), (900, 0), (1000, 100)) == 800


def test_a_restriction_through_a_way_binds_only_those_who_came_from_its_start(network_of):
    sketch, (south, east, _, west) = square()
    sketch.way((-200, 0), SW)
    sketch.restrict("no_u_turn", west, [south], east)
    network = network_of(sketch)
    assert metres(network, (0, 100), (1000, 100)) == 1600
    assert metres(network, (-100, 0), (1000, 100)) == 1200
    assert metres(network, (0, 100), (900, 0)) == 1000


def test_a_ferry_reaches_an_island_and_no_stop_is_put_on_it(network_of):
    sketch, _ = square()
    sketch.way(SE, (4000, 0), route="ferry", duration="00:20")
    sketch.way((4000, 0), (4500, 0))
    network = network_of(sketch)
    assert leg(network, (900, 0), (4100, 0)) == pytest.approx((3200, 1229), abs=2)
    assert network.locate(lon_lat_of([(2500, 0)]), 500).street[0] == -1


def test_a_private_road_is_no_short_cut_however_long_the_way_round(network_of):
    sketch = Sketch()
    sketch.way(SW, SE, access="private")
    sketch.way(SW, (0, 30_000), (1000, 30_000), SE)
    assert leg(network_of(sketch), (0, 100), (1000, 100))[0] > 60_000


def test_local_traffic_only_in_one_direction(network_of):
    network = network_of(square(**{"motor_vehicle:backward": "destination"})[0])
    assert metres(network, (0, 100), (1000, 100)) == 1200
    assert metres(network, (1000, 100), (0, 100)) == 2800


@pytest.mark.parametrize("tags", [{"access": "private"}, {"access:conditional": "no @ (08:00-18:00)"}])
def test_a_gate_for_some_is_passed_only_to_reach_what_lies_behind(network_of, tags):
    sketch, _ = square()
    sketch.way(NE, (1000, 1100), (1000, 2000))
    for gate in ((500, 0), (1000, 1100)):
        sketch.tag(gate, barrier="gate", **tags)
    network = network_of(sketch)
    assert metres(network, (400, 0), (600, 0)) == 3800
    assert metres(network, (1000, 900), (1000, 1900)) == 1000


@pytest.mark.parametrize(
    ("tags", "there", "back"),
    [
        ({"motor_vehicle:conditional": "no @ (Mo-Fr 07:00-19:00)"}, 2800, 2800),
        ({"oneway:conditional": "yes @ (07:00-09:00)"}, 1200, 2800),
        ({"access:conditional": "no @ (2016 Apr 25 - 2016 Sep 26)"}, 1200, 1200),
    ],
)
def test_no_leg_breaks_a_rule_for_certain_hours(network_of, tags, there, back):
    network = network_of(square(**tags)[0])
    assert metres(network, (0, 100), (1000, 100)) == there
    assert metres(network, (1000, 100), (0, 100)) == back


def test_a_forbidden_turn_is_not_made_by_turning_round_farther_on(network_of):
    sketch, (south, east, _, _) = square()
    sketch.restrict("no_left_turn", south, SE, east)
    for start in range(1000, 4000, 100):
        sketch.way((start, 0), (start + 100, 0), highway="tertiary")
    assert metres(network_of(sketch), (900, 0), (1000, 100)) == 3800


@pytest.mark.parametrize("seed", range(3))
def test_a_large_map_allows_no_turn_that_a_small_one_forbids(seed, tmp_path, monkeypatch):
    sketch, blocks = town(side=33, seed=seed)
    path, random = sketch.save(tmp_path / "town.osm.pbf"), np.random.default_rng(seed)
    monkeypatch.setattr(turns, "MAX_JUNCTIONS_WITH_TURN_TIMES", 0)
    ways = read_ways(path, "town", print)
    streets = cut_into_streets(ways)
    for link in random.integers(0, len(streets.tail), 150):
        onto = random.choice(np.flatnonzero(streets.tail == streets.head[link]))
        from_way, to_way = streets.way_id[[link // 2, onto // 2]]
        ways.restrictions.append(Restriction(False, from_way, streets.node_id[streets.head[link]], (), to_way))
    monkeypatch.setattr(preparation, "read_ways", lambda *_: ways)
    network = prepared(path, tmp_path)
    spots = network.locate(doorsteps(blocks, 5_000, seed), 500)
    trace = network.trace(spots, spots.take(np.roll(np.arange(5_000), 1)))
    driven = np.delete(np.column_stack((trace.link[:-1], trace.link[1:])), trace.first[1:-1] - 1, axis=0)
    turned = driven[driven[:, 0] == driven[:, 1] ^ 1, 0]
    assert turns._can_turn_round(streets)[streets.head[turned]].all()


def test_pairs_tables_and_lines_agree(network_of, monkeypatch):
    sketch, blocks = town(side=13)
    network = network_of(sketch)
    spots = network.locate(doorsteps(blocks, 90), 500)
    monkeypatch.setattr(network_module, "LINKS_AT_ONCE", 1)
    table = np.array(network.table(spots, spots))
    assert np.isfinite(table).all() and (table[0] != table[0].T).any()
    assert np.array_equal(network.pairs(spots, *np.divmod(np.arange(90 * 90), 90)), table.reshape(2, -1))
    monkeypatch.setattr(network_module, "MIN_LEGS_FOR_SWEEP", 50)
    rows, columns = np.r_[[3] * 90, :90, 8], np.r_[:90, [5] * 90, 9]
    assert np.array_equal(network.pairs(spots, rows, columns), table[:, rows, columns])
    assert np.array_equal(network.table(spots, spots.take(slice(7))), table[:, :, :7])
    order = np.random.default_rng(0).integers(0, 90, 600)
    first, line = network.follow(spots.take(order))
    driven = np.append(0, np.cumsum(np.hypot(*metres_east_north(line[:-1], line[1:]))))
    assert driven[first[1:] - 1] - driven[first[:-1]] == pytest.approx(table[0, order[:-1], order[1:]], abs=1)
    assert np.abs(line[first[1:-1]] - line[first[1:-1] - 1]).max() < 1e-6


def test_remembered_tables_are_right_after_places_make_room(network_of, monkeypatch):
    monkeypatch.setattr("corc_core.travel.roads.known_tables.MAX_PLACES", 30)
    sketch, blocks = town(side=9)
    network, random = network_of(sketch), np.random.default_rng(0)
    network.tile = 12
    spots, known = network.locate(doorsteps(blocks, 50), 500), KnownTables(network)
    for _ in range(25):
        some = spots.take(random.integers(0, 50, random.integers(1, 45)))
        assert np.array_equal(known.tables(some), network.table(some, some))


def test_the_backdrop_draws_a_one_way_street_in_its_direction(network_of):
    streets = backdrop(network_of(square(oneway="-1")[0]).arrays, *lon_lat_of([(400, -9), (600, 9)]), 100)
    assert streets.one_way.tolist() == [True]
    assert streets.lines.lon_lat == pytest.approx(lon_lat_of([SE, (500, 0), SW]))
