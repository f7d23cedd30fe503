"""DispatchService through `corc.Client`, against a server with workers."""

import asyncio
import math
import re
import threading
from concurrent.futures import ThreadPoolExecutor

import grpc
import pytest
from google.protobuf import json_format

import corc
from corc import Event, OrderStop
from corc_client.connection.following import DispatchFollower
from corc_core.dispatch.record import Record
from corc_core.stubs import dispatches_pb2 as wire
from corc_core.stubs import jobs_pb2, jobs_pb2_grpc
from corc_core.stubs.dispatches_pb2_grpc import DispatchServiceStub
from tests.server.api.dispatch_support import HOUR, create_order_event, create_town, start_dispatch
from tests.support import ROOT, assert_valid


def test_a_dispatch_has_its_jobs_plan_and_outlives_it(client):
    job_id = client.submit(create_town(), corc.Method(iterations=200), attachment=b"tables")
    plan, dispatch_id = client.result(job_id, wait=True), client.create_dispatch(job_id, request_id=job_id)
    client.delete(job_id)
    assert client.create_dispatch(job_id, request_id=job_id) == dispatch_id
    with pytest.raises(corc.InputError, match="different request"):
        client.create_dispatch(job_id, "reported", request_id=job_id)
    status = client.get_dispatch(dispatch_id, corc.BEFORE_DAY)
    assert (status.revision, status.at, status.name) == (1, None, "town")
    expected = {visit.id: (route.vehicle, visit.start) for route in plan.routes for visit in route.visits}
    assert {stop: (state.vehicle, state.eta) for stop, state in status.stops.items()} == expected
    assert client.get_dispatch_plan(dispatch_id, corc.BEFORE_DAY).routes == plan.routes
    assert client.read_dispatch_attachment(dispatch_id) == b"tables"
    assert dispatch_id in [summary.id for summary in client.list_dispatches()]
    client.delete_dispatch(dispatch_id)
    with pytest.raises(corc.ServiceError, match="there is no dispatch"):
        client.get_dispatch(dispatch_id)


def test_an_event_moves_the_etas_once_and_a_refused_batch_adds_nothing(client):
    dispatch_id, plan = start_dispatch(client)
    route = plan.routes[0]
    first, second = route.visits[:2]
    event = Event("completed", "done", first.departure + 4 * HOUR, stop=first.id, note="at the door")
    assert client.add_events(dispatch_id, [event]) == client.add_events(dispatch_id, [event]) == 2
    with pytest.raises(corc.InputError, match="'bad' is refused: there is no stop 'nowhere'"):
        client.add_events(dispatch_id, [create_order_event("new"), Event("arrived", "bad", 9 * HOUR, stop="nowhere")])
    with pytest.raises(corc.ServiceError, match="limit of 10,000"):
        client.add_events(dispatch_id, [event] * 10_001)
    status = client.get_dispatch(dispatch_id, event.time, route.vehicle)
    assert (status.revision, list(status.stops), list(status.vehicles)) == (2, route.stops, [route.vehicle])
    assert (status.stops[first.id].completed_at, status.stops[first.id].note) == (event.time, "at the door")
    assert status.stops[second.id].eta > event.time and status.stops[second.id].late_by > 0
    assert client.get_dispatch(dispatch_id, event.time, stop=second.id).stops == {second.id: status.stops[second.id]}
    assert [each.event_id for each in client.list_events(dispatch_id)] == ["done"]


def test_concurrent_batches_are_each_admitted_or_refused_alone(client):
    dispatch_id, plan = start_dispatch(client)

    def send(index):
        vehicle = plan.routes[0].vehicle if index % 4 else "no such van"
        try:
            return client.add_events(
                dispatch_id, [Event("position", str(index), 9 * HOUR + index, vehicle, position=(1, 2))]
            )
        except corc.InputError:
            return None

    with ThreadPoolExecutor(16) as executor:
        revisions = list(executor.map(send, range(200)))
    assert [index for index, revision in enumerate(revisions) if revision is None] == list(range(0, 200, 4))
    assert sorted(filter(None, revisions)) == list(range(2, 152))
    assert [event.sequence for event in client.list_events(dispatch_id, after=100)] == list(range(101, 151))


