"""Addresses from a mock Nominatim or Photon server on loopback."""

import json
import sqlite3
import threading
import time
import traceback
from contextlib import closing
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qsl, urlsplit

import pytest

import corc
from corc_client.inputs.addresses import server_client
from corc_core.errors import ServiceError

PHOTON_KEYS = {"house_number": "housenumber", "road": "street", "country_code": "countrycode", "hamlet": "locality"}
ASHBY = {"house_number": "5", "road": "Elm Road", "city": "Ashby"}
SPRINGFIELD = {"house_number": "12", "road": "Main Street", "city": "Springfield", "country_code": "us"}
MASSACHUSETTS = SPRINGFIELD | {"state": "Massachusetts", "postcode": "01103"}
ILLINOIS = SPRINGFIELD | {"state": "Illinois", "postcode": "62701", "lat": 40.0}


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        url = urlsplit(self.path)
        query = dict(parse_qsl(url.query))
        self.server.requests.append((url.path, query["q"], self.headers["User-Agent"].split("/")[0]))
        results = self.server.respond(query)
        if results is None:
            return  # Drops the connection.
        if isinstance(results, int):
            self.send_response(results)
            self.send_header("Retry-After", "7")
            return self.end_headers()
        if url.path == "/search":
            body = [
                {
                    "lat": each.get("lat", 45),
                    "lon": -30,
                    "display_name": "",
                    "address": each,
                    "namedetails": each.get("names"),
                }
                for each in results
            ]
        else:
            features = [
                {
                    "geometry": {"coordinates": [-30, each.get("lat", 45)]},
                    "properties": {PHOTON_KEYS.get(key, key): value for key, value in each.items()},
                }
                for each in results
            ]
            body = {"features": features}
        self.send_response(200)
        self.send_header("Content-Type", "application/json")
        self.end_headers()
        self.wfile.write(json.dumps(body).encode())

    def log_message(self, *_):
        pass


@pytest.fixture(params=["nominatim", "photon"])
def server(request, tmp_path, monkeypatch):
    monkeypatch.setattr(server_client, "cache_folder", lambda _: tmp_path)
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests, server.kind = [], request.param
        server.options = {"geocoder": f"http://127.0.0.1:{server.server_port}", "geocoder_kind": server.kind}
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def delays(monkeypatch):
    monkeypatch.setattr(server_client.time, "sleep", (delays := []).append)
    return delays


def geocode(server, *addresses):
    return corc.geocode({"id": list(range(len(addresses))), "address": list(addresses)}, **server.options)


def test_answers_are_cached_and_validated(server):
    server.respond = lambda _: [ASHBY]
    matches = [geocode(server, each)["match"] for each in ("5 Elm Rd, Ashby", "5 elm rd,  ashby", "5 Oak Road, Ashby")]
    assert matches == [["exact"], ["exact"], ["none"]]
    path = "/search" if server.kind == "nominatim" else "/api"
    assert server.requests == [(path, "5 Elm Rd, Ashby", "CoRC"), (path, "5 Oak Road, Ashby", "CoRC")]


@pytest.mark.parametrize(
    ("address", "results", "expected"),
    [
        ("12 Main St, Springfield, IL 62701", [MASSACHUSETTS], ""),
        ("12 Main St, Springfield, IL", [MASSACHUSETTS], ""),
        ("12 Main St, Springfield 62701", [MASSACHUSETTS], ""),
        ("12 Main St, Springfield, Australia", [MASSACHUSETTS], ""),
        ("12 Main St, Springfield, MA", [MASSACHUSETTS], "45.000000"),
        ("12 Main St, Springfield, IL", [MASSACHUSETTS, ILLINOIS], "40.000000"),
        ("5 Elm Road, Mannheim", [ASHBY], ""),
        ("Talweg 5, Munich", [ASHBY | {"road": "Talweg", "city": "München"}], "45.000000"),
        (
            "Via Dante 5, Milano MI",
            [ASHBY | {"road": "Via Dante", "city": "Milan", "state": "Lombardia", "country_code": "it"}],
            "45.000000",
        ),
        (
            "Wetstraat 5, Brussels",
            [ASHBY | {"road": "Rue de la Loi - Wetstraat", "city": "Bruxelles - Brussel"}],
            "45.000000",
        ),
        ("Oberhof 5, Ashby", [{"house_number": "5", "hamlet": "Oberhof", "city": "Ashby"}], "45.000000"),
        ("Ashby 5", [{"house_number": "5", "city": "Ashby"}], "45.000000"),
        ("Oak Road 5, Ashby", [{"house_number": "5", "city": "Ashby"}], ""),
    ],
)
def test_an_answer_is_used_only_if_it_is_the_address(server, address, results, expected):
    server.respond = lambda _: results
    table = geocode(server, address)
    assert (table["lat"], table["match"]) == ([expected], ["exact" if expected else "none"])


