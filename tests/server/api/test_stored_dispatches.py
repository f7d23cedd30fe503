"""Dispatches on servers of the tests' own: restarts, teams, limits, deletion and roads."""

import asyncio
import contextlib
import itertools
import shutil
import sqlite3
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import grpc
import pytest
from google.protobuf.message_factory import GetMessageClass

import corc
from corc import Event
from corc_core.dispatch.record import Record
from corc_core.model.routes import Routes
from corc_core.stubs import dispatches_pb2 as wire
from corc_core.travel.roads.travel import RoadTravel
from corc_server.dispatches import registry
from corc_server.dispatches.contents import Replacement
from corc_server.jobs.registry import Limits
from corc_server.jobs.road_access import RoadAccess
from corc_server.jobs.store import Store
from scripts.cluster import Cluster, wait_until
from scripts.roads import osrm_server
from tests.end_to_end.test_roads import cache_without_maps
from tests.server.api.dispatch_support import HOUR, create_order_event, create_town, start_dispatch
from tests.support import ROOT


def create_plan():
    return corc.Plan(create_town(6), Routes.from_lists([(0, [1, 2, 3]), (1, [4, 5, 6])]))


def upload_dispatch(client):
    """This needs no worker."""
    dispatch_id, plan = client.create_dispatch(), create_plan()
    client.update_dispatch(dispatch_id, 1, plan.instance, plan)
    return dispatch_id


def create_position(index):
    return Event("position", f"position-{index}", 9 * HOUR + index, "van-1", position=(index % 900, 7))


def create_road_instance(**roads):
    points = corc.read_instance(ROOT / "examples" / "town.csv", capacity=1).coordinates[:9, ::-1]
    fleet = corc.Fleet([corc.VehicleType(5, 3, id="van", shift_start=8 * HOUR, shift_end=18 * HOUR, max_trips=2)])
    return corc.Instance.from_arrays(lat_lon=points, demands=[0] + [1] * 8, service_durations=600, fleet=fleet, **roads)


def test_no_acknowledged_event_is_lost_when_the_server_is_killed(cluster):
    acknowledged, indices = [], itertools.count()
    with cluster.client(patience=0) as client, ThreadPoolExecutor(8) as executor:
        dispatch_id = upload_dispatch(client)

        def report():
            with contextlib.suppress(corc.ServiceError):
                for index in indices:
                    client.add_events(dispatch_id, [create_position(2 * index), create_position(2 * index + 1)])
                    acknowledged.append(index)

        reporters = [executor.submit(report) for _ in range(8)]
        wait_until(lambda: len(acknowledged) > 200)
        cluster.kill_server()
    assert [reporter.result() for reporter in reporters] == [None] * 8
    with cluster.start_server().client() as client:
        stored = {int(event.event_id.removeprefix("position-")) for event in client.list_events(dispatch_id)}
        assert {2 * index for index in acknowledged} <= stored == {index ^ 1 for index in stored}
        assert client.add_events(dispatch_id, [create_position(2 * acknowledged[0])]) == 2 + len(stored)


def test_a_restart_changes_nothing(cluster):
    cluster.start_worker()
    with cluster.client() as client:
        (dispatch_id, plan), at = start_dispatch(client), 9 * HOUR + 50
        keyed_id = client.create_dispatch(request_id="monday")
        failure = Event("failed", "failure", 9 * HOUR, stop=plan.routes[0].stops[0], reason="closed", retry=False)
        client.add_events(dispatch_id, [failure, create_order_event("a"), *map(create_position, range(3))])
        client.replan_dispatch(dispatch_id, at)
        expected_position = client.get_dispatch(dispatch_id, at).vehicles["van-1"].position
        retraction = Event("retracted", "retraction", target_event_id="position-40")
        client.add_events(dispatch_id, [create_position(40)])
        assert client.get_dispatch(dispatch_id, at).vehicles["van-1"].position != expected_position
        client.add_events(dispatch_id, [retraction])
        assert client.get_dispatch(dispatch_id, at).vehicles["van-1"].position == expected_position
        accepted, other, *_ = client.suggest_dispatch(dispatch_id, at=at, order=create_order_event("b").order)
        revision = client.accept_suggestion(dispatch_id, accepted.suggestion_id)

        def read_all():
            state, log = client.get_dispatch(dispatch_id, at), list(client.read_dispatch_log(dispatch_id))
            return state, log, client.get_dispatch_plan(dispatch_id, at).routes, client.list_dispatches()

        before, followed = read_all(), client.read_dispatch_log(dispatch_id, revision - 1, follow=True)
        assert next(followed).kind == "accepted"
        cluster.kill_server()
        cluster.start_server()
        assert read_all() == before
        assert client.create_dispatch(request_id="monday") == keyed_id
        assert client.accept_suggestion(dispatch_id, accepted.suggestion_id) == revision
        with pytest.raises(corc.ConflictError, match="expired"):
            client.accept_suggestion(dispatch_id, other.suggestion_id)
        client.add_events(dispatch_id, [create_position(45)])
        assert next(followed).event.event_id == "position-45"


