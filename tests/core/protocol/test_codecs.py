"""Every rule survives the wire."""

from dataclasses import fields, replace

import numpy as np
import pytest

import corc
from corc_core.jobs.request import JobRequest, Outcome
from corc_core.model.rules import KNOWN_RULES
from corc_core.protocol.codecs.jobs import decode_job, decode_outcome, encode_job, encode_outcome, merge_plan
from corc_core.protocol.codecs.problems import decode_problem, decode_routes, encode_problem, encode_routes
from tests.exhaustive.cases import CASES, wild_case
from tests.exhaustive.search import as_routes

ROUTES = as_routes([(0, [[3], [4, 5]])])
SIZED = {"vehicle_height": 3.8, "vehicle_width": 2.5, "vehicle_length": 9, "vehicle_weight": 18}
RUNNING = corc.Instance.from_arrays(
    xy=np.arange(12).reshape(6, 2),
    demands=[0, 1, 1, 1, 1, 1],
    fleet=corc.Fleet(
        [corc.VehicleType(9, 2, under_way=True, reload_at=["0"], max_trips=2, delay=5, at=(1, 2), **SIZED)]
    ),
    **{"aboard": [0, 1, 0, 0, 0, 0], "sequence": [0, 1, 2, 0, 0, 0], "locked": [0, 1, 0, 0, 0, 0]},
    **{"promised": [0, 1, 1, 0, 0, 0], "done_at": [np.nan, 7, np.nan, np.nan, np.nan, np.nan]},
    **{"status": ["", "done", "", "", "", ""], "balance": "stops", "use_all_vehicles": True},
    excluded_vehicle=["", "2", "", ["1", "2"], "", ""],
)


def sent(message):
    return type(message).FromString(message.SerializeToString())


def instances():
    return (
        [case(seed) for case in CASES.values() for seed in range(40)]
        + [wild_case(seed) for seed in range(40)]
        + [RUNNING]
    )


def test_the_cases_use_every_rule():
    assert KNOWN_RULES - {rule for instance in instances() for rule in instance.rules} == {"roads"}


def test_a_job_arrives_as_it_was_sent():
    for instance in instances():
        instance = replace(instance, annotations={"note": "é" * 3, "empty": ""})
        request = decode_job(map(sent, encode_job(JobRequest(instance, initial=ROUTES))))
        for field in fields(instance):
            np.testing.assert_equal(getattr(request.instance, field.name), getattr(instance, field.name), field.name)
        assert request.initial.reloads_of(0).tolist() == [1]


def test_a_part_arrives_as_it_was_sent():
    for instance in instances():
        problem = instance.problem
        part = problem.part(problem.customer_rows[::-1], np.arange(len(problem.vehicles))[-2:])
        got, places = decode_problem(sent(encode_problem(part))), np.arange(len(part.travel))
        for field in fields(part):
            if field.name not in ("profiles", "vehicles", "needs"):
                np.testing.assert_equal(getattr(got, field.name), getattr(part, field.name), field.name)
        np.testing.assert_equal(got.needs.columns, part.needs.columns)
        assert (got.vehicles.table[got.vehicles.kinds] == part.vehicles.table[part.vehicles.kinds]).all()
        for ours, theirs in zip(part.profiles, got.profiles, strict=True):
            for legs in ("distances", "durations"):
                np.testing.assert_equal(*(getattr(travel, legs)(places[:, None], places) for travel in (ours, theirs)))


@pytest.mark.parametrize("reason", [reason for reason in corc.Reason if reason != corc.Reason.NOT_IN_PLAN])
def test_a_plan_keeps_its_reloads_and_reasons(reason):
    outcome = Outcome(decode_routes(sent(encode_routes(ROUTES))), {2: reason}, earliest_arrivals={2: 0.0})
    got = decode_outcome(merge_plan(map(sent, encode_outcome(outcome))))
    assert (got.reasons, got.earliest_arrivals) == ({2: reason}, {2: 0.0})
    assert (got.routes.stops.tolist(), got.routes.reloads_of(0).tolist()) == ([3, 4, 5], [1])
