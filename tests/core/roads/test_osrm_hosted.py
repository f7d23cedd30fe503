"""Servers that limit their rate, run out of time, or want a key."""

import base64
import email.utils
import json
import logging
import threading
import time
import traceback
from importlib.metadata import version

import numpy as np
import pytest
from urllib3.util import Retry

from corc_core.errors import InputError, RoadsError
from corc_core.travel.roads import osrm, osrm_http
from corc_core.travel.roads.osrm import Osrm
from corc_core.travel.roads.source import Roads
from corc_server.jobs.road_access import RoadAccess
from scripts.roads import osrm_server
from scripts.roads.invented_maps import doorsteps, town
from tests.gateway import answering, forward, gateway
from tests.support import ROOT, run_corc

PLACES = doorsteps(town()[1], 30)
OK = (200, b'{"code": "Ok"}')
KEY = "s3cr3t-K3Y"
KEYED = ("http://{}/?key=" + KEY, "http://{}/" + KEY, f"http://me:{KEY}@{{}}", f"http://{KEY}@{{}}")


@pytest.fixture(autouse=True)
def short_pauses(monkeypatch):
    for name in ("AFTER_FAULTS", "AFTER_429"):
        monkeypatch.setattr(osrm_http, name, Retry(total=getattr(osrm_http, name).total))
    osrm_http.line_to.cache_clear()


@pytest.fixture(scope="module")
def real(osrm_town):
    with osrm_server.serve(osrm_town) as running:
        yield running.url


def table_from(server):
    spots = server.locate(PLACES, 500)
    return np.array(server.table(spots, spots)).tolist()


def test_it_says_who_it_is():
    with answering(OK) as (url, asked):
        Osrm(url).check(0, 0)
    assert asked[0].headers["User-Agent"] == f"CoRC/{version('corc')}"


@pytest.mark.parametrize("status", [429, 503])
def test_retry_after_is_waited_for(status):
    with answering((status, b"", {"Retry-After": "1"}), OK) as (url, asked):
        Osrm(url).check(0, 0)
    assert asked[1].at - asked[0].at >= 1


@pytest.mark.parametrize("wait", ["3600", email.utils.formatdate(time.time() + 86400, usegmt=True)], ids=["s", "date"])
def test_a_wait_of_hours_is_an_error_and_not_cut_short(wait):
    with answering((429, b"", {"Retry-After": wait})) as (url, asked), pytest.raises(RoadsError, match="no more req"):
        Osrm(url).check(0, 0)
    assert len(asked) == 1


def test_after_429s_later_requests_of_any_job_go_slower():
    with answering(*[(429, b"", {"Retry-After": "soon"})] * 2, *[OK] * 4) as (url, asked):
        Osrm(url).check(0, 0)
        began = time.monotonic()
        for _ in range(3):
            Osrm(url).check(0, 0)
    assert asked[-1].at - began > 3 * osrm_http.MIN_GAP_SECONDS


@pytest.mark.parametrize(("status", "tries", "message"), [(429, 10, "too many"), (504, 4, "not answering")])
def test_patience_has_an_end(monkeypatch, status, tries, message):
    monkeypatch.setattr(osrm_http, "MAX_GAP_SECONDS", 0)
    with gateway(lambda _: (status, b"")) as (url, asked), pytest.raises(RoadsError, match=message):
        Osrm(url).check(0, 0)
    assert len(asked) == tries


def test_an_answer_that_breaks_off_is_asked_for_again():
    with answering((200, b'{"code"', {"Content-Length": 99}), OK) as (url, asked):
        Osrm(url).check(0, 0)
    assert len(asked) == 2


@pytest.mark.parametrize("is_silent", [False, True], ids=["504", "time-out"])
def test_a_table_that_takes_too_long_is_asked_for_in_parts(real, monkeypatch, is_silent):
    right, over = table_from(Osrm(real)), threading.Event()
    monkeypatch.setattr(osrm_http, "TIMEOUT_SECONDS", 1)

    def answer(request):
        if request.places <= 50:
            return forward(real, request.path)
        over.wait(60 * is_silent)
        return 504, b""

    with gateway(answer) as (url, asked):
        found = table_from(Osrm(url))
        over.set()
    assert found == right and sum(request.places > 50 for request in asked) == 1


