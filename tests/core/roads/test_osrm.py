import os
import signal

import numpy as np
import pytest
from urllib3.util import Retry

from corc_core.errors import InputError, RoadsError
from corc_core.travel.roads import osrm_http
from corc_core.travel.roads.costs import metres_east_north
from corc_core.travel.roads.network import RoadNetwork
from corc_core.travel.roads.osrm import Osrm
from corc_core.travel.roads.osrm_address import osrm_address
from corc_core.travel.roads.rough_tables import rough_tables
from corc_core.travel.roads.source import Roads
from corc_core.travel.roads.travel import RoadTravel
from scripts.roads import osrm_server
from scripts.roads.invented_maps import doorsteps, lon_lat_of, town
from tests.gateway import answering

PLACES = doorsteps(town()[1], 40)


@pytest.fixture(autouse=True)
def short_pauses(monkeypatch):
    monkeypatch.setattr(osrm_http, "AFTER_FAULTS", Retry(total=3))


@pytest.fixture(scope="module")
def url(osrm_town):
    with osrm_server.serve(osrm_town, max_table_size=12) as running:
        yield running.url


def test_both_engines_find_the_same_legs_within_a_small_table_limit(url, prepared_town):
    theirs, ours = (np.array(r.table(*[r.locate(PLACES, 500)] * 2)) for r in (Osrm(url), RoadNetwork(prepared_town)))
    differences = np.abs(ours - theirs) / np.maximum(theirs, 1)
    assert (np.percentile(differences, 80, axis=(1, 2)) < 0.02).all()


def test_pairs_tables_and_lines_agree_and_nothing_is_asked_twice(url):
    server = Osrm(url)
    spots = server.locate(PLACES, 500)
    order = np.random.default_rng(0).permutation(40)
    server.among(spots.take(order[:25]))
    table = np.array(server.among(spots))
    legs = table[:, order[:-1], order[1:]]
    assert np.array_equal(Osrm(url).pairs(spots, order[:-1], order[1:]), legs)
    first, line = server.follow(spots.take(order))
    driven = np.append(0, np.cumsum(np.hypot(*metres_east_north(line[:-1], line[1:]))))
    assert driven[first[1:] - 1] - driven[first[:-1]] == pytest.approx(legs[0], abs=3)
    server._line = None
    assert np.array_equal(server.pairs(spots, order[:-1], order[1:]), legs)
    assert np.array_equal(server.among(spots), table)


def test_rough_tables_are_exact_where_a_search_looks_and_close_elsewhere(osrm_town):
    with osrm_server.serve(osrm_town, max_table_size=50) as running:
        travel = RoadTravel(Roads.from_osrm(running.url), doorsteps(town()[1], 400))
        rough = rough_tables(travel, np.array([7]), np.array([11]), np.array([12]))[0]
        exact = travel.tables()[0]
    is_exact, nearest = rough == exact, np.argsort(exact, axis=1)[:, :3]
    assert is_exact[7].all() and is_exact[:, 7].all() and is_exact[11, 12]
    assert np.take_along_axis(is_exact, nearest, axis=1).mean() > 0.99 > is_exact.mean()
    assert 1 <= rough.sum() / exact.sum() < 1.2


def test_a_place_off_the_map_has_no_legs(url):
    server = Osrm(url)
    spots = server.locate(lon_lat_of([(0, 0), (9000, 0)]), 500)
    assert spots.gap[1] == server.table(spots, spots)[0][0, 1] == np.inf


@pytest.mark.parametrize("lost", [[0], [17], [0, 1, 39], list(range(40))])
def test_a_place_beyond_the_servers_radius_costs_only_itself(osrm_town, url, lost):
    places, whole = PLACES.copy(), Osrm(url)
    places[lost] += 1
    right = np.array(whole.table(*[whole.locate(places, 500)] * 2))
    with osrm_server.serve(osrm_town, radius=1000) as running:
        server = Osrm(running.url)
        spots = server.locate(places, 500)
        assert np.flatnonzero(np.isinf(spots.gap)).tolist() == lost
        # As if the server's map had changed since the places were snapped.
        spots.street[:] = 0
        assert np.array_equal(server.table(spots, spots), right)
        is_drawn = np.diff(server.follow(spots).first) > 0
        server.check(*places[lost[0]])
    assert np.array_equal(is_drawn, np.isfinite(right[0].diagonal(1)))


def test_a_server_that_hangs_and_then_dies(osrm_town, monkeypatch):
    monkeypatch.setattr(osrm_http, "TIMEOUT_SECONDS", 0.1)
    with osrm_server.serve(osrm_town) as running:
        running.process.send_signal(signal.SIGSTOP)
        os.waitpid(running.process.pid, os.WUNTRACED)
        with pytest.raises(RoadsError, match=r"is not answering \(no answer"):
            Osrm(running.url).locate(PLACES, 500)
    with pytest.raises(RoadsError, match=r"is not answering \(Connection refused"):
        Osrm(running.url).locate(PLACES, 500)


def test_a_passing_fault_is_retried():
    with answering((503, b""), (200, b'{"code": "Ok", "sources": [{"distance": 4}, {"distance": 4}]}')) as (url, _):
        assert Osrm(url).locate(PLACES[:1], 500).gap.tolist() == [4]


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        ((302, b"", {"Location": "/moved"}), "redirects"),
        ((200, b"<html>"), "does not answer as OSRM"),
        ((200, b'{"code": "Ok"}'), "did not say"),
    ],
)
def test_other_answers_end_the_matter(answer, message):
    with answering(answer) as (url, asked), pytest.raises(RoadsError, match=message):
        Osrm(url).locate(PLACES, 500)
    assert len(asked) == 1


def test_addresses():
    assert osrm_address("LocalHost/") == osrm_address("http://localhost:80") == "http://localhost:80"
    for wrong in ("ftp://localhost", "http://", "http://localhost#x", "localhost:port"):
        with pytest.raises(InputError, match="not the address"):
            osrm_address(wrong)
