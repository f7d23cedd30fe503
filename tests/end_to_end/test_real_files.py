"""Small files that trap a reader or a search, each with an answer that is known by arithmetic or by exhaustion."""

import json
import shlex
from pathlib import Path

import pytest
from click.testing import CliRunner

from corc_client.cli import command
from corc_core.errors import InputError
from tests.support import INPUTS


@pytest.fixture
def solve(pool, tmp_path, monkeypatch):
    def solve(folder, arguments, iterations=2000):
        monkeypatch.chdir(INPUTS / folder)
        more = ["--connect", pool.address, "--iterations", str(iterations), "--quiet", "--out", tmp_path / "plan.json"]
        CliRunner().invoke(command, ["solve", *shlex.split(arguments), *map(str, more)], catch_exceptions=False)
        plan = json.loads((tmp_path / "plan.json").read_text())
        plan["on"] = {stop: route["vehicle"] for route in plan["routes"] for stop in route["stops"]}
        plan["why"] = {each["id"]: each["reason"] for each in plan["unserved_customers"]}
        return plan

    return solve


def figures(plan, expected):
    assert {name: plan[name] for name in expected} == {
        name: pytest.approx(value, rel=0.01) if isinstance(value, float) else value for name, value in expected.items()
    }


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("type-letters.csv --depot 51.50,-0.10 --capacity 10 --vehicles 1 --speed 30", {"distance": 4448}),
        ("status.csv --capacity 1000", {"on": {"A": "1"}}),
        ("skill-phrases.csv --fleet skill-phrases-fleet.csv", {"unserved": 2}),
        ("jobs.csv --fleet rates-fleet.csv", {"cost": 157.0}),
        ("unit-weight.csv --fleet tonne-vans.csv", {"vehicles_used": 2}),
        ("unit-column.csv --fleet tonne-vans.csv", {"why": {"B": "too_heavy"}}),
        ("weekdays.csv --capacity 1000", {"vehicles_used": 3}),
        ("three-dates.csv --capacity 1000", {"vehicles_used": 3}),
        ("three-dates.csv --fleet three-dates-fleet.csv", {"vehicles_used": 3}),
        ("open-daily.csv --fleet open-daily-fleet.csv --speed 30", {"customers": 3}),
        ("named-depot.csv --capacity 500", {"on": {"SO-1": "1", "SO-2": "1"}}),
        ("order-lines.csv --fleet tonne-vans.csv", {"customers": 1}),
        ("blank-position.csv --fleet tonne-vans.csv", {"why": {"SO2": "no_position"}}),
        ("one-cell.csv --fleet one-cell-fleet.csv --depot 51.50,-0.10", {"distance": 15568}),
        ("../refusals/no-demand.csv", {"distance": 3149}),
        ("../refusals/no-demand-two-depots.csv", {"distance": 4448}),
        ("../refusals/four-towns.tsp", {"distance": 40}),
        ("../refusals/points.geojson --capacity 5", {"distance": 2224}),
        ("../refusals/dst-lat.csv --capacity 5", {}),
        ("../refusals/two-depots.csv --fleet ../refusals/fleet-assigned-depot.csv", {}),
        ("../refusals/two-depots.csv --fleet ../refusals/fleet-max-order-count.csv", {}),
    ],
)
def test_an_export_means_what_its_author_meant(solve, arguments, expected):
    plan = solve("exports", arguments)
    figures(plan, expected if expected.keys() & {"why", "unserved"} else expected | {"unserved": 0})


@pytest.mark.parametrize(
    ("arguments", "word"),
    [
        ("trade.csv --fleet trade-fleet.csv --column skills=Trade --column fleet.skills=Trade", "gas"),
        ("features.csv --depot 51.50,-0.10 --fleet features-fleet.csv --speed 30", "cold"),
        ("jobs.csv --fleet on-leave-fleet.csv", "ben"),
    ],
)
def test_the_one_who_can_goes(solve, arguments, word):
    plan = solve("exports", arguments)
    route = next(each for each in plan["routes"] if min(plan["on"]) in each["stops"])
    assert word in json.dumps(route).lower()


