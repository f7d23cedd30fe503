"""`corc replan`, `suggest` and `check` as a dispatcher runs them, each on the output of the last."""

import json
import shutil

import pytest

import corc
from tests.support import INPUTS, ROOT, run_corc

CASES, EXAMPLES = INPUTS / "replanning", ROOT / "examples"
SEARCH = ("--workers", "1", "--iterations", "300")
VAN = "id,capacity,shift,delay\nvan,10,08:00-16:00,{}\n"


def to_seconds(text):
    return sum(int(part) * size for part, size in zip(text.split(":"), (3600, 60, 1), strict=False))


def list_visits(plan, vehicle=None, kind="stop"):
    routes = (route for route in plan["routes"] if vehicle in (None, route["vehicle"]))
    return [visit for route in routes for visit in route["visits"] if visit["kind"] == kind]


def get_starts(plan):
    return {visit["id"]: visit["start"] for visit in list_visits(plan)}


def get_reasons(plan):
    return {each["id"]: each["reason"] for each in plan["unserved_customers"]}


class Workspace:
    """A directory in which commands run. `output` is the standard output of the last one."""

    def __init__(self, directory):
        self.directory, self.output, self.plan_count = directory, "", 0

    def copy_case(self, name):
        shutil.copytree(CASES / name, self.directory, dirs_exist_ok=True)

    def write(self, name, text):
        (self.directory / name).write_text(text)

    def run(self, command, *arguments, statuses=(0, 3)):
        result = run_corc(*command.split(), *arguments, cwd=self.directory)
        assert result.returncode in statuses, result.stderr + result.stdout
        assert "Traceback" not in result.stderr
        self.output = result.stdout
        return result

    def plan(self, command, *arguments):
        """Runs solve or replan, and leaves the plan in last.json."""
        self.run(command, *arguments, *SEARCH, "--out", "new.json")
        return json.loads((self.directory / "new.json").replace(self.directory / "last.json").read_text())


@pytest.fixture
def workspace(tmp_path):
    return Workspace(tmp_path)


@pytest.fixture
def van_day(workspace):
    """One van that serves D, C, B and A from 08:15 to 10:13, for 20 minutes each."""
    workspace.copy_case("position")
    workspace.write("van.csv", VAN.format(""))
    shutil.copy(workspace.directory / "morning.json", workspace.directory / "last.json")
    workspace.morning = get_starts(json.loads((workspace.directory / "morning.json").read_text()))
    workspace.replan = lambda more: workspace.plan(f"replan day.csv last.json --fleet van.csv --speed 30 {more}")
    return workspace


def test_a_position_counts_during_a_planned_service(van_day):
    assert get_starts(van_day.replan("--fleet gps-far.csv --at 09:30"))["A"] >= to_seconds("10:38:50")


@pytest.mark.parametrize(
    ("stops", "fleet", "at", "undelivered"),
    [
        ("day-1done.csv", "gps-D.csv", "10:30", "ABC"),
        ("day-ofd.csv", "gps-D.csv", "09:30", "ABC"),
        ("day-pending.csv", "gps-depot.csv", "09:30", "ABCD"),
    ],
)
def test_a_late_driver_keeps_his_orders_and_serves_them_after_now(van_day, stops, fleet, at, undelivered):
    starts = get_starts(van_day.plan(f"replan {stops} morning.json --fleet {fleet} --speed 30 --at {at}"))
    assert sorted(starts) == list("ABCD")
    assert sorted(stop for stop, start in starts.items() if start > to_seconds(at)) == list(undelivered)


def test_a_ride_limit_that_a_breakdown_breaks_is_reported_and_the_plans_compare(workspace):
    workspace.copy_case("ride-limit")
    options = "--fleet vans-down.csv --speed 30"
    plan = workspace.plan(f"replan stops.csv p0.json {options} --at 08:45")
    fault = "a ride of 53 min 40 s for 'lab-d', against a limit of 20 min"
    assert fault in workspace.output
    assert fault in workspace.run(f"check stops.csv last.json {options}", statuses=[1]).stdout
    comparison = json.loads(workspace.run(f"compare stops.csv p0.json last.json {options} --json").stdout)
    assert comparison["figures"]["distance"] == [
        json.loads((CASES / "ride-limit/p0.json").read_text())["distance"],
        71054,
    ]
    assert plan["distance"] == 71054
    assert comparison["moved"] == {"lab-d": ["a", "b"]}


