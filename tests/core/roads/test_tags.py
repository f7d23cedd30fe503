import re

import pytest

from corc_core.travel.roads.maps import tags as rules
from scripts.roads import osrm_server

OPEN, LOCAL, PART_TIME, CLOSED = rules.Access


@pytest.mark.parametrize(
    ("tags", "speeds"),
    [
        ({}, (25, 25)),
        ({"oneway": "yes"}, (25, 0)),
        ({"oneway": "-1"}, (0, 25)),
        ({"oneway": "yes", "oneway:motor_vehicle": "no"}, (25, 25)),
        ({"junction": "roundabout"}, (25, 0)),
        ({"highway": "motorway"}, (90, 0)),
        ({"maxspeed": "50", "maxspeed:backward": "30"}, (40, 24)),
        ({"maxspeed": "20 mph"}, (25.7, 25.7)),
        ({"maxspeed": "DE:rural"}, (80, 80)),
        ({"maxspeed": "signals"}, (25, 25)),
        ({"highway": "primary", "surface": "cobblestone"}, (30, 30)),
        ({"access": "no", "motorcar": "yes"}, (25, 25)),
        ({"access": "agricultural;destination"}, (25, 25)),
        ({"motor_vehicle:backward": "no"}, (25, 0)),
        ({"highway": "track", "motor_vehicle": "yes"}, (10, 10)),
        ({"highway": "primary", "maxspeed": "RU:urban"}, (48, 48)),
        ({"highway": "primary", "maxspeed:type": "DE:zone30"}, (24, 24)),
        ({"maxspeed": "50", "maxspeed:conditional": "30 @ (Mo-Fr 07:00-17:00); 20 @ wet"}, (24, 24)),
        ({"bridge": "movable"}, (5, 5)),
        ({"maxheight:forward": "1.8"}, (0, 25)),
        ({"hov:lanes:backward": "designated|designated"}, (25, 0)),
        ({"maxheight": "6 ft 9 in"}, (25, 25)),
        ({"maxheight": "7'6\""}, (25, 25)),
    ],
)
def test_speeds_in_each_direction(tags, speeds):
    assert rules.road_of({"highway": "residential"} | tags)[:2] == pytest.approx(speeds, abs=0.1)


@pytest.mark.parametrize(
    "tags",
    [
        {"highway": "footway"},
        {"highway": "pedestrian", "access": "private"},
        {"highway": "steps", "access": "yes"},
        {"access": "yes", "motor_vehicle": "no"},
        *({"highway": path, "access": "yes"} for path in ("footway", "path", "cycleway", "pedestrian", "busway")),
        {"highway": "footway", "access": "destination"},
        {"highway": "track", "motor_vehicle": "private"},
        *({"access": value} for value in ("psv", "share_taxi", "minibus", "emergency_vehicle", "hov")),
        *({key: "1.5"} for key in ("maxwidth:physical", "est_width", "maxweightrating", "maxlength")),
        {"motorcar": "yes", "goods": "no"},
        {"status": "impassable"},
        {"access:conditional": "no @ 24/7"},
        {"area": "yes"},
        {"maxheight": "1,8"},
        {"maxweight": "1500 kg"},
        {"oneway": "reversible"},
        {"smoothness": "impassable"},
        {"route": "ferry", "motorcar": "no"},
    ],
)
def test_closed_ways(tags):
    assert rules.road_of({"highway": "residential"} | tags) is None


@pytest.mark.parametrize("tags", [{"foot": "yes"}, {"ferry": "footway"}, {"access": "private"}])
def test_ferries_that_take_no_van(tags):
    assert rules.road_of({"route": "ferry"} | tags) is None


@pytest.mark.parametrize(("duration", "seconds"), [("20", 1200), ("1:30", 5400), ("0:02:30", 150), ("PT1H5M", 3900)])
def test_a_ferry_keeps_its_timetable(duration, seconds):
    assert rules.road_of({"route": "ferry", "duration": duration}).seconds == seconds


def test_a_ferry_is_waited_for():
    assert rules.road_of({"route": "ferry", "duration": "20", "interval": "30"}).seconds == 35 * 60


