import math

import numpy as np
import pytest

import corc
from corc_core.jobs.request import JobRequest
from corc_core.model.routes import Routes
from corc_core.protocol.codecs import jobs as codec
from corc_core.travel.distances import EARTH_RADIUS
from corc_core.travel.straight import StraightTravel
from tests.support import varied

LINE = {"xy": [[0, 0], [3, 4], [6, 8]], "demands": [0, 1, 2], "capacity": 3}


@pytest.mark.parametrize(("rounding", "leg"), [("nearest", 3), ("floor", 2), ("ceil", 3), ("none", 2.5)])
def test_a_half_rounds_up_as_in_cvrplib(rounding, leg):
    instance = corc.Instance.from_arrays(xy=[[0, 0], [2.5, 0]], demands=[0, 1], capacity=1, rounding=rounding)
    assert instance.problem.distances(0, 1) == leg


@pytest.mark.parametrize(
    ("a", "b", "degrees"), [((0, 179.5), (0, -179.5), 1), ((89, 0), (89, 180), 2), ((0, 0), (0, 180), 180)]
)
def test_great_circles_have_no_seam(a, b, degrees):
    instance = corc.Instance.from_arrays(lat_lon=[a, b], demands=[0, 1], capacity=1)
    assert instance.problem.distances(0, 1) == round(math.radians(degrees) * EARTH_RADIUS)


def test_decimal_demands_are_exact():
    problem = corc.Instance.from_arrays(**LINE | {"demands": [0, 0.1, 0.2], "capacity": 0.3}).problem
    assert (problem.demands.tolist(), problem.vehicles.capacity[0]) == ([0, 1, 2], 3)


def test_endless_decimals_never_overload():
    problem = corc.Instance.from_arrays(**LINE | {"demands": [0, 1 / 3, 2 / 3 + 1e-11], "capacity": 1}).problem
    assert problem.demands.sum() > problem.vehicles.capacity[0]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"demands": [0, -1, 2]}, "stop 1 has a demand of -1"),
        ({"demands": [0, 1, math.nan]}, "stop 2 has a demand of nan"),
        ({"demands": [1, 1, 2]}, "depot"),
        ({"demands": [0, 1]}, "shape"),
        ({"demands": "many"}, "array of numbers"),
        ({"ids": ["d", "a", "a"]}, "'a' is used more than once"),
        ({"xy": None}, "coordinates or a distance matrix"),
        ({"xy": None, "lat_lon": [[0, 0], [95, 0], [0, 0]]}, "latitude of 95"),
        ({"matrix": [[0, 1], [1, 0]]}, "shape"),
        ({"capacity": 0}, "capacity"),
        ({"vehicles": 0}, "no vehicles"),
        ({"vehicles": 10**9}, "limit"),
    ],
)
def test_bad_arrays_are_named(change, message):
    with pytest.raises(corc.InputError, match=message):
        corc.Instance.from_arrays(**LINE | change)


@pytest.mark.parametrize("options", [{"solver": "magic"}, {"time_limit": math.nan}, {"partitions": 1.5}, {"seed": -1}])
def test_bad_methods_are_named(options):
    with pytest.raises(corc.InputError, match=next(iter(options)).replace("_", " ")):
        corc.Method(**options)


def test_a_preset_fills_in_only_what_is_left_out():
    method = corc.Method(preset="paper", solver="sisr").resolved(10_000)
    assert (method.solver, method.policy, method.partitioner, method.wait_seconds) == (
        "sisr",
        "paper",
        "grid",
        (5, 0.2),
    )


@pytest.mark.parametrize(
    ("routes", "options", "fault"),
    [
        ([(0, [1, 2])], {}, None),
        ([(0, [2])], {}, None),
        ([(0, [1, 2])], {"max_distance": 22, "service_times": 1}, None),
        ([(0, [1, 2])], {"max_distance": 21.9, "service_times": 1}, "route 1 is too long: 22"),
        ([(0, [1, 2])], {"capacity": 2}, "route 1 is over capacity: it carries 3"),
        ([(0, [1]), (1, [1])], {}, "customer 1 is visited more than once"),
        ([(0, [1]), (0, [2])], {}, "vehicle 1 has more than one route"),
        ([(0, [0])], {}, "0 is not a customer"),
        ([(0, [3])], {}, "3 is not a customer"),
        ([(1, [1])], {"vehicles": 1}, "route 2 has no vehicle"),
    ],
)
def test_the_verifier(routes, options, fault):
    faults = corc.check(corc.Instance.from_arrays(**LINE | options), Routes.from_lists(routes)).faults
    assert [text[: len(fault or "")] for text in faults] == ([fault] if fault else [])


def test_cost_is_fixed_cost_plus_distance_times_rate():
    fleet = corc.Fleet([corc.VehicleType(1, fixed_cost=999), corc.VehicleType(3, fixed_cost=7, cost_per_distance=2)])
    instance = corc.Instance.from_arrays(**LINE | {"capacity": None, "fleet": fleet})
    plan = corc.check(instance, Routes.from_lists([(1, [1, 2])])).plan
    assert (plan.distance, plan.cost) == (20, 47)


@pytest.mark.parametrize("seed", range(12))
def test_a_job_survives_the_wire(seed, monkeypatch):
    monkeypatch.setattr("corc_core.protocol.codecs.instances.PIECE_BYTES", 200)
    method = corc.Method(seed=seed, advert_wait=0, time_limit=2.5)
    sent = JobRequest(varied(seed), method, Routes.from_lists([(1, [3, 2])]), "key")
    received = codec.decode_job(codec.encode_job(sent))
    assert (received.method, received.request_id, received.initial.stops.tolist()) == (method, "key", [3, 2])
    for name in ("demands", "coordinates", "matrix", "service_times", "geographic", "rounding", "unserved_penalty"):
        assert np.array_equal(getattr(received.instance, name), getattr(sent.instance, name))
    assert received.instance.fleet == sent.instance.fleet


def test_generated_instances_follow_the_paper(tmp_path):
    instance = corc.generate(5000, 40, utilisation=0.95, seed=3)
    capacities = instance.problem.vehicles.capacity
    assert instance.demands.sum() / capacities.sum() == pytest.approx(0.95, abs=1e-5)
    assert 2 < capacities.max() / capacities.min() <= 2.501
    assert not np.array_equal(corc.generate(5000, 40, seed=4).demands, instance.demands)
    corc.write_instance(corc.generate(5000, 40, seed=3), tmp_path / "a.vrp")
    again = corc.read_instance(tmp_path / "a.vrp")
    assert np.array_equal(again.coordinates, instance.coordinates)
    assert np.array_equal(again.problem.vehicles.capacity, capacities)


@pytest.mark.parametrize(
    ("middle", "degrees", "is_flat"), [((4, 51), 2, True), ((180, -70), 2, True), ((4, 51), 9, False)]
)
def test_a_region_lies_flat_on_a_map_and_a_continent_does_not(middle, degrees, is_flat):
    longitudes, latitudes = np.radians(middle + np.random.default_rng(0).uniform(-degrees, degrees, (50, 2))).T
    across = np.cos(latitudes)
    points = np.column_stack((across * np.cos(longitudes), across * np.sin(longitudes), np.sin(latitudes)))
    earth, places = StraightTravel(EARTH_RADIUS * points), np.arange(50)
    flat = earth.on_a_map()
    assert flat.on_sphere != is_flat
    assert flat.distances(places[:, None], places) == pytest.approx(earth.distances(places[:, None], places), rel=1e-3)
