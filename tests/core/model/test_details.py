"""The planner's own columns, vehicles' dates, and the rows that never reach the search."""

import numpy as np
import pytest

import corc
from corc_core.jobs.request import JobRequest, Outcome
from corc_core.protocol.codecs.instances import InstanceDecoder, encode_instance
from corc_core.protocol.codecs.jobs import decode_job, decode_outcome, encode_job, encode_outcome, merge_plan
from corc_core.stubs import model_pb2
from tests.exhaustive.search import as_routes

COLUMNS = {"Shop": ["", "Ζαχαροπλαστείο", "007"], "Street": ["", "1 Kiln Row", None], "Town": ["", "Elmby", "Ashby"]}
ROLES = {"name": "Shop", "address": ["Town", "Street"]}


def day(**more):
    more = {"fleet": corc.Fleet.uniform(5), "details": corc.Details(COLUMNS, ROLES)} | more
    return corc.Instance.from_arrays(xy=[(0, 0), (1, 0), (2, 0)], demands=[0, 1, 1], ids=["D", "A", "B"], **more)


def test_details_are_text_and_no_rule():
    van = corc.VehicleType(5, driver="Early shift", date="monday", details={"Plate": 7})
    instance = day(fleet=corc.Fleet([van]))
    plan = corc.Plan(instance, as_routes([(0, [[1, 2]])]))
    assert plan.details_of("B") == {"Shop": "007", "Street": "", "Town": "Ashby"}
    assert instance.details.in_role("address", np.array([2, 1])) == ["Ashby", "Elmby, 1 Kiln Row"]
    (route,) = plan.routes
    assert (route.vehicle, route.date, route.driver, route.details) == ("1", "Monday", "Early shift", {"Plate": "7"})
    assert not instance.rules
    assert day(details={"Phone": [1, np.nan, "a\0b"]}).details.in_role("phone", np.arange(3)) == ["1", "", "a\ufffdb"]


def test_a_vehicle_has_a_name_on_each_of_its_days(tmp_path):
    kinds = [("van", 2), ("", 1)]
    fleet = corc.Fleet(corc.VehicleType(5, n, id=name, date=date) for date in ("Monday", "Friday") for name, n in kinds)
    names = [f"{name} ({date})" for date in ("Monday", "Friday") for name in ("van-1", "van-2", "3")]
    assert list(map(fleet.name_of, range(6))) == names
    plan = corc.Plan(day(fleet=fleet), as_routes([(4, [[1]]), (5, [[2]])]))
    corc.write_plan(plan, tmp_path / "plan.json")
    assert corc.read_solution(tmp_path / "plan.json", plan.instance).vehicles.tolist() == [4, 5]


def test_a_row_with_no_position_is_unserved():
    instance = day(unplaced=[corc.Unplaced("C", 2, {"Shop": "Lost"})], not_planned={"cancelled": 3})
    plan = corc.Plan(instance, as_routes([(0, [[1, 2]])]))
    summary = plan.summary()
    assert [summary[key] for key in ("status", "customers", "unserved", "missed_demand_percent")] == [
        "partial",
        3,
        1,
        50,
    ]
    assert (summary["not_planned"], plan.complete, plan.details_of("C")) == ({"cancelled": 3}, False, {"Shop": "Lost"})
    assert plan.unserved_customers == [corc.UnservedCustomer("C", corc.Reason.NO_POSITION, 2)]
    sent = merge_plan(encode_outcome(Outcome(plan.tours), instance))
    assert [(entry.id, entry.cause) for entry in sent.unserved_customers] == [("C", model_pb2.REASON_NO_POSITION)]
    assert decode_outcome(sent).reasons == {}


def test_it_all_survives_the_wire():
    vans = [
        corc.VehicleType(5, id="van", date=d, driver="A", details={"z": "1", "a": ""}) for d in ("Monday", "Friday")
    ]
    instance = day(fleet=corc.Fleet(vans), unplaced=[corc.Unplaced("C", 2, {"Shop": "é"})], not_planned={"on hold": 1})
    got = decode_job(encode_job(JobRequest(instance))).instance
    assert (got.details, got.details.roles, got.fleet) == (instance.details, instance.details.roles, instance.fleet)
    assert (got.unplaced, got.not_planned) == (instance.unplaced, instance.not_planned)
    assert list(got.fleet.types[0].details) == ["z", "a"]


def test_long_columns_go_in_small_pieces_and_plain_cells_are_taken_too():
    notes = ["語" * 40_001] * 40
    instance = corc.Instance.from_arrays(xy=np.zeros((40, 2)), demands=[0] * 40, capacity=1, details={"Notes": notes})
    decoder = InstanceDecoder()
    for piece in [*encode_instance(instance), model_pb2.Instance(details=[{"header": "Bay", "cells": ["7"] * 40}])]:
        assert piece.ByteSize() < 2 << 20
        decoder.add(piece)
    assert {header: list(cells) for header, cells in decoder.instance().details.items()} == {
        "Notes": notes,
        "Bay": ["7"] * 40,
    }


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: day(details={"Shop": ["a", "b"]}), "3 demands but 2 cells under 'Shop'"),
        (lambda: day(details={"Shop": "abc"}), "must be a list"),
        (lambda: day(details={"Shop": ["", "", "x" * 200_000]}), "longer than the limit"),
        (lambda: corc.Details(COLUMNS, {"phone": "Tel"}), "'Tel', which is no column"),
        (lambda: day(unplaced=[corc.Unplaced("A")]), "'A' is used more than once"),
        (lambda: corc.VehicleType(1, date="soon"), "2027-03-27 or Monday"),
    ],
)
def test_what_is_wrong_is_named(build, message):
    with pytest.raises(corc.CorcError, match=message):
        build()