@pytest.mark.parametrize(
    ("tags", "access"),
    [
        ({"highway": "pedestrian", "motor_vehicle": "delivery"}, LOCAL),
        ({"highway": "pedestrian", "access": "delivery"}, LOCAL),
        ({"highway": "pedestrian", "vehicle": "destination"}, LOCAL),
        ({"highway": "pedestrian", "delivery": "yes"}, LOCAL),
        ({"highway": "footway", "goods": "yes"}, OPEN),
        ({"highway": "track", "motor_vehicle": "agricultural;destination"}, LOCAL),
        ({"highway": "track", "access": "yes"}, OPEN),
        ({"motor_vehicle": "no", "goods": "delivery"}, LOCAL),
        ({"access": "no", "delivery": "yes"}, LOCAL),
        ({"hov": "designated", "hov:lanes": "designated|"}, OPEN),
        ({"hgv": "no", "maxweight": "5,000 lbs", "maxheight": "default"}, OPEN),
        ({"maxweight": "1.5", "maxweight:conditional": "none @ delivery"}, LOCAL),
        ({"access:conditional": "destination @ (22:00-06:00)"}, LOCAL),
        ({"access:conditional": "no @ (7:30-19:00 AND weight>7.5); no @ snow"}, OPEN),
        ({"access:conditional": "no @ snow; no @ Sa,Su"}, PART_TIME),
        ({"access:conditional": "no @ (2025 Nov 1-2099 Mar 1)"}, PART_TIME),
        ({"access:conditional": "no @ (2019-03-01 - 2019-04-01)"}, OPEN),
        ({"access:conditional": "no @ Su", "motor_vehicle": "yes"}, OPEN),
        ({"access": "no", "goods:conditional": "yes @ (Mo-Fr 06:00-11:00; Sa 06:00-10:00)"}, PART_TIME),
    ],
)
def test_who_may_enter(tags, access):
    assert rules.road_of({"highway": "residential"} | tags).forward_access == access


@pytest.mark.parametrize(
    ("tags", "obstacle"),
    [
        ({"barrier": "bollard"}, (CLOSED, 0)),
        ({"barrier": "bollard", "motor_vehicle": "yes"}, (OPEN, 0)),
        ({"barrier": "bollard", "motor_vehicle": "yes", "maxwidth:physical": "1.5"}, (CLOSED, 0)),
        ({"barrier": "gate"}, (OPEN, 60)),
        ({"barrier": "gate", "access": "no"}, (CLOSED, 0)),
        ({"barrier": "gate", "access": "private"}, (LOCAL, 0)),
        ({"barrier": "gate", "locked": "yes"}, (CLOSED, 60)),
        ({"barrier": "gate", "locked:conditional": "yes @ (20:00-06:00)"}, (PART_TIME, 60)),
        ({"barrier": "lift_gate", "opening_hours": "08:00-18:00"}, (PART_TIME, 60)),
        ({"barrier": "toll_booth"}, (OPEN, 0)),
        ({"barrier": "height_restrictor", "maxheight": "1.9", "access": "yes"}, (CLOSED, 0)),
        ({"highway": "traffic_signals"}, (OPEN, 2)),
    ],
)
def test_obstacles(tags, obstacle):
    assert rules.obstacle_at(tags) == obstacle


@pytest.mark.parametrize(
    ("tags", "kind"),
    [
        ({"restriction": "only_straight_on"}, "only"),
        ({"restriction": "no_left_turn", "except": "bicycle; goods"}, None),
        ({"restriction": "no_left_turn", "type": "restriction:bus"}, None),
        ({"restriction": "no_left_turn", "type": "restriction:motorcar"}, "no"),
        ({"restriction:hgv": "no_left_turn"}, None),
        ({"restriction:conditional": "no_left_turn @ (Mo-Fr 07:00-09:00)"}, "no"),
        ({"restriction:conditional": "no_left_turn @ (length>12)"}, None),
    ],
)
def test_whom_a_turn_restriction_binds(tags, kind):
    assert rules.restriction_of({"type": "restriction"} | tags) == kind


def test_speeds_are_those_of_osrms_own_profile():
    if not osrm_server.is_installed():
        pytest.skip("OSRM is not installed: python -m scripts.roads.osrm_server")
    text = (osrm_server.HOME / "osrm/share/profiles/car.lua").read_text().replace("*1609)/1000", " mph")

    def table(name):
        body = re.search(rf"\b{name} = {{(.*?)}}", text, re.DOTALL)[1]
        rows = re.findall(r"([\w:-]+)['\"]?]? *= *\(?(\d+)( mph)?", body)
        return {key: int(number) * (1.609 if miles else 1) for key, number, miles in rows}

    def speeds(key, values):
        return {value: rules.road_of({"highway": "motorway", key: value}).forward for value in values}

    zones = table("maxspeed_table") | {f"IT:{zone}": limit for zone, limit in table("maxspeed_table_default").items()}
    assert len(zones) > 44
    assert speeds("maxspeed", zones) == pytest.approx({zone: 0.8 * limit or 90 for zone, limit in zones.items()})
    for key, name in (("highway", "highway"), ("surface", "surface_speeds"), ("tracktype", "tracktype_speeds")):
        assert table(name) and speeds(key, table(name)) == table(name)
