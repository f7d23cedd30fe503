import json
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest

import corc
from corc_client.outputs.figures.streets import streets_of
from corc_core.jobs.driven import driven_legs, recall_legs
from corc_core.model.routes import Routes
from corc_core.travel.roads.costs import metres_east_north
from tests.support import plan_on_roads, scattered

GPX = {"": "http://www.topografix.com/GPX/1/1"}


def length(line):
    line = np.array(line, float)
    return np.hypot(*metres_east_north(line[:-1], line[1:])).sum()


def test_geojson_and_gpx_lines_are_as_long_as_their_routes(tmp_path):
    plan = plan_on_roads()
    for name in ("plan.geojson", "plan.gpx"):
        corc.write_plan(plan, tmp_path / name)
    collection, gpx = json.loads((tmp_path / "plan.geojson").read_text()), ElementTree.parse(tmp_path / "plan.gpx")
    lines = [
        each["geometry"]["coordinates"] for each in collection["features"] if each["properties"]["kind"] == "route"
    ]
    tracks = [[(p.get("lon"), p.get("lat")) for p in trk.iterfind(".//trkpt", GPX)] for trk in gpx.iterfind("trk", GPX)]
    for drawn in (lines, tracks):
        assert list(map(length, drawn)) == pytest.approx([route.distance for route in plan.routes], abs=4)
    assert "OpenStreetMap" in collection["attribution"]
    assert [name.text for name in gpx.iterfind("wpt/name", GPX)][:3] == ["depot", "<a> & b ", "s2"]


def test_gpx_needs_latitudes(tmp_path):
    with pytest.raises(corc.InputError, match="GPX needs latitudes"):
        corc.write_plan(corc.Plan(scattered(2), Routes.empty()), tmp_path / "plan.gpx")


def test_a_plan_is_written_from_its_own_legs_where_its_map_is_missing(tmp_path):
    plan = plan_on_roads()
    elsewhere = replace(plan.instance, roads=corc.Roads(map_key="0" * 64))
    recall_legs(elsewhere, plan.tours, driven_legs(plan.instance.problem, plan.tours))
    recalled = corc.Plan(elsewhere, plan.tours)
    with pytest.warns(UserWarning, match="drawn as straight lines"):
        corc.write_plan(recalled, tmp_path / "plan.html")
    assert recalled.routes == plan.routes


def test_thinning_keeps_the_ends_of_every_leg(monkeypatch):
    monkeypatch.setattr("corc_client.outputs.figures.streets.LONG_LEG_POINTS", 3)
    whole = streets_of(plan_on_roads())
    (first, points), (thin_first, thin_points) = whole.legs, whole.thinned(60).legs
    assert len(thin_points) < len(points) / 2
    assert np.array_equal(points[[first[:-1], first[1:] - 1]], thin_points[[thin_first[:-1], thin_first[1:] - 1]])
