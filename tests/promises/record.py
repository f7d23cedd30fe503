"""Add to `released/` with a release's own code. From a checkout of that release: python PATH/TO/record.py

Its stored jobs and plans stand for what users have on their disks, so later code never writes them again. Its
interface, as far as its docs show it, replaces that of the release before.
"""

import json
import re
import shutil
import subprocess
import sys
import tempfile
from dataclasses import asdict
from pathlib import Path

sys.path.insert(0, str(Path.cwd()))

import surface

import corc
from scripts.cluster import Cluster, wait_until
from tests.end_to_end.test_faults import HandDrivenWorker, Report, codec

INTERFACE = Path(__file__).resolve().parent / "released"
RELEASED = INTERFACE / subprocess.check_output(["git", "rev-parse", "--short=7", "HEAD"], text=True).strip()
INPUTS = Path("tests/inputs")


def crash_on(address, job):
    """Be a worker whose solver crashes on this job, and returns other jobs' routes as they came."""
    worker = HandDrivenWorker(address)
    for _ in range(4):
        while (work := worker.next_slice()).job_id != job:
            worker.send(report=codec.encode_report(Report(work.job_id, work.lease, work.version, work.routes)))
        worker.send(slice_failed={"job_id": job, "lease": work.lease, "reason": "SIGSEGV"})
    worker.next_slice()
    worker.close()


def record_jobs(cluster, client):
    mixed = corc.read_instance(INPUTS / "stops.csv", fleet=INPUTS / "fleet.csv")
    by_road = corc.read_instance(INPUTS / "stops.csv", capacity=20, vehicles=2, matrix=INPUTS / "road-matrix.csv")
    long = corc.Method(time_limit=3600)
    jobs = {"finished": client.submit(mixed, request_id="monday"), "partial": client.submit(by_road)}
    corc.write_plan(client.result(jobs["finished"], wait=True), RELEASED / "plan.json")
    client.result(jobs["partial"], wait=True)
    for name, instance in surface.days_with_rules(Path.cwd()).items():
        jobs[name] = client.submit(instance, corc.Method(time_limit=3))
        corc.write_plan(client.result(jobs[name], wait=True), RELEASED / f"{name}.json")
    jobs["cancelled"] = client.submit(corc.generate(100, 8, seed=1), long)
    wait_until(lambda: client.status(jobs["cancelled"]).iterations)
    client.cancel(jobs["cancelled"])
    jobs["unfinished"] = client.submit(corc.generate(100, 8, seed=3), long)
    wait_until(lambda: jobs["unfinished"] in cluster.stored_plans())
    cluster.workers[0].terminate()
    cluster.wait_for_workers(0)
    jobs["failed"] = client.submit(corc.generate(100, 8, seed=2), long)
    crash_on(cluster.address, jobs["failed"])
    wait_until(lambda: client.status(jobs["failed"]).state.ended)
    cluster.wait_for_workers(0)
    return jobs


def answers(client, job):
    try:
        plan = client.result(job)
    except corc.JobFailedError as error:
        plan = error.plan
    return {
        "status": asdict(client.status(job)),
        "routes": [[route.vehicle, list(route.stops), route.load, route.distance] for route in plan.routes],
        "unserved": [[customer.id, customer.reason] for customer in plan.unserved_customers],
        "explanation": plan.explanation.text,
        "history": plan.search.history,
        "times": [[visit.start for visit in route.visits] for route in plan.routes],
    }


def write(path, entries):
    lines = ",\n".join(f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
    path.write_text(f"{{\n{lines}\n}}\n")


RELEASED.mkdir()
documented = set(
    re.findall(r"\w+", " ".join(page.read_text() for page in [Path("README.md"), *Path("docs").glob("*.md")]))
)
exports = {
    name: facts
    for name, facts in surface.exports().items()
    if re.split(r"[. ]", name)[-1] in documented or "__" in name
}
write(INTERFACE / "commands.json", surface.commands())
write(INTERFACE / "exports.json", exports)
for_clients = ["--path", "protos/corc/v1/jobs.proto", "--path", "protos/corc/v1/model.proto"]
subprocess.run(
    ["buf", "build", "protos", *for_clients, "--exclude-source-info", "-o", INTERFACE / "protos.binpb"], check=True
)
with tempfile.TemporaryDirectory() as folder, Cluster(Path(folder), "--insecure") as cluster:
    cluster.start_server().start_worker()
    with cluster.client() as client:
        jobs = record_jobs(cluster, client)
        cluster.server.terminate()
        cluster.server.communicate()
        shutil.copy(Path(folder, "state", "jobs.sqlite"), RELEASED)
        cluster.start_server()
        write(RELEASED / "jobs.json", {name: answers(client, job) for name, job in jobs.items()})
