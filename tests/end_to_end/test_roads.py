import json
import shutil
from dataclasses import replace

import numpy as np
import pytest

import corc
from corc_core.runtime.compile_cache import cache_directory
from corc_core.travel.roads.travel import RoadTravel
from scripts.cluster import Cluster, wait_until
from scripts.roads import osrm_server
from scripts.roads.invented_maps import doorsteps, town
from tests.support import ROOT, run_corc

MAP, STOPS = ROOT / "examples" / "town.osm.pbf", ROOT / "examples" / "town.csv"


def cache_without_maps(folder):
    """Another machine's cache: the same compiled code, and no map."""
    folder.mkdir()
    (folder / cache_directory().name).symlink_to(cache_directory())
    return str(folder)


def test_a_plan_on_roads_costs_the_same_on_their_matrix(tmp_path, prepared_town):
    stops = tmp_path / "stops.csv"
    stops.write_text(STOPS.read_text() + "at sea,45.2,-30,1\n")
    roads, plan = ("--roads", MAP), tmp_path / "plan.json"
    solved = run_corc("solve", stops, *roads, "--capacity=60", "--iterations=2000", "--workers=1", "--out", plan)
    assert solved.returncode == 3, solved.stderr
    assert '"off_road"' in plan.read_text()
    tables = tmp_path / "metres.csv", tmp_path / "seconds.csv"
    assert run_corc("matrix", stops, *roads, "--out", tables[0], "--durations", tables[1]).returncode == 0
    instance = corc.read_instance(stops, capacity=60, matrix=tables[0], duration_matrix=tables[1])
    checked, written = corc.check(instance, corc.read_solution(plan, instance)).plan, json.loads(plan.read_text())
    assert [(r.distance, r.duration) for r in checked.routes] == [
        (r["distance"], r["duration"]) for r in written["routes"]
    ]


def test_the_map_reaches_a_worker_once_and_outlives_the_server(tmp_path, prepared_town):
    instance = corc.read_instance(STOPS, capacity=60, roads=MAP)
    with Cluster(tmp_path, CORC_CACHE_DIR=cache_without_maps(tmp_path / "server")) as cluster:
        with cluster.start_server().client() as client:
            job = client.submit(instance, corc.Method(time_limit=600))
            cluster.kill_server()
            shutil.rmtree(tmp_path / "server" / "maps")
            cluster.start_server().start_worker(CORC_CACHE_DIR=cache_without_maps(tmp_path / "worker"))
            wait_until(lambda: client.status(job).iterations)
            client.cancel(job, at_once=True)
            plan = client.result(job)
        assert cluster.log.count("fetching the map town.osm.pbf") == 1
    assert plan.full and plan.distance == corc.check(instance, plan).plan.distance


def test_only_an_allowed_osrm_is_used_and_its_end_keeps_the_plan(tmp_path, osrm_town):
    lon_lat = doorsteps(town()[1], 700)
    with osrm_server.serve(osrm_town) as osrm, Cluster(tmp_path, "--allow-osrm", osrm.url) as cluster:
        instance = corc.Instance.from_arrays(
            lat_lon=lon_lat[:, ::-1], demands=[0] + [1] * 699, capacity=30, osrm=osrm.url
        )
        with cluster.start_server().client() as client:
            with pytest.raises(corc.InputError, match="--allow-osrm"):
                client.submit(replace(instance, roads=corc.Roads.from_osrm(osrm.url + "/other")))
            job = client.submit(instance, corc.Method(time_limit=600))
            cluster.start_worker()
            wait_until(lambda: client.status(job).iterations)
            before = client.result(job)
            pairs = (before.tours.stops[:1], before.tours.stops[1:2])
            asked = RoadTravel(instance.roads, lon_lat).distances(*pairs)
            osrm.process.kill()
            status = wait_until(lambda: (s := client.status(job)) and (s.notes or s.message) and s)
            assert "is not answering" in " ".join((*status.notes, status.message))
            client.cancel(job, at_once=True)
            try:
                after = client.result(job)
            except corc.JobFailedError as error:
                after = error.plan
    assert np.array_equal(before.instance.problem.distances(*pairs), asked)
    assert after.full and after.distance <= before.distance


@pytest.mark.parametrize("solver", ["sisr", "ortools"])
def test_road_times_drive_the_clock_for_two_depots_and_a_mixed_fleet(client, prepared_town, solver):
    lon_lat, opens = doorsteps(town()[1], 16), 8 * 3600 + 300 * np.arange(14)
    kinds = [("0", 5, 1.0), ("1", 10, 0.8)]
    types = [corc.VehicleType(q, count=2, start=at, speed_factor=f, shift_start=8 * 3600) for at, q, f in kinds]
    instance = corc.Instance.from_arrays(
        lat_lon=lon_lat[:, ::-1],
        depots=2,
        demands=[0, 0] + [1] * 14,
        windows=[None, None, *zip(opens, opens + 600, strict=True)],
        fleet=corc.Fleet(types),
        roads=MAP,
    )
    plan = corc.solve(instance, connect=client, solver=solver, time_limit=600, stop_when_full=True)
    metres, seconds = corc.road_matrices(instance)
    on_tables = corc.check(replace(instance, roads=None, matrix=metres, duration_matrix=seconds), plan)
    assert plan.full and on_tables.valid
    assert on_tables.plan.routes == plan.routes
