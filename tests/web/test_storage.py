"""What corc-web leaves on disk."""

import json
import shutil
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from scripts.cluster import Cluster, wait_until
from scripts.web.running import Web
from tests.small_disk import run_on_small_disk
from tests.support import INPUTS

ORDERS = b"id,name,lat,lon,demand\ndepot,,49.4,8.68,0\nA,Private Customer,49.45,8.68,1\n"
JOB = json.loads((INPUTS / "http" / "job.json").read_text())


def create_day(web, name="orders.csv", headers=None, content=ORDERS):
    return web.call("POST", f"/app/days?name={name}", headers, body=content)


def plan_day(web, day_id):
    fleet = b"id,capacity,shift\nvan,5,08:00-17:00\n"
    assert web.call("POST", f"/app/days/{day_id}/tables/fleet?name=fleet.csv&seen=1", body=fleet).status == 200
    return request_plan(web, day_id, seen=2)


def request_plan(web, day_id, seen):
    return web.call("POST", f"/app/days/{day_id}/edits", json={"seen": seen, "edit": {"kind": "plan"}})


def list_job_ids(web):
    return {status["job_id"] for status in web.call("GET", "/v1/jobs").json()}


def read_databases(directory):
    return b"".join(path.read_bytes() for path in (directory / "state").glob("*.sqlite*"))


def test_concurrent_plan_requests_create_one_job_which_is_deleted_with_the_day(web):
    existing, north = list_job_ids(web), {"Authorization": "Bearer for-north"}
    day_id = web.call("POST", "/app/days", north).json()["id"]
    with ThreadPoolExecutor(10) as pool:
        statuses = list(pool.map(lambda _: request_plan(web, day_id, seen=1).status, range(10)))
    assert sorted(statuses) == [200] + [409] * 9
    assert len(list_job_ids(web) - existing) == 1
    assert web.call("DELETE", f"/app/days/{day_id}", north).status == 200
    assert list_job_ids(web) == existing


def test_the_database_file_alone_has_every_day_and_no_file_has_a_deleted_one(tmp_path):
    with Web(tmp_path, "--workers=1") as web:
        create_day(web, "kept.csv")
        deleted = create_day(web, "confidential.csv").json()["id"]
        assert plan_day(web, deleted).status == 200
        assert b"Private Customer" in read_databases(tmp_path)
        assert web.call("DELETE", f"/app/days/{deleted}").status == 200
        content = read_databases(tmp_path)
        assert b"confidential" not in content and b"Private Customer" not in content
        shutil.copy(tmp_path / "state" / "jobs.sqlite", tmp_path / "running.sqlite")
    assert not list((tmp_path / "state").glob("*-wal"))
    for path in (tmp_path / "running.sqlite", tmp_path / "state" / "jobs.sqlite"):
        assert sqlite3.connect(path).execute("SELECT listing FROM days").fetchall() == [(b'{"name":"kept"}',)]


def test_a_day_is_not_deleted_while_its_job_cannot_be(tmp_path):
    with Cluster(tmp_path, "--insecure") as cluster, cluster.start_server().client() as client:
        with Web(tmp_path, f"--connect={client.address}", needs_worker=False, CORC_TOKEN="any") as web:
            day_id = create_day(web).json()["id"]
            assert plan_day(web, day_id).status == 200
            with sqlite3.connect(tmp_path / "state" / "jobs.sqlite") as database:
                database.execute("CREATE TRIGGER fail BEFORE DELETE ON jobs BEGIN SELECT RAISE(FAIL, 'broken'); END")
            assert web.call("DELETE", f"/app/days/{day_id}").status >= 400
            database.execute("DROP TRIGGER fail")
            assert web.call("DELETE", f"/app/days/{day_id}").status == 200
        assert client.jobs() == []


def test_keep_deletes_old_jobs_and_days(tmp_path):
    with Web(tmp_path, "--workers=1", f"--keep={5 / 86_400}") as web:
        assert web.call("POST", "/v1/jobs", json=JOB).status == 201
        assert plan_day(web, create_day(web).json()["id"]).status == 200
        wait_until(lambda: not list_job_ids(web) and not web.call("GET", "/app/days").json()["days"], 100)
        assert b"Private Customer" not in read_databases(tmp_path)
        assert "Traceback" not in web.log


def test_a_day_is_deleted_on_a_full_disk(tmp_path):
    done = run_on_small_disk(Path(__file__).with_name("full_disk_scenario.py"), tmp_path)
    assert (done.stdout, done.stderr) == ("['kept day'] ['kept day'] 1\n", "")


def test_deleting_the_dispatch_deletes_the_day_and_its_job(tmp_path):
    (tmp_path / "web").mkdir()
    with Cluster(tmp_path, "--insecure") as cluster, cluster.start_server().client() as client:
        with Web(tmp_path / "web", f"--connect={client.address}", needs_worker=False, CORC_TOKEN="any") as web:
            day_id = create_day(web).json()["id"]
            assert plan_day(web, day_id).status == 200
            assert len(client.jobs()) == 1
            client.delete_dispatch(day_id)
            assert (client.jobs(), web.call("GET", "/app/days").json()["days"]) == ([], [])
        assert not list((tmp_path / "web").glob("**/*.sqlite*"))


def test_an_idempotency_key_creates_one_job_or_day_for_each_team_also_after_a_restart(tmp_path):
    (tmp_path / "teams").write_text("north for-north\nsouth for-south\n")
    web = Web(tmp_path, "--workers=1", f"--client-tokens-file={tmp_path / 'teams'}")
    north, south = ({"Authorization": f"Bearer for-{team}", "Idempotency-Key": "one"} for team in ("north", "south"))

    def create_both(headers):
        return web.call("POST", "/v1/jobs", headers, json=JOB).json()["id"], create_day(web, headers=headers).json()[
            "id"
        ]

    with web, ThreadPoolExecutor(5) as pool:
        (first,) = set(pool.map(create_both, [north] * 5))
    with web:
        assert create_both(north) == first
        assert set(create_both(south)).isdisjoint(first)
        refusals = [
            web.call("POST", "/v1/jobs", north, json=JOB | {"stops": JOB["stops"][:-1]}),
            create_day(web, headers=north, content=ORDERS.replace(b"A,", b"B,")),
        ]
        assert [(each.status, "Idempotency-Key" in each.json()["error"]) for each in refusals] == [(409, True)] * 2
        assert web.call("POST", "/v1/jobs", north | {"Idempotency-Key": "k" * 256}, json=JOB).status == 400
        assert len(list_job_ids(web)) == len(web.call("GET", "/app/days").json()["days"]) == 2