def test_cancelled_goods_take_room_until_they_are_back(workspace):
    workspace.copy_case("cancelled-aboard")
    plan = workspace.plan("replan s1.csv p0.json --fleet vans.csv --speed 30 --at 08:28")
    assert (list(get_starts(plan)), list(get_reasons(plan))) == (["a", "b"], ["fridge"])
    assert plan["routes"][0]["peak_loads"] == {"demand": 10}


def test_a_break_survives_replanning(workspace):
    workspace.copy_case("dropped-break")
    (visit,) = list_visits(workspace.plan("replan s4.csv p3.json --fleet f4.csv --speed 30 --at 11:00"), "v0", "break")
    assert to_seconds("11:00") <= visit["start"] <= to_seconds("12:00")
    assert visit["departure"] - visit["start"] == 1800


def test_a_break_whose_window_closed_before_departure_is_not_taken_late(workspace):
    workspace.copy_case("late-break")
    plan = workspace.plan("replan s4.csv p3.json --fleet f4.csv --speed 30 --max-overtime 30 --at 11:35")
    assert [visit["start"] // 60 * 60 for visit in list_visits(plan, "v1", "break")] == [to_seconds("11:50")]


@pytest.mark.parametrize(("priority", "unserved"), [(0, ["new"]), (50, ["promised-1", "promised-2"])])
def test_a_new_order_displaces_planned_ones_only_with_a_higher_priority(workspace, priority, unserved):
    workspace.copy_case("displaced")
    header, *rows = (CASES / "displaced" / "s1.csv").read_text().splitlines()
    if priority:
        workspace.write("s1.csv", "\n".join([f"{header},priority", *rows]) + f",{priority}\n")
    assert (
        sorted(get_reasons(workspace.plan("replan s1.csv p0.json --fleet vans.csv --speed 30 --at 09:00"))) == unserved
    )


def test_goods_are_fetched_from_where_the_van_broke_down(workspace):
    workspace.copy_case("breakdown-position")
    plan = workspace.plan("replan stops.csv morning.json --fleet fleet.csv --speed 60 --leave-early --at 08:30")
    assert plan["transfers"][0]["place"] == pytest.approx([5, 50 + 2 * 0.089932], abs=1e-4)
    assert get_starts(plan)["d:fetch"] == pytest.approx(to_seconds("08:50"), abs=1)


def test_one_completion_or_one_new_order_leaves_the_deliveries_already_made(workspace):
    shutil.copytree(EXAMPLES / "day", workspace.directory, dirs_exist_ok=True)
    options = "--fleet vans.csv --speed 30"
    workspace.plan(f"solve orders.csv {options}")
    visits = list_visits(workspace.plan(f"replan orders.csv last.json {options} --at 11:00"))
    made = {visit["id"]: visit["start"] for visit in visits if visit["departure"] <= to_seconds("11:00")}
    last = max((visit for visit in visits if visit["id"] in made), key=lambda visit: visit["departure"])
    assert len(made) > 5
    order = {"Order No": "N1", "Latitude": 52.1, "Longitude": 5.13, "Weight (kg)": 40}
    for at, event in [
        ("11:01", {"type": "completed", "stop": last["id"], "time": last["departure"]}),
        ("11:02", {"type": "order_added", "order": order}),
    ]:
        workspace.write("events.jsonl", json.dumps(event))
        starts = get_starts(workspace.plan(f"replan orders.csv last.json {options} --at {at} --events events.jsonl"))
        assert starts.items() >= made.items()
    assert starts["N1"] > to_seconds("11:02")


def test_a_delay_in_the_fleet_table_counts_once(van_day):
    van_day.write("van.csv", VAN.format(20))
    for at in ("08:40", "08:41", "08:50"):
        assert get_starts(van_day.replan(f"--at {at}"))["A"] == van_day.morning["A"] + 20 * 60


def test_a_failed_stop_is_retried_once(van_day):
    van_day.write("events.csv", "time,type,stop,reason\n08:20,failed,D,closed\n")
    retry_start = get_starts(van_day.replan("--events events.csv"))["D"]
    assert retry_start >= to_seconds("08:20")
    assert get_starts(van_day.replan("--events events.csv --at 15:00"))["D"] == retry_start
    van_day.write("events.jsonl", json.dumps({"type": "failed", "stop": "D", "time": retry_start + 60}))
    assert get_reasons(van_day.replan("--events events.jsonl --at 15:01")) == {"D": "failed"}


def test_a_file_of_events_that_is_given_again_changes_nothing(van_day):
    van_day.write(
        "events.csv",
        "time,type,stop,vehicle,duration,lat,lon,demand\n08:30,completed,D,,,,,\n08:35,delayed,,van,25,,,\n"
        "08:36,order_cancelled,B,,,,,\n08:37,order_added,N,,,49.46,8.7,0\n",
    )
    first = van_day.replan("--events events.csv")
    assert sorted(get_starts(first)) == ["A", "C", "D", "N"]
    assert "Drivers to tell: van." in van_day.output
    for _ in range(2):
        again = van_day.replan("--events events.csv")
        assert (again["routes"], again["changes"]) == (first["routes"], [])
        assert again["replanning"]["history"]["event_count"] == 4


@pytest.mark.parametrize("change", [{"demand": 2}, {"lat": 49.4501, "lon": 8.68}])
def test_a_changed_load_or_position_is_listed(van_day, change):
    van_day.replan("--at 08:20")
    van_day.write("events.jsonl", json.dumps({"type": "order_changed", "order": {"id": "A", **change}}))
    plan = van_day.replan("--events events.jsonl --at 08:21")
    assert [(each["vehicle"], each["updated"]) for each in plan["changes"]] == [("van", ["A"])]
    assert [visit["departure"] - visit["start"] for visit in list_visits(plan)] == [1200] * 4
    assert "van: has another load or address for A." in van_day.output


def test_a_completed_pickup_does_not_finish_its_delivery(workspace):
    workspace.copy_case("ride-limit")
    workspace.write("events.csv", "time,type,stop\n09:30,completed,lab-p\n")
    plan = workspace.plan("replan stops.csv p0.json --fleet vans.csv --speed 30 --events events.csv")
    assert get_starts(plan)["lab-d"] > to_seconds("09:30")


def test_done_at_is_the_time_of_a_completion_and_an_unclear_status_needs_progress(van_day):
    header, depot, *rows = (CASES / "position" / "day.csv").read_text().splitlines()
    van_day.write("day.csv", "\n".join([f"{header},done_at", depot, *rows]) + ",09:40\n")
    refusal = van_day.run("replan day.csv last.json --fleet van.csv --speed 30 --at 09:50", statuses=[1, 2])
    assert "--progress reported" in refusal.stderr
    visits = list_visits(van_day.replan("--at 09:50 --progress reported"))
    assert (visits[0]["id"], visits[0]["departure"]) == ("D", to_seconds("09:40"))
    assert all(visit["start"] >= to_seconds("09:50") for visit in visits[1:])


def test_check_flags_the_stops_that_a_delay_makes_late_and_replan_reports_them(van_day):
    van_day.write(
        "events.csv",
        "time,type,stop,vehicle,duration,window\n08:01,order_changed,A,,,09:00-10:00\n08:40,delayed,,van,2h,\n",
    )
    check = "check day.csv last.json --fleet van.csv --speed 30 --events events.csv --json"
    assert [each["id"] for each in json.loads(van_day.run(check, statuses=[1]).stdout)["late"]] == ["A"]
    van_day.replan("--events events.csv")
    assert "late at 'A'" in van_day.output


def test_suggest_prices_slots_and_names_delays_and_reloads(van_day):
    van_day.write("van.csv", "id,capacity,shift,max_trips\nvan,10,08:00-16:00,2\n")
    van_day.write(
        "events.csv",
        "time,type,stop,lat,lon,demand,service_duration\n08:20,order_added,N,49.49,8.76,0,15\n"
        "08:20,order_added,G,49.41,8.68,3,5\n",
    )
    suggest = "suggest day.csv last.json --fleet van.csv --speed 30 --events events.csv --vehicle van"
    lines = van_day.run(f"{suggest} --stop N --slot 09:00-10:00 --slot 13:00-14:00").stdout.splitlines()
    assert lines[1].startswith("  09:00 to 10:00: van at 09:14, after C")
    assert "delays B by 15 min" in lines[1]
    assert lines[2].startswith("  13:00 to 14:00: van at 13:00")
    assert "with a reload" in van_day.run(f"{suggest} --stop G").stdout


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("09:00,completed,Z,,,", "there is no stop 'Z'"),
        ("09:00,position,,van,8.7,49.4", "km from every stop"),
        ("09:00,departed,,bus,,", "no vehicle 'bus'"),
        ("soon,completed,D,,,", "events.csv, line 3"),
        ("09:00,finished,D,,,", "not 'finished'"),
    ],
)
def test_a_bad_event_is_refused_by_name_and_nothing_is_written(van_day, row, message):
    van_day.write("events.csv", f"time,type,stop,vehicle,lat,lon\n08:30,completed,D,,,\n{row}\n")
    command = "replan day.csv last.json --fleet van.csv --speed 30 --events events.csv --out new.json"
    assert message in van_day.run(command, statuses=[1, 2]).stderr
    assert not (van_day.directory / "new.json").exists()