def test_events_that_arrive_during_a_replanning_are_kept(cluster):
    with cluster.client() as client, ThreadPoolExecutor(1) as executor:
        dispatch_id = upload_dispatch(client)
        client.add_events(dispatch_id, [create_order_event("new")])
        replanning = executor.submit(client.replan_dispatch, dispatch_id, 7 * HOUR, corc.Method(iterations=100))
        wait_until(client.jobs)  # It waits for a worker.
        client.add_events(dispatch_id, [Event("order_cancelled", time=7 * HOUR, stop="stop-0")])
        cluster.start_worker()
        assert replanning.result().full and client.jobs() == []
        stops = client.get_dispatch(dispatch_id, 7 * HOUR).stops
        assert (stops["new"].status, stops["stop-0"].status) == ("planned", "cancelled")


def test_another_teams_dispatch_and_job_do_not_exist(tmp_path):
    (tmp_path / "teams").write_text("north for-north\nsouth for-south\n")
    with Cluster(tmp_path, "--client-tokens-file", tmp_path / "teams", CORC_TOKEN="for-all") as cluster:
        cluster.start_server()
        north, south, everyone = (cluster.client(token=f"for-{name}") for name in ("north", "south", "all"))
        with north, south, everyone, grpc.insecure_channel(cluster.address) as channel:
            dispatch_id, job_id = upload_dispatch(north), north.submit(create_town())
            service = wire.DESCRIPTOR.services_by_name["DispatchService"]
            for method in service.methods:
                values = {"dispatch_id": dispatch_id, "job_id": job_id, "last": True}
                fields = {name: value for name, value in values.items() if name in method.input_type.fields_by_name}
                request = GetMessageClass(method.input_type)(**fields).SerializeToString()
                call = channel.stream_stream(f"/{service.full_name}/{method.name}")
                for token, expected in [("wrong", "UNAUTHENTICATED"), ("for-south", "NOT_FOUND" if fields else "OK")]:
                    responses = call(iter([request]), metadata=[("authorization", f"Bearer {token}")])
                    with contextlib.suppress(grpc.RpcError):
                        list(responses)
                    assert responses.code().name == expected, method.name
            own_id = south.create_dispatch(request_id="monday")
            with pytest.raises(corc.ServiceError, match="there is no job"):
                south.update_dispatch(own_id, 1, job_id=job_id)
            assert north.create_dispatch(request_id="monday") != own_id
            owners = [[each.owner for each in client.list_dispatches()] for client in (south, everyone)]
            assert owners == [["south"], ["north", "south", "north"]]
            assert north.get_dispatch_summary(dispatch_id).revision == 2


def test_the_limits_on_stops_and_followers_hold(tmp_path):
    with (
        Cluster(tmp_path, "--insecure", "--max-customers=6", "--max-watchers=1") as cluster,
        cluster.start_server().client() as client,
    ):
        dispatch_id = upload_dispatch(client)
        with pytest.raises(corc.ServiceError, match="limit of 6"):
            client.update_dispatch(dispatch_id, 2, create_town(7))
        with pytest.raises(corc.ServiceError, match="limit of 6"):
            client.add_events(dispatch_id, [create_order_event("seventh")])
        first, second = (client.read_dispatch_log(dispatch_id, follow=True) for _ in range(2))
        assert next(first).revision == 1
        with pytest.raises(corc.ServiceError, match="limit of 1 followers"):
            next(second)
        assert client.list_events(dispatch_id) == []


def test_no_byte_of_a_deleted_dispatch_stays_in_the_state_directory(cluster):
    with cluster.client() as client:
        ids = {name: upload_dispatch(client) for name in ("deleted", "kept")}
        for index, (name, dispatch_id) in itertools.product(range(50), ids.items()):
            event = Event("completed", f"secret of {name} {index}", 9 * HOUR, stop="stop-0", note=f"secret of {name}")
            client.add_events(dispatch_id, [event, create_position(index)])
        client.delete_dispatch(ids["deleted"])
    content = b"".join(path.read_bytes() for path in (cluster.folder / "state").glob("jobs.sqlite*"))
    assert b"secret of kept" in content and b"secret of deleted" not in content


