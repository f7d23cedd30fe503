"""Why a stop is left out, and the proofs behind it."""

import math

import numpy as np
import pytest

import corc
from corc import Reason
from corc_core.model.routes import Routes
from corc_server.runs.prospects import Prospects
from corc_server.runs.reasons import explain
from tests.core.evaluation.test_rules import driving, line

VOLUME = {"load_kinds": ("weight", "volume"), "more_demands": [0, 2, 3]}
# Stop 2 is far by the direct legs, and near by way of stop 1.
DETOUR = np.array([[0, 1, 90], [1, 0, 1], [1, 1, 0]])


def explained(instance, routes):
    return explain(Prospects.of(instance.problem), routes, instance)


@pytest.mark.parametrize(
    ("vehicle", "fields", "reason", "proved", "words"),
    [
        ({"capacity": 4}, {}, Reason.TOO_HEAVY, True, "a capacity of 5; the largest has 4"),
        ({}, {"pickups": [0, 0, 11]}, Reason.TOO_HEAVY, True, "a capacity of 11"),
        ({"capacities": {"volume": 2}}, VOLUME, Reason.TOO_HEAVY, True, "3 in volume"),
        ({"capacities": {"volume": 4}}, VOLUME, Reason.DEMAND_EXCEEDS_CAPACITY, True, "in volume (5 against 4)"),
        ({}, {"pickups": [0, 6, 6]}, Reason.DEMAND_EXCEEDS_CAPACITY, True, "12 against 10"),
        ({"max_distance": 39}, {}, Reason.TOO_FAR, True, "at least 40; its limit is 39"),
        ({}, {"matrix": [[0, 1, 1], [1, 0, 1], [-1, -1, 0]]}, Reason.UNREACHABLE, True, "no road"),
        ({}, {"skills": ["", "", "cold"]}, Reason.NO_VEHICLE_HAS_SKILLS, True, "skills"),
        ({"shift_start": 5}, {"windows": [None, None, (0, 24)]}, Reason.WINDOW_UNREACHABLE, True, "at 2 is 25"),
        ({"shift_end": 39}, {}, Reason.WINDOW_UNREACHABLE, True, "get back"),
        ({"max_stops": 1}, {}, Reason.STOPS_EXCEED_LIMIT, True, "2 against 1"),
        ({}, {"prizes": [math.nan, math.nan, 1]}, Reason.NOT_WORTH_PRIZE, False, "prize"),
        ({"shift_end": 45}, {"service_durations": 5}, Reason.NO_TIME_IN_SHIFTS, False, "time ran short"),
        ({"capacity": 5, "max_trips": 2}, {}, Reason.TIME_RAN_OUT, False, "no proof"),
    ],
)
def test_each_reason(vehicle, fields, reason, proved, words):
    outcome = explained(line(vehicle, **fields), driving(1))
    assert (outcome.reasons, outcome.explanation.proved) == ({2: reason}, proved)
    assert words in outcome.explanation.text
    assert list(outcome.earliest_arrivals) == [2] * (reason == Reason.WINDOW_UNREACHABLE)


def test_room_without_the_skills_is_no_room():
    fleet = corc.Fleet([corc.VehicleType(5, skills="cold"), corc.VehicleType(50)])
    outcome = explained(line(fleet=fleet, skills=["", "cold", "cold"]), driving(1))
    assert outcome.reasons == {2: Reason.NO_ROOM_WITH_SKILLS}


def test_a_stop_too_far_is_told_against_the_longest_limit():
    fleet = corc.Fleet([corc.VehicleType(10, max_distance=35), corc.VehicleType(50, max_distance=25)])
    assert "its limit is 35" in explained(line(fleet=fleet), driving(1)).explanation.text


@pytest.mark.parametrize(
    ("vehicle", "fields"),
    [
        ({"max_distance": 3}, {}),
        ({"speed_factor": 0.5}, {"service_durations": 10, "windows": [None, None, (0, 14)]}),
        ({"max_driving": 3}, {"service_durations": 10}),
    ],
)
def test_no_proof_overlooks_a_detour(vehicle, fields):
    instance = line(vehicle, matrix=DETOUR, **fields)
    assert corc.check(instance, driving(1, 2)).faults == []
    assert corc.check(instance, driving(2)).faults
    assert not explained(instance, Routes.empty()).explanation.proved