def test_the_events_file_is_not_overwritten(van_day):
    van_day.write("events.csv", "time,type,stop\n08:30,completed,D\n")
    command = "replan day.csv last.json --fleet van.csv --speed 30 --events events.csv --out events.csv"
    assert "would overwrite the file given as --events" in van_day.run(command, statuses=[1, 2]).stderr


def test_on_roads_an_added_address_is_looked_up_and_every_format_is_written(workspace):
    day = (EXAMPLES / "town-orders.csv", "--roads", EXAMPLES / "town.osm.pbf", "--fleet", EXAMPLES / "town-fleet.csv")
    morning = workspace.plan("solve", *day)
    route = max(morning["routes"], key=lambda route: len(route["stops"]))
    first, second, *_, last = list_visits(morning, route["vehicle"])
    events = [
        {"type": "failed", "stop": first["id"], "time": first["departure"], "retry": False},
        {"type": "order_cancelled", "stop": last["id"]},
        {"type": "order_added", "order": {"order": "N", "address": "62 Holly Street", "parcels": 1}},
        {"type": "vehicle_unavailable", "vehicle": route["vehicle"], "time": second["departure"] + 5},
    ]
    workspace.write("events.jsonl", "\n".join(map(json.dumps, events)))
    names = [f"day.{extension}" for extension in ("csv", "xlsx", "geojson", "gpx", "html", "png", "pdf", "sol")]
    outputs = [f"--out={name}" for name in names]
    plan = workspace.plan("replan", day[0], "last.json", *day[1:], "--events=events.jsonl", *outputs)
    assert get_reasons(plan) == {first["id"]: "failed"}
    assert last["id"] not in get_starts(plan)
    points = json.loads((workspace.directory / "day.geojson").read_text())["features"]
    positions = {each["properties"].get("id"): each["geometry"]["coordinates"] for each in points}
    assert positions["N"] == positions["R-1001"]
    workspace.run("plot", day[0], "last.json", *day[1:], "--out=again.csv")
    assert (workspace.directory / "again.csv").read_bytes() == (workspace.directory / "day.csv").read_bytes()


