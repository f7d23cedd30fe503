"""Record the app's days with release 0243974's own code. From a checkout of it: python PATH/TO/record_days.py

corc-web is killed, so that the content of days.sqlite is still in its write-ahead log. days.json has what that release
shows for each day, and again after each undo.
"""

import json
import shutil
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path.cwd()))

from scripts.cluster import wait_until
from scripts.web.running import Web

OUTPUT_DIRECTORY = Path(__file__).resolve().parent / "released" / "0243974"
EXAMPLE = Path("examples/day")


class RecordedDay:
    def __init__(self, web, team, name):
        self.web, self.team, self.headers = web, team, {"Authorization": f"Bearer for-{team}"}
        self.path = "/app/days"
        self.id = self.call("POST", f"?name={name}.csv", body=(EXAMPLE / "orders.csv").read_bytes())["id"]
        self.path += f"/{self.id}"

    def call(self, method, path="", **content):
        response = self.web.call(method, self.path + path, self.headers, **content)
        assert response.status == 200, response.data
        return response.json()

    def edit(self, kind, **fields):
        self.call("POST", "/edits", json={"seen": self.call("GET")["number"], "edit": {"kind": kind, **fields}})
        wait_until(lambda: not self.call("GET")["search"], 900)

    def create_plan(self):
        self.call("POST", "/tables/fleet?name=vans.csv&seen=1", body=(EXAMPLE / "vans.csv").read_bytes())
        self.edit("options", options={"time_limit": 1, "speed": 30})
        self.edit("plan")
        return self.get_routes()

    def get_routes(self):
        return {route["vehicle"]: route["stops"] for route in self.call("GET", "/plan.json")["routes"]}

    def describe(self):
        view, tables = self.call("GET"), self.call("GET", "/tables")
        routes = self.call("GET", "/plan.json")["routes"] if view["hasPlan"] and not view["faults"] else []
        return {
            **{name: view.get(name) for name in ("name", "at", "undo", "hasPlan", "isTold", "statuses", "changes")},
            "tables": {name: tables[name] for name in ("stops", "fleet", "depots", "mapping", "options")},
            "routes": {
                route["vehicle"]: [
                    [visit["id"], visit["start"]] for visit in route["visits"] if visit["kind"] == "stop"
                ]
                for route in routes
            },
        }

    def list_history(self):
        history = [self.describe()]
        while history[-1]["undo"]:
            self.edit("undo")
            history.append(self.describe())
        return history


def create_days(web):
    running = RecordedDay(web, "north", "running")
    first, second, third = running.create_plan().values()
    running.edit("time", at="11:00")
    running.edit("mark", stops=[*first[:2], second[0]], mark="done")
    running.edit("mark", stops=[second[1]], mark="failed")
    running.edit("mark", stops=[third[-1]], mark="cancelled")

    breakdown = RecordedDay(web, "north", "breakdown")
    vehicle = next(iter(breakdown.create_plan()))
    breakdown.edit("time", at="09:30")
    breakdown.edit("off_road", vehicle=vehicle)
    breakdown.edit("cell", table="fleet", row=1, column=1, text="Driver North")

    planned = RecordedDay(web, "south", "planned")
    (_, stops), (vehicle, _), *_ = planned.create_plan().items()
    planned.edit("told")
    planned.edit("move", stop=stops[1], vehicle=vehicle, best=True)
    planned.edit("name", name="Tuesday <b>")
    planned.edit("role", table="stops", header="Phone", role="text")

    faulty = RecordedDay(web, "south", "faulty")
    faulty.edit("plan")
    faulty.edit("cell", table="stops", row=1, column=6, text="lots")
    return [running, breakdown, planned, faulty, RecordedDay(web, "south", "new")]


with tempfile.TemporaryDirectory() as directory:
    Path(directory, "teams").write_text("north for-north\nsouth for-south\n")
    with Web(Path(directory), "--workers=1", f"--client-tokens-file={directory}/teams") as web:
        days = create_days(web)
        listing = web.call("GET", "/app/days").json()["days"]
        web._process.kill()
    OUTPUT_DIRECTORY.mkdir(exist_ok=True)
    for name in ("days.sqlite", "days.sqlite-wal"):
        shutil.copyfile(Path(directory, "state", name), OUTPUT_DIRECTORY / name)
    with web:
        recorded = {"listing": listing, "histories": {day.id: day.list_history() for day in days}}
    (OUTPUT_DIRECTORY / "days.json").write_text(json.dumps(recorded, separators=(",", ":")) + "\n")