def test_names_in_other_languages_are_fetched(server):
    house = {"house_number": "5", "road": "Grote Markt", "city": "Kortrijk", "country_code": "be"}

    def respond(query):
        if query["q"] == "Kortrijk":
            return [{"names": {"name": "Kortrijk", "name:fr": "Courtrai"}}]
        if query["q"] == "Grote Markt, Kortrijk":
            return [{"names": {"name": "Grote Markt", "name:fr": "Grand-Place"}}]
        return [house | {"road": "Grand-Place", "city": "Courtrai"} if query.get("lang") == "fr" else house]

    server.respond = respond
    table = geocode(server, "Grote Markt 5, Courtrai", "Grand-Place 5, Courtrai", "Grand-Place 5, Tournai")
    assert table["match"] == ["exact", "exact", "none"]


def test_a_blank_or_rejected_address_affects_only_its_row(server):
    server.respond = lambda query: [ASHBY] if "Elm" in query["q"] else 400
    assert geocode(server, "", "?", "rejected", "5 Elm Rd, Ashby")["match"] == ["none", "none", "none", "exact"]
    assert len(server.requests) == 2
    with pytest.raises(ServiceError):
        geocode(server, *(f"{number} Oak Road" for number in range(9)))


@pytest.mark.parametrize(
    ("status", "expected_delays"), [(None, [2, 4]), (500, [2, 4]), (503, [2, 4]), (429, [7, 7]), (403, [])]
)
def test_failures_are_retried_in_one_layer_and_leak_no_address(server, status, expected_delays, delays, caplog):
    server.respond, address = lambda _: status, "5 Secret Road"
    with pytest.raises(ServiceError) as caught:
        geocode(server, address)
    assert (delays, len(server.requests)) == (expected_delays, len(expected_delays) + 1)
    assert "Secret" not in caplog.text + "".join(traceback.format_exception(caught.value))
    assert caught.value.__context__ is None


def test_a_public_server_is_rate_limited_across_runs(server, delays, monkeypatch):
    server.respond, now = lambda _: [], time.time()
    monkeypatch.setattr(server_client, "_is_private_host", lambda _: False)
    monkeypatch.setattr(server_client, "PUBLIC_NOMINATIM_HOSTS", ["127.0.0.1"])
    monkeypatch.setattr(server_client.time, "time", lambda: now)
    geocode(server, "1 Oak Road")
    geocode(server, "2 Oak Road")
    now += 2 * server_client.DAY_SECONDS
    with pytest.warns(UserWarning, match="regular users"):
        geocode(server, "3 Oak Road", "4 Oak Road")
    assert delays == pytest.approx([1, 0, 15])


def test_expired_answers_are_erased(server, tmp_path):
    server.respond = lambda _: [ASHBY]
    geocode(server, "5 Elm Rd, Ashby")
    with closing(sqlite3.connect(path := tmp_path / "answers.sqlite")) as cache, cache:
        cache.execute("update answers set asked = asked - 91 * 86400")
    server.respond = lambda _: []
    geocode(server, "1 Oak Road")
    assert b"Elm Road" not in path.read_bytes()


def test_results_credit_openstreetmap(server):
    server.respond = lambda _: [ASHBY]
    assert "OpenStreetMap" in geocode(server, "5 Elm Rd, Ashby")["attribution"][0]
    table = {"id": ["depot", "a"], "address": ["5 Elm Rd, Ashby"] * 2, "demand": [0, 1]}
    assert "OpenStreetMap" in corc.read_instance(table, capacity=1, **server.options).details["attribution"][1]