def test_with_a_matrix_an_added_order_has_a_place(workspace):
    workspace.write("stops.csv", "id,place,demand\ndepot,yard,0\na,mall,1\nb,port,1\n")
    workspace.write("times.csv", ",port,yard,mall\nport,0,1200,900\nyard,1200,0,600\nmall,900,600,0\n")
    workspace.write("events.csv", "time,type,stop,place,demand,window\n08:05,order_added,c,port,0,10:00-11:00\n")
    options = "--duration-matrix times.csv --capacity 5 --vehicles 1 --shift 08:00-16:00"
    workspace.plan(f"solve stops.csv {options}")
    plan = workspace.plan(f"replan stops.csv last.json {options} --events events.csv --at 08:05")
    assert get_starts(plan)["c"] == to_seconds("10:00")
    assert plan["routes"][0]["return"] - get_starts(plan)["c"] in (1200, 1500)


def test_python_takes_events_as_a_path_as_dicts_or_as_objects(van_day):
    instance = corc.read_instance(van_day.directory / "day.csv", fleet=van_day.directory / "van.csv", speed=30)
    van_day.write("events.csv", "time,type,vehicle,duration\n08:40,delayed,van,30\n")
    forms = [
        van_day.directory / "events.csv",
        [{"type": "delayed", "time": "08:40", "vehicle": "van", "duration": "30 min"}],
        [corc.Event("delayed", time=to_seconds("08:40"), vehicle="van", duration=1800)],
    ]
    path = van_day.directory / "morning.json"
    for events in forms:
        for plan in (
            corc.check(instance, path, events=events).plan,
            corc.replan(instance, path, events=events, workers=1, iterations=100),
        ):
            assert plan.routes[0].visits[-1].start == van_day.morning["A"] + 1800
    (suggestion,) = corc.suggest(instance, path, "A", events=forms[1], slots=["13:00-14:00"])
    assert (suggestion.time, suggestion.window) == (13 * 3600, (13 * 3600, 14 * 3600))