def test_keep_deletes_an_unchanged_dispatch_unless_its_date_is_ahead(tmp_path):
    with Cluster(tmp_path, "--insecure", "--keep", 2 / 86_400) as cluster, cluster.start_server().client() as client:
        dated_id, plan = client.create_dispatch(), create_plan()
        client.update_dispatch(dated_id, 1, replace(plan.instance, clock=corc.Clock(first_day="2999-01-01")), plan)
        upload_dispatch(client)
        wait_until(lambda: len(client.list_dispatches()) < 2)
        assert [summary.id for summary in client.list_dispatches()] == [dated_id]
        assert client.get_dispatch(dated_id).at is None


@pytest.mark.parametrize(
    "path", sorted((ROOT / "tests/promises/released").glob("*/jobs.sqlite")), ids=lambda path: path.parent.name
)
def test_a_job_in_a_released_schema_starts_a_dispatch(path, tmp_path):
    (tmp_path / "state").mkdir()
    with contextlib.closing(sqlite3.connect(shutil.copy(path, tmp_path / "state"))) as database:
        assert database.execute("PRAGMA user_version").fetchone()[0] in (1, 2)
    with Cluster(tmp_path, "--insecure") as cluster, cluster.start_server().client() as client:
        for job in (job for job in client.jobs() if job.state == "finished" and not client.instance(job.job_id).roads):
            plan = client.get_dispatch_plan(client.create_dispatch(job.job_id), corc.BEFORE_DAY)
            assert [route.stops for route in plan.routes] == [route.stops for route in client.result(job.job_id).routes]
        assert client.list_dispatches()


def test_an_idle_dispatch_is_evicted_and_loaded_again(tmp_path, monkeypatch):
    async def evict_and_read(store):
        dispatches, plan = registry.DispatchRegistry(store, RoadAccess(), Limits()), create_plan()
        parts = Replacement(plan.instance, Record.from_plan(plan))
        handle = dispatches.get_handle((await dispatches.create("", lambda: asyncio.sleep(0, parts))).id)
        await handle.add_events([create_position(1)])
        dispatches.evict_unused()
        assert handle.loaded_stop_count == 7
        handle.last_used = time.monotonic() - registry.IDLE_SECONDS - 1
        dispatches.evict_unused()
        assert handle.loaded_stop_count == 0
        assert [event.event_id for event in (await handle.read())[1].log.list_events()] == ["position-1"]

    with contextlib.closing(Store(tmp_path)) as store:
        asyncio.run(evict_and_read(store))


def test_a_dispatch_on_a_map_outlives_its_job_and_the_cache(tmp_path, prepared_town, monkeypatch):
    cache = tmp_path / "cache"
    with (
        Cluster(tmp_path, "--insecure", CORC_CACHE_DIR=cache_without_maps(cache)) as cluster,
        cluster.start_server().client() as client,
    ):
        cluster.start_worker()
        dispatch_id, plan = start_dispatch(client, create_road_instance(roads=ROOT / "examples" / "town.osm.pbf"))
        cluster.kill_server()
        shutil.rmtree(cache / "maps")
        cluster.start_server()
        route = plan.routes[0]
        at = route.visits[0].departure
        lon, lat = plan.instance.coordinates[1].tolist()
        events = [
            Event("position", time=at, vehicle=route.vehicle, position=(lon + 0.0002, lat)),
            Event("vehicle_unavailable", time=at + 1, vehicle=route.vehicle),
        ]
        client.add_events(dispatch_id, events)
        monkeypatch.setattr(RoadTravel, "_work_out", None)  # The client must not need the map.
        replanned = client.replan_dispatch(dispatch_id, at + 1)
        assert replanned.full and replanned.cost > 0 and replanned.running.transfers
        assert client.get_dispatch_plan(dispatch_id, at + 1).routes == replanned.routes
        monkeypatch.undo()
        client.delete_dispatch(dispatch_id)
        wait_until(lambda: not any((tmp_path / "state" / "maps").iterdir()))


def test_the_etas_of_a_jobs_routes_need_no_router(tmp_path, osrm_town):
    with contextlib.ExitStack() as stack:
        with osrm_server.serve(osrm_town) as osrm:
            cluster = stack.enter_context(Cluster(tmp_path, "--insecure", "--allow-osrm", osrm.url)).start_server()
            cluster.start_worker()
            client = stack.enter_context(cluster.client())
            dispatch_id, plan = start_dispatch(client, create_road_instance(osrm=osrm.url))
        cluster.kill_server()
        cluster.start_server()
        first, second = plan.routes[0].visits[:2]
        client.add_events(dispatch_id, [Event("completed", time=first.departure + 100, stop=first.id)])
        assert client.get_dispatch(dispatch_id, first.departure + 100).stops[second.id].eta == second.start + 100
        assert client.get_dispatch_plan(dispatch_id, first.departure + 100).distance == plan.distance