def test_replanning_stores_its_result(client):
    dispatch_id, _ = start_dispatch(client)
    client.add_events(
        dispatch_id, [{"type": "order_added", "time": "08:30", "order": {"id": "new", "x": 9, "y": 9, "demand": 1}}]
    )
    assert client.get_dispatch(dispatch_id, "08:30").stops["new"].status == "unassigned"
    plan = client.replan_dispatch(dispatch_id, "08:30", corc.Method(iterations=100))
    assert_valid(plan)
    assert plan.full and any("new" in change.gained for change in plan.changes)
    assert client.get_dispatch(dispatch_id, "08:30").stops["new"].status == "planned"
    assert client.get_dispatch_plan(dispatch_id, "08:30").routes == plan.routes
    assert client.replan_dispatch(dispatch_id, "08:30").changes == []
    entries = list(client.read_dispatch_log(dispatch_id, after_revision=1))
    assert [entry.kind for entry in entries][:2] == ["event", "replanned"] and entries[1].changes == plan.changes
    for at in (-1, math.nan, 1e9):
        with pytest.raises(corc.InputError, match="`at`"):
            client.replan_dispatch(dispatch_id, at)


def test_a_suggestion_is_accepted_as_offered_and_only_once(client):
    dispatch_id, _ = start_dispatch(client)
    order, slots = create_order_event("new").order, [(11 * HOUR, 12 * HOUR), (14 * HOUR, 15 * HOUR)]
    first, second = client.suggest_dispatch(dispatch_id, at="07:00", order=order, slots=slots)
    assert [first.window, second.window] == slots and client.get_dispatch_summary(dispatch_id).revision == 1
    revision = client.accept_suggestion(dispatch_id, second.suggestion_id)
    assert client.accept_suggestion(dispatch_id, second.suggestion_id) == revision
    state = client.get_dispatch(dispatch_id, "07:00").stops["new"]
    assert (state.vehicle, state.eta) == (second.vehicle, second.time)
    for suggestion_id in (first.suggestion_id, "unknown"):
        with pytest.raises(corc.ConflictError):
            client.accept_suggestion(dispatch_id, suggestion_id)
    assert client.get_dispatch_summary(dispatch_id).revision == revision


def test_an_empty_dispatch_is_filled_by_updates_that_name_its_revision(client):
    dispatch_id, plan = client.create_dispatch(name="Monday"), corc.solve(create_town(), connect=client, iterations=100)
    assert client.get_dispatch(dispatch_id).stops == {} and client.get_dispatch_record(dispatch_id) is None
    with pytest.raises(corc.ServiceError, match="no instance yet"):
        client.add_events(dispatch_id, [create_order_event("new")])
    assert client.update_dispatch(dispatch_id, 1, plan.instance) == 2
    assert {state.status for state in client.get_dispatch(dispatch_id).stops.values()} == {"unassigned"}
    with pytest.raises(corc.ConflictError, match="at revision 2, not 1"):
        client.update_dispatch(dispatch_id, 1, record=plan)
    with pytest.raises(corc.InputError, match="more than once"):
        client.update_dispatch(dispatch_id, 2, record=Record(2 * Record.from_plan(plan).routes), name="Tuesday")
    assert client.get_dispatch_summary(dispatch_id).name == "Monday"
    assert client.update_dispatch(dispatch_id, 2, record=plan) == 3
    assert client.get_dispatch_record(dispatch_id).routes[0].stops == plan.routes[0].stops
    client.add_events(dispatch_id, [Event("position", time=9 * HOUR, vehicle=plan.routes[0].vehicle, position=(1, 2))])
    assert client.update_dispatch(dispatch_id, 3, create_town(21), name="Tuesday") == 5
    assert client.get_dispatch_instance(dispatch_id).customers == 21 and len(client.list_events(dispatch_id)) == 1


