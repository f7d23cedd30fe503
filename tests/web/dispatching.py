"""Helpers for the tests of dispatches over HTTP."""

import json

from tests.support import ROOT

EXAMPLE_DIRECTORY = ROOT / "examples" / "day"
NEW_ORDER = {"id": "SO-2001", "lat": 52.0402, "lon": 5.1287, "Weight (kg)": 80, "Service (min)": 20}


def request_json(web, method, path, body=None, expected_status=200, headers=None):
    response = web.call(method, path, {"Authorization": f"Bearer {web.token}"} | (headers or {}), json=body)
    assert response.status == expected_status, response.data
    return response.json() if response.data else None


def solve_example(web, **fields):
    """Return the id of a finished job for examples/day."""
    for name, file_name in (("stops", "orders.csv"), ("fleet", "vans.csv")):
        fields[name] = (file_name, (EXAMPLE_DIRECTORY / file_name).read_bytes())
    fields["options"] = json.dumps({"speed": 30, "iterations": 2000, "service_duration": "7min"})
    response = web.call("POST", "/v1/jobs", fields=fields)
    assert response.status == 201, response.data
    job_id = response.json()["id"]
    request_json(web, "GET", f"/v1/jobs/{job_id}/plan.json?wait=true")
    return job_id


class DispatchApi:
    def __init__(self, web, job_id, **fields):
        self.web = web
        self.id = request_json(web, "POST", "/v1/dispatches", {"job_id": job_id, **fields}, 201)["id"]
        self.path = f"/v1/dispatches/{self.id}"

    def get(self, suffix="", expected_status=200):
        return request_json(self.web, "GET", self.path + suffix, None, expected_status)

    def post(self, route, body, expected_status=200, headers=None):
        return request_json(self.web, "POST", f"{self.path}/{route}", body, expected_status, headers)

    def find_busiest_vehicle(self, at):
        """Return its id and its pending stops."""
        vehicles = self.get(f"?at={at}")["vehicles"]
        return max(((name, state["stops"]) for name, state in vehicles.items()), key=lambda pair: len(pair[1]))
