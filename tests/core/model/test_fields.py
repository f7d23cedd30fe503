"""What follows from a field's declaration, for every field there is."""

import math

import numpy as np
import pytest

import corc
from corc_core.jobs.request import JobRequest
from corc_core.model.clock import CLOCK_FIELDS
from corc_core.model.fields import Role, Unit
from corc_core.model.fleet import VEHICLE_FIELDS, VEHICLE_NUMBERS
from corc_core.model.rules import KNOWN_RULES
from corc_core.model.stops import STOP_NUMBERS
from corc_core.protocol.codecs.jobs import decode_job, encode_job
from corc_core.protocol.codecs.problems import decode_problem, encode_problem
from corc_core.stubs import model_pb2

NUMBERS = [("vehicle", field) for field in VEHICLE_NUMBERS] + [("stop", field) for field in STOP_NUMBERS]
# These only mean something beside other fields, and the exhaustive search covers them.
IN_COMPANY = ("max_ride", "max_late", "late_cost", "aboard", "locked", "done_at", "promised", "overtime_cost")
every_number = pytest.mark.parametrize(("owner", "field"), NUMBERS, ids=lambda each: getattr(each, "name", each))


def instance_with(owner, field, value):
    vehicle = {"capacity": 9} | ({field.name: value} if owner == "vehicle" else {})
    if field.name in ("break_start", "break_end", "break_after_driving"):
        vehicle["break_duration"] = 1
    stops = {field.name: [value] * 2} if owner == "stop" else {}
    fleet = corc.Fleet([corc.VehicleType(**vehicle)])
    return corc.Instance.from_arrays(xy=[[0, 0], [1, 1]], demands=[0, 1], fleet=fleet, **stops)


@pytest.mark.parametrize(("owner", "field"), [each for each in NUMBERS if each[1].name not in IN_COMPANY])
def test_a_number_reaches_the_worker_and_selects_its_kernels(owner, field):
    instance = decode_job(encode_job(JobRequest(instance_with(owner, field, 7)))).instance
    problem = decode_problem(encode_problem(instance.problem))
    column = (
        problem.needs.columns[field.name] if owner == "stop" else problem.vehicles.column(field.column or field.name)
    )
    assert column[-1] == (7 / 3600 if field.unit == Unit.PER_HOUR else 7)
    assert (field.name in instance.rules) == (field.name in KNOWN_RULES) == field.is_rule
    assert (instance.clock is not None) == field.timed
    assert problem.constrained == (field.role == Role.CONSTRAINT or "break_duration" in instance.rules)


@every_number
def test_a_number_out_of_its_range_is_named(owner, field):
    for value in [field.low - 1, "soon", *([1.5] * (field.unit == Unit.COUNT)), *([math.nan] * (owner == "vehicle"))]:
        with pytest.raises(corc.InputError, match=f"{field.name}|{field.text or field.name}"):
            instance_with(owner, field, value)


@pytest.mark.parametrize(("owner", "field"), [each for each in NUMBERS if not each[1].ortools])
def test_ortools_refuses_by_name_what_it_is_not_declared_to_honour(owner, field):
    with pytest.raises(corc.InputError, match=f"ortools solver cannot plan .*{field.name}"):
        JobRequest(instance_with(owner, field, 1), corc.Method(solver="ortools"))


@pytest.mark.parametrize(
    ("message", "fields"), [(model_pb2.VehicleType, VEHICLE_FIELDS), (model_pb2.Clock, CLOCK_FIELDS)]
)
def test_the_proto_has_every_field_and_can_tell_a_zero_from_a_default(message, fields):
    for field in fields:
        wire = message.DESCRIPTOR.fields_by_name[field.name]
        assert wire.has_presence or not field.unit or field.default == 0 or field.name == "capacity", field.name


def test_a_stop_with_no_prize_is_required_and_an_endless_prize_is_refused():
    (prizes,) = (field for field in STOP_NUMBERS if field.name == "prizes")
    assert np.isnan(instance_with("stop", prizes, None).problem.needs.prizes).all()
    with pytest.raises(corc.InputError, match="prize of inf"):
        instance_with("stop", prizes, math.inf)


@pytest.mark.parametrize(
    ("positions", "stated", "rate"),
    [
        ("lat_lon", {"cost_per_hour": 30}, 0),
        ("lat_lon", {"cost_per_hour": 30, "cost_per_distance": 1}, 1),
        ("lat_lon", {}, 1),
        ("xy", {"cost_per_hour": 30}, 1),
    ],
)
def test_on_the_earth_a_fleet_priced_by_the_hour_alone_pays_nothing_for_distance(positions, stated, rate):
    fleet = corc.Fleet([corc.VehicleType(1, **stated)])
    instance = corc.Instance.from_arrays(demands=[0, 1], fleet=fleet, **{positions: [[0, 0], [1, 1]]})
    for each in (instance, decode_job(encode_job(JobRequest(instance))).instance):
        assert each.problem.vehicles.rate.tolist() == [rate]


def test_a_vehicle_needs_room_for_one_kind_of_load_only():
    assert corc.VehicleType(0, capacities={"dry": 2}).capacity == 0
    with pytest.raises(corc.InputError, match="capacity must be above 0"):
        corc.VehicleType(0, capacities={"dry": 0})
