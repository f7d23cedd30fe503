"""Drives a day through the calls that the app makes."""

from scripts.cluster import wait_until
from tests.support import ROOT

EXAMPLE_DIRECTORY = ROOT / "examples" / "day"
TABLE_NAMES = ("stops", "fleet", "depots", "mapping", "options")


class AppDay:
    def __init__(self, web, day_id, team):
        self.web, self.id, self.headers = web, day_id, {"Authorization": f"Bearer for-{team}"}

    @classmethod
    def create(cls, web, team, orders=None):
        orders = orders or (EXAMPLE_DIRECTORY / "orders.csv").read_text()
        response = web.call("POST", "/app/days?name=a.csv", {"Authorization": f"Bearer for-{team}"}, body=orders)
        assert response.status == 200, response.data
        return cls(web, response.json()["id"], team)

    def call(self, method, path="", status=200, prefix="/app/days", **content):
        response = self.web.call(method, f"{prefix}/{self.id}{path}", self.headers, **content)
        assert response.status == status, response.data
        return response.json()

    def call_dispatch(self, method, path="", **content):
        return self.call(method, path, prefix="/v1/dispatches", **content)

    def get_view(self):
        return wait_until(lambda: not (view := self.call("GET"))["search"] and view, 200)

    def get_tables(self):
        tables = self.call("GET", "/tables")
        return {name: tables[name] for name in TABLE_NAMES}

    def edit(self, kind, status=200, **fields):
        body = {"seen": self.get_view()["number"], "edit": {"kind": kind, **fields}}
        response = self.call("POST", "/edits", status, json=body)
        if status != 200:
            return response
        view = self.get_view()
        assert not view["searchError"]
        return view

    def mark(self, stop, mark):
        return self.edit("mark", stops=[stop], mark=mark)

    def upload(self, subject, text):
        self.call("POST", f"/tables/{subject}?name=a.csv&seen={self.get_view()['number']}", body=text)

    def get_visits(self):
        """Each routed stop's vehicle and start, in route order."""
        return {
            visit["id"]: (route["vehicle"], visit["start"])
            for route in self.call("GET", "/plan.json")["routes"]
            for visit in route["visits"]
            if visit["kind"] == "stop"
        }