def test_a_record_brings_its_events_into_an_empty_log(client):
    plan = corc.solve(create_town(), connect=client, iterations=100)
    visit = plan.routes[0].visits[0]
    event = Event("completed", "done", visit.departure + 60, stop=visit.id)
    running = corc.replan(plan.instance, plan, events=[event], connect=client)
    dispatch_id = client.create_dispatch()
    client.update_dispatch(dispatch_id, 1, plan.instance, running)
    assert client.get_dispatch(dispatch_id, event.time).stops[visit.id].completed_at == event.time


def test_followers_get_each_new_entry_until_the_dispatch_is_deleted(client):
    dispatch_id, _ = start_dispatch(client)
    client.add_events(dispatch_id, [create_order_event("a"), create_order_event("b")])
    events = client.follow_events(dispatch_id, after=1)
    assert next(events).order[0].id == "b"
    threading.Timer(0.1, client.add_events, (dispatch_id, [create_order_event("c")])).start()
    assert next(events).order == create_order_event("c").order

    async def read_next_page():
        follower = DispatchFollower(client.endpoint, 5)
        pages = follower.follow_log(dispatch_id, after_sequence=3)
        assert await anext(pages) == []
        await asyncio.to_thread(client.update_dispatch, dispatch_id, 4, name="renamed")
        page = await anext(pages)
        await pages.aclose()
        await follower.close()
        return page

    assert asyncio.run(read_next_page()) == [corc.LogEntry(5, "updated")]
    client.delete_dispatch(dispatch_id)
    with pytest.raises(corc.ServiceError, match="there is no dispatch"):
        next(events)


def test_a_plain_grpc_client_gets_typed_plans_and_clear_refusals(client):
    dispatch_id, _ = start_dispatch(client)
    with grpc.insecure_channel(client.address) as channel:
        stub, order = DispatchServiceStub(channel), {"id": "new", "fields": {"coordinates": [5, 5], "demands": 1}}
        stub.AddEvents(
            wire.AddEventsRequest(
                dispatch_id=dispatch_id, events=[{"type": "EVENT_TYPE_ORDER_ADDED", "order": [order]}]
            )
        )
        result = stub.ReplanDispatch(wire.ReplanDispatchRequest(dispatch_id=dispatch_id, at=-math.inf)).result
        assert any("new" in route.stops for route in result.plan.routes) and result.cost > 0
        for event in ({}, {"type": 99}, {"type": "EVENT_TYPE_POSITION", "vehicle": "1", "position": [1]}):
            with pytest.raises(grpc.RpcError) as refusal:
                stub.AddEvents(wire.AddEventsRequest(dispatch_id=dispatch_id, events=[event]))
            assert refusal.value.code() == grpc.StatusCode.INVALID_ARGUMENT
    with pytest.raises(corc.InputError, match="cannot have demands"):
        client.add_events(dispatch_id, [Event("order_changed", order=(OrderStop("new", {"demands": object()}),))])


def test_the_manuals_events_are_accepted(client):
    *_, job, events = re.findall(r"```json\n(.*?)```", (ROOT / "docs" / "grpc.md").read_text(), re.DOTALL)
    with grpc.insecure_channel(client.address) as channel:
        solved = jobs_pb2_grpc.JobServiceStub(channel).Solve(json_format.Parse(job, jobs_pb2.SolveRequest()))
        request = json_format.Parse(events, wire.AddEventsRequest())
        request.dispatch_id = client.create_dispatch(solved.status.job_id)
        DispatchServiceStub(channel).AddEvents(request)
    stops = client.get_dispatch(request.dispatch_id, "08:10").stops
    assert (stops["school"].completed_at, stops["cafe"].status) == (29400, "unassigned")