def test_tables_grow_again_after_a_passing_time_out(real, monkeypatch):
    monkeypatch.setattr(osrm, "ANSWERS_BEFORE_GROWING", 2)
    with gateway(lambda request: forward(real, request.path) if len(asked) > 1 else (504, b"")) as (url, asked):
        server = Osrm(url)
        assert [table_from(server) for _ in range(3)] == [table_from(Osrm(real))] * 3
    assert asked[2].places < asked[0].places and asked[-1].places == 60


def test_an_old_server_is_told_the_version_that_is_needed():
    old = (400, b'{"code": "InvalidQuery", "message": "Query string malformed close to position 9"}')
    with answering(old) as (url, _), pytest.raises(RoadsError, match=r"needs OSRM 5\.23"):
        Osrm(url).locate(PLACES, 500)


def test_keys_reach_the_server():
    with gateway(lambda _: OK) as (url, asked):
        for address in ("http://{}/a/b/?key=x%2By&plan=2", "me:p%40ss@{}"):
            Osrm(address.format(url.removeprefix("http://"))).check(1, 2)
    assert asked[0].path == "/a/b/nearest/v1/driving/1.000000,2.000000?number=1&generate_hints=false&key=x%2By&plan=2"
    assert asked[1].headers["Authorization"] == f"Basic {base64.b64encode(b'me:p@ss').decode()}"


@pytest.mark.parametrize("address", KEYED)
@pytest.mark.parametrize("status", [302, 400, 401, 500, 200])
def test_no_error_or_log_shows_a_key(caplog, address, status):
    caplog.set_level(logging.DEBUG)
    body = json.dumps({"code": "Denied", "message": f"{KEY} has expired"}).encode()
    # A header that cannot be parsed makes urllib3 log the address.
    with gateway(lambda _: (status, body, {"bad header": ""})) as (url, _), pytest.raises(RoadsError) as caught:
        roads = Roads.from_osrm(address.format(url.removeprefix("http://")))
        roads.router.locate(PLACES, 500)
    with pytest.raises(InputError, match="--allow-osrm") as refused:
        RoadAccess().open(roads)
    said = [*traceback.format_exception(caught.value), str(refused.value), repr(roads), roads.name, caplog.text]
    assert url in str(caught.value) and "/table/" in caplog.text and KEY not in "".join(said)


@pytest.mark.parametrize("address", ["ftp://h/?key={}", "me:{}", "h/?key={} x", "me:1/{}@h", "h/{}#", "[{}]"])
def test_a_wrong_address_is_not_repeated(address):
    with pytest.raises(InputError, match="not the address") as caught:
        Roads.from_osrm(address.format(KEY))
    assert KEY not in "".join(traceback.format_exception(caught.value))


def test_an_allowed_server_takes_any_key_but_no_other_path():
    access = RoadAccess(allowed_osrm=["http://127.0.0.1:5000/car?key=operator"])
    access.open(Roads.from_osrm("http://me:mine@127.0.0.1:5000/car/?key=mine"))
    for other in ("http://127.0.0.1:5000/bike?key=operator", "http://127.0.0.1:5000@127.0.0.1:5001/car"):
        with pytest.raises(InputError, match="may not call"):
            access.open(Roads.from_osrm(other))


def test_a_solve_with_a_key_writes_it_nowhere(real, tmp_path):
    def answer(request):
        path, found, _ = request.path.partition(f"&key={KEY}")
        return forward(real, path) if found else (401, b"")

    stops = tmp_path / "stops.csv"
    stops.write_text((ROOT / "examples" / "town.csv").read_text() + "at sea,45.2,-30,1\n")
    plans = [tmp_path / f"plan.{kind}" for kind in ("json", "html", "geojson", "gpx", "csv")]
    with gateway(answer) as (url, asked):
        options = ("--capacity=60", "--iterations=200", "--workers=1", *(f"--out={plan}" for plan in plans))
        solved = run_corc("solve", stops, f"--osrm={url}?key={KEY}", *options)
    assert solved.returncode == 3 and any("/route/" in request.path for request in asked), solved.stderr
    assert KEY not in solved.stdout + solved.stderr + "".join(plan.read_text() for plan in plans)