@pytest.mark.parametrize(
    "arguments",
    [
        "bookings.csv --capacity 10",
        "bookings-pu-do.csv --capacity 10",
        "sender-and-receiver.csv --capacity 10 --depot 49.4125,8.647",
        "../trades/rides-nl.csv --capacity 4 --depot 52.09,5.12",
        "../traps/paired-rows.csv --depot 39.288,-76.573 --capacity 4 --vehicles 2 --speed 30",
    ],
)
def test_pairs_are_found_and_fetched_first(solve, arguments):
    plan = solve("exports", arguments)
    assert not plan["unserved"]
    # Nothing is loaded at the depot, and yet the vehicles carry something.
    assert all(route["load"] == 0 < max(route["peak_loads"].values()) for route in plan["routes"])


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("../exports/thousands.csv --capacity 2000", "1.200 or 1200"),
        ("misspelt-window.csv --capacity 5", "window_end"),
        ("cordeau.txt", "Cordeau"),
        ("negative-demand.csv --capacity 10", "pickup"),
        ("addresses-only.csv", "--roads"),
    ],
)
def test_a_refusal_names_its_cause(solve, arguments, cause):
    with pytest.raises(InputError, match=cause):
        solve("refusals", arguments)


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("priority-far-group.csv --capacity 100 --vehicles 1 --max-duration 6050", {"unserved": 60}),
        ("prizes-second-van.csv --fleet prizes-second-van-fleet.csv", {"unserved": 0, "cost": 6086.0}),
        ("chilled-and-dry.csv --fleet chilled-and-dry-fleet.csv", {"unserved": 0, "cost": 8000}),
        ("two-orders-one-door.csv --capacity 5 --vehicles 1 --speed 60", {"unserved": 0}),
        ("morning-stop.csv --fleet morning-stop-fleet.csv --speed 30", {"unserved": 1}),
        ("morning-stop.csv --fleet morning-stop-fleet.csv --speed 30 --flexible-breaks", {"unserved": 0}),
    ],
)
def test_the_search_is_not_trapped(solve, arguments, expected):
    figures(solve("traps", arguments, 20_000), expected)


def test_pins_and_statuses_hold(solve):
    plan = solve("traps", "driver-and-status.csv --fleet driver-and-status-fleet.csv")
    assert ("Joe" in plan["on"]["A"], "Maria" in plan["on"]["B"], "C" in plan["on"]) == (True, True, False)
    assert next(route for route in plan["routes"] if "B" in route["stops"])["stops"][0] == "B"


def test_what_is_left_of_collections_counts(solve):
    assert list(solve("traps", "collections-only.csv --capacity 10 --vehicles 1")["on"]) == ["big"]


def test_a_shortage_of_hours_is_proved(solve):
    plan = solve("traps", "wholesaler.csv --fleet wholesaler-four-vans.csv --speed 25", 100)
    assert plan["explanation"]["proved"]
    assert "37 h 10 min against 34 h" in plan["explanation"]["text"]


@pytest.mark.parametrize(
    ("arguments", "routes", "why"),
    [
        (
            "builders-pl.csv --fleet builders-pl-fleet.csv --depot 52.23,21.0",
            [["WZ/1/26", "WZ/3/26"]],
            {"WZ/2/26": "too_heavy"},
        ),
        (
            "courier-it.csv --capacity 20 --depot 45.46,9.19",
            [[f"S{number}:{end}" for number in "123" for end in ("delivery", "pickup")]],
            {},
        ),
        (
            "drinks-de.csv --fleet drinks-de-fleet.csv --depot 49.41,8.69",
            [["A-1001", "A-1003"], ["A-1004"]],
            {},
        ),
        ("florist-en.csv --capacity 20 --depot 51.45,-2.6", [["#1001", "#1005"]], {"#1004": "no_position"}),
        (
            "pharmacy-fr.csv --fleet pharmacy-fr-fleet.csv --depot 45.76,4.84 "
            "--column skills=Température --column fleet.skills=Température",
            [["C501", "C503"], ["C502", "C504"]],
            {},
        ),
        (
            "waste-pt.csv --capacity 1000 --depot 41.15,-8.61 --column id=Contentor",
            [["K-01", "K-02"], ["K-03"], ["K-04"]],
            {},
        ),
    ],
)
def test_a_trades_own_export_is_planned_rightly(solve, arguments, routes, why):
    plan = solve("trades", arguments)
    assert (sorted(sorted(route["stops"]) for route in plan["routes"]), plan["why"]) == (routes, why)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("care-sv.csv --fleet care-sv-fleet.csv --depot 59.33,18.06", "'Personal'.*the fleet's names"),
        ("repairs-es.csv --fleet repairs-es-fleet.csv", "'Gremio'.*skills"),
    ],
)
def test_or_else_it_is_refused(solve, arguments, cause):
    with pytest.raises(InputError, match=cause):
        solve("trades", arguments)


def test_a_couriers_rides_keep_their_limits(solve):
    plan = solve("../../examples", "courier.csv --depot 52.09,5.12 --capacity 6 --speed 25")
    visits = {visit["id"]: visit for route in plan["routes"] for visit in route["visits"]}
    limited = [line.split(",")[0] for line in Path("courier.csv").read_text().splitlines() if line.endswith(",45")]
    rides = [visits[f"{job}:delivery"]["start"] - visits[f"{job}:pickup"]["departure"] for job in limited]
    assert not plan["unserved"]
    assert 0 < min(rides) <= max(rides) <= 45 * 60 + 1e-3
