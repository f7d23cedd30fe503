"""Requests as VROOM's users send them. Where VROOM solves one, it is the judge."""

import json

import numpy as np
import pytest

import corc
from corc_core.model.routes import Routes
from corc_core.protocol.codecs.instances import InstanceDecoder, encode_instance
from tests.support import INPUTS, ROOT


def case(name):
    return json.loads((INPUTS / "vroom" / f"{name}.json").read_text())


def read(day, **options):
    return corc.read_instance(day, warn=lambda _: None, **options)


@pytest.fixture
def answer(tmp_path):
    """For all the jobs in order, on the first vehicle."""

    def answer(instance):
        routes = Routes.from_lists([(0, range(instance.depots, len(instance.demands)))])
        corc.write_plan(corc.Plan(instance, routes), tmp_path / "a.vroom.json")
        return json.loads((tmp_path / "a.vroom.json").read_text())

    return answer


@pytest.fixture
def judged(tmp_path):
    vroom = pytest.importorskip("vroom")

    def judged(day):
        (tmp_path / "day.json").write_text(json.dumps(day))
        return vroom.Input.from_json(tmp_path / "day.json").solve(1, 1).to_dict()

    return judged


@pytest.mark.parametrize(
    "name", ["elevation", "empty-profile", "both-matrices", "costs-per-km", "options-other", "speed-factor-1.6"]
)
def test_what_vroom_solves_costs_the_same(answer, judged, name):
    ours, theirs = answer(read(INPUTS / "vroom" / f"{name}.json")), judged(case(name))
    assert [ours["summary"][key] for key in ("cost", "duration")] == [
        theirs["summary"][k] for k in ("cost", "duration")
    ]
    if name == "elevation":
        assert ours["routes"][0]["steps"][1]["location"] == theirs["routes"][0]["steps"][1]["location"]


@pytest.mark.parametrize("factor", [0.7, 1.6, 3])
@pytest.mark.parametrize("per_hour", [3600, 50])
@pytest.mark.parametrize("more", [{}, {"time_window": [0, 99_999]}, {"breaks": [{"id": 1, "service": 5}]}])
def test_a_speed_factor_is_charged_as_vroom_does(answer, judged, factor, per_hour, more):
    day = case("speed-factor-1.6")
    day["vehicles"][0] |= {"speed_factor": factor, "costs": {"per_hour": per_hour}, **more}
    assert answer(read(day))["summary"]["cost"] == pytest.approx(judged(day)["summary"]["cost"], abs=1)


def test_ignored_shipments_are_unassigned(answer):
    ours = answer(read(case("shipment"), ignore="shipments"))
    assert ours["summary"]["unassigned"] == 2
    assert ours["unassigned"] == [
        {"id": 2, "location": [1.531, 42.508], "type": "pickup"},
        {"id": 3, "location": [1.535, 42.509], "type": "delivery"},
    ]


def test_a_misspelt_key_is_refused_with_the_right_one():
    with pytest.raises(corc.InputError, match=r"jobs\[0\]\.time_window .*did you mean time_windows\?"):
        read(case("window-key"))
    assert read(case("window-key"), ignore="time_window").windows is None


def test_a_timestamp_is_explained_by_its_date(client):
    text = corc.solve(read(case("day-18524")), connect=client).explanation.text
    assert "2020-09-18" in text
    assert "on day" not in text


@pytest.mark.parametrize("ends", [("start", "end"), ("start",), ("end",)])
def test_times_come_from_the_matrix_and_geometry_from_the_roads(answer, ends):
    depot, stop, town = [-30.000172, 44.998619], [-29.984926, 45.00667], ROOT / "examples" / "town.osm.pbf"
    day = case("matrix-and-geometry")
    day["vehicles"] = [{"id": 1} | dict.fromkeys(ends, depot) | {f"{end}_index": 0 for end in ends}]
    day["jobs"][0]["location"] = stop
    decoder = InstanceDecoder()  # As it comes back from a server.
    for piece in encode_instance(read(day, roads=town)):
        decoder.add(piece)
    ours = answer(decoder.instance())
    (route,), (driven,) = ours["routes"], answer(read(day | {"matrices": None}, roads=town))["routes"]
    assert (route["duration"], route["geometry"]) == (100 * len(ends), driven["geometry"])
    assert ours["summary"]["distance"] == route["distance"] == pytest.approx(driven["distance"], rel=0.02)
    del day["jobs"][0]["location"]
    with pytest.raises(corc.InputError, match="needs every place's"):
        read(day, roads=town)


def test_a_dict_is_read_as_its_file_is(answer):
    day = case("timestamps")
    day["matrices"]["car"]["durations"] = np.array(day["matrices"]["car"]["durations"])
    day["jobs"][0] |= {"id": np.int64(1), "time_windows": [(1767259400, 1767260400)]}
    assert answer(read(day)) == answer(read(INPUTS / "vroom" / "timestamps.json"))
    with pytest.raises(corc.InputError, match="of the type object"):
        read(day | {"jobs": [object()]})


def test_a_table_with_a_column_of_vehicles_is_still_a_table():
    table = {"id": ["depot", "a"], "x": [0, 3], "y": [0, 4], "demand": [0, 1], "vehicles": ["", "van"]}
    assert read(table, capacity=1, ignore="vehicles").customers == 1


def test_a_stop_with_no_position_is_unassigned(answer):
    instance = corc.Instance.from_arrays(xy=[(0, 0), (3, 4)], demands=[0, 1], capacity=1, unplaced=[corc.Unplaced("x")])
    assert answer(instance)["unassigned"] == [{"id": 2, "description": "x", "type": "job"}]


def test_the_diagonal_is_counted_between_tasks_at_one_index(answer, judged):
    jobs = [{"id": job_id, "location_index": 1} for job_id in (1, 2, 3)]
    day = {"vehicles": [{"id": 1, "start_index": 0, "end_index": 0}], "jobs": jobs, "matrix": [[0, 100], [100, 30]]}
    assert answer(read(day))["summary"]["duration"] == judged(day)["summary"]["duration"] == 260
