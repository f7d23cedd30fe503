"""The app's running day, through the calls that its page makes."""

import pytest

from scripts.cluster import wait_until
from scripts.web.running import Web
from tests.web.app_days import EXAMPLE_DIRECTORY, AppDay

HOUR = 3600
ORDERS, FLEET = ((EXAMPLE_DIRECTORY / name).read_text() for name in ("orders.csv", "vans.csv"))
NEW_ROW = ["NEW", "New Café", "2 Dock Road", "", "52.08", "5.11", "30", "", "5", "open", ""]


@pytest.fixture(scope="module")
def web(tmp_path_factory):
    directory = tmp_path_factory.mktemp("running")
    (directory / "teams").write_text("north for-north\n")
    with Web(directory, f"--client-tokens-file={directory / 'teams'}", "--workers=1") as running:
        yield running
        assert "Traceback" not in running.log


def plan_day(web, orders=ORDERS, fleet=FLEET):
    day = AppDay.create(web, "north", orders)
    day.upload("fleet", fleet)
    day.edit("options", options={"iterations": 2000, "seed": 1})
    day.edit("plan")
    return day


@pytest.fixture
def day(web):
    """The example, at 11:00."""
    day = plan_day(web)
    day.edit("time", at="11:00")
    return day


def select_marked(day, *marks):
    statuses = day.get_view()["statuses"]
    return [stop for stop in day.get_visits() if statuses.get(stop) in marks]


def list_pending(day, vehicle=None):
    statuses = day.get_view()["statuses"]
    return [stop for stop, visit in day.get_visits().items() if stop not in statuses and vehicle in (None, visit[0])]


def test_marking_one_stop_done_replans_no_delivery(day):
    visits, tables, delivered = day.get_visits(), day.get_tables(), select_marked(day, "assumed")
    assert len(delivered) > 5
    day.mark(delivered[0], "done")
    day.edit("time", at="11:01")
    assert day.get_visits() == visits
    view = day.edit("plan")
    assert (day.get_visits(), view["changes"], day.get_tables()) == (visits, {}, tables)
    assert view["statuses"].items() >= (dict.fromkeys(delivered, "assumed") | {delivered[0]: "done"}).items()
    state = day.call_dispatch("GET", "?at=11:01")["stops"][delivered[0]]
    assert state["status"] == "completed" and visits[delivered[0]][1] < state["completed_at"] < 11 * HOUR


def test_adding_an_order_replans_no_delivery(day):
    visits, delivered = day.get_visits(), select_marked(day, "assumed")
    assert day.edit("add_row", table="stops", cells=NEW_ROW)["isStale"]
    view, new_visits = day.edit("plan"), day.get_visits()
    assert [new_visits[stop] for stop in delivered] == [visits[stop] for stop in delivered]
    assert new_visits.keys() == {*visits, "NEW"} and new_visits["NEW"][1] > 11 * HOUR
    assert "gains NEW" in view["changes"][new_visits["NEW"][0]] and not view["isStale"]


def test_a_suggestion_is_applied_as_offered_and_undone(day):
    day.edit("add_row", table="stops", cells=NEW_ROW)
    visits, tables = day.get_visits(), day.get_tables()
    offer = day.call("GET", "/suggestions?stop=NEW")[0]
    assert not day.edit("accept", stop="NEW", suggestion_id=offer["suggestion_id"])["isStale"]
    new_visits = day.get_visits()
    assert new_visits["NEW"] == (offer["vehicle"], offer["time"])
    delays = {
        stop: new_visits[stop][1] - start for stop, (_, start) in visits.items() if new_visits[stop][1] > start + 1
    }
    assert {each["stop"]: each["delay"] for each in offer["delays"]} == pytest.approx(delays)
    other = next(vehicle for vehicle, _ in visits.values() if vehicle != offer["vehicle"])
    day.edit("move", stop="NEW", vehicle=other, best=True)
    assert (day.get_visits()["NEW"][0], day.get_tables()) == (other, tables)
    day.edit("undo")
    assert day.get_visits() == new_visits
    day.edit("undo")
    assert day.get_visits() == visits
    assert day.call_dispatch("GET", "?at=11:00")["stops"]["NEW"]["status"] == "unassigned"


def test_a_delay_cell_counts_once_and_is_not_kept_for_the_team(web, day):
    last = list_pending(day)[-1]
    vehicle = day.get_visits()[last][0]
    lines = FLEET.splitlines()
    delayed = [f"{lines[0]},delay", *(line + (",20" if line.startswith(vehicle) else ",") for line in lines[1:])]
    visits = day.get_visits()
    day.upload("fleet", "\n".join(delayed))
    delayed_visits = day.get_visits()
    assert max(delayed_visits[stop][1] - start for stop, (_, start) in visits.items()) == pytest.approx(1200)
    for time in ("11:01", "11:02", "11:30"):
        day.edit("time", at=time)
        assert day.get_visits() == delayed_visits
    assert [event["type"] for event in day.call_dispatch("GET", "/events")] == ["behind_schedule"]
    assert AppDay.create(web, "north").get_tables()["fleet"]["headers"] == lines[0].split(",")
    for _ in range(4):
        day.edit("undo")
    assert day.get_visits() == visits


def test_a_failed_stop_is_retried_once(web):
    orders = "id,lat,lon,demand,service\ndepot,52.09,5.12,0,0\n" + "".join(
        f"s{n},52.1{n},5.12,1,20\n" for n in range(5)
    )
    day = plan_day(web, orders, "id,capacity,shift\nvan,9,08:00-17:00\n")
    stop, (_, first_start) = next(iter(day.get_visits().items()))
    day.edit("time", at="08:40")
    assert day.mark(stop, "failed")["statuses"][stop] == "retry"
    retry = day.get_visits()[stop]
    assert retry[1] > first_start
    day.edit("time", at="14:00")
    day.edit("plan")
    assert day.get_visits()[stop] == retry
    assert day.mark(stop, "failed")["statuses"][stop] == "failed"
    day.edit("time", at="14:30")
    assert not day.edit("plan")["isStale"] and stop not in day.get_visits()


def test_done_on_a_pickup_finishes_nothing_else(web):
    header = "id,pickup_lat,pickup_lon,delivery_lat,delivery_lon,demand\n"
    orders = header + "".join(f"job{n},52.1{n},5.12,52.2{n},5.3,1\n" for n in range(3))
    day = AppDay.create(web, "north", orders)
    day.upload("fleet", "id,capacity,shift,start_lat,start_lon\nbike,3,08:00-17:00,52.09,5.12\n")
    day.edit("options", options={"iterations": 500})
    day.edit("plan")
    stops = list(day.get_visits())
    assert "pickup must come before" in day.edit("move", 400, stop=stops[-1], vehicle="bike")["error"]
    day.edit("time", at="08:01")
    day.mark(stops[0], "done")
    assert day.edit("plan")["statuses"] == {stops[0]: "done"}
    assert len(stops) == 6 and list(day.get_visits()) == stops


def test_marks_are_events_that_are_retracted_and_undone(day):
    tables, visits, stop, cancelled = (
        day.get_tables(),
        day.get_visits(),
        *select_marked(day, "assumed")[:1],
        list_pending(day)[-1],
    )
    day.mark(stop, "done")
    assert day.mark(stop, "unmarked")["statuses"][stop] == "assumed"
    assert day.edit("undo")["statuses"][stop] == "done"
    assert day.edit("undo")["statuses"][stop] == "assumed"
    view = day.mark(cancelled, "cancelled")
    assert cancelled not in day.get_visits() and f"loses {cancelled}" in view["changes"][visits[cancelled][0]]
    day.mark(cancelled, "unmarked")
    assert cancelled in day.get_visits()
    day.edit("off_road", vehicle=visits[cancelled][0])
    assert not list_pending(day, visits[cancelled][0]) and day.get_tables() == tables
    for _ in range(3):
        day.edit("undo")
    assert day.get_visits() == visits
    assert "no order" in day.edit("mark", 400, stops=["nobody"], mark="done")["error"]


def test_a_status_cell_becomes_one_event(day):
    stop = select_marked(day, "assumed")[0]
    row = next(index for index, cells in enumerate(day.get_tables()["stops"]["rows"]) if cells[0] == stop)
    assert day.edit("cell", table="stops", row=row, column=9, text="done")["statuses"][stop] == "done"
    day.edit("time", at="11:05")
    assert [event["type"] for event in day.call_dispatch("GET", "/events")] == ["completed"]
    day.mark(stop, "unmarked")
    assert day.edit("time", at="11:10")["statuses"][stop] == "assumed"


def test_another_clients_events_and_replanning_show(day):
    stop, version = list_pending(day)[0], day.get_view()["version"]
    vehicle, start = day.get_visits()[stop]
    assert day.call("GET", f"?unless={version}") is None
    delay = {"type": "delayed", "vehicle": vehicle, "duration": "6h", "time": "11:00"}
    order = {"Order No": "NEW", "Latitude": 52.08, "Longitude": 5.11, "Weight (kg)": 30}
    day.call_dispatch("POST", "/events", json=[delay, {"type": "order_added", "order": order, "time": "11:00"}])
    view = day.call("GET", f"?unless={version}")
    assert view["late"][stop] > 0 and view["isStale"] and "has new times" in view["changes"][vehicle]
    assert day.get_visits()[stop][1] >= 17 * HOUR > start
    day.call_dispatch("POST", "/replan", json={"at": "11:00"})
    assert day.get_view()["undo"] == "replan elsewhere" and "NEW" in day.get_visits()


def test_a_changed_load_lists_its_driver(day):
    stop = list_pending(day)[0]
    row = next(index for index, cells in enumerate(day.get_tables()["stops"]["rows"]) if cells[0] == stop)
    view = day.edit("cell", table="stops", row=row, column=6, text="1")
    assert view["changes"] == {day.get_visits()[stop][0]: f"has another load or address for {stop}"}
    assert day.edit("told")["changes"] == {}


def test_cancelling_and_off_the_road_before_the_day(web):
    day = AppDay.create(web, "north")
    day.upload("fleet", FLEET)
    day.edit("options", options={"iterations": 2000})
    day.mark("SO-1001", "cancelled")
    day.edit("plan")
    visits = day.get_visits()
    assert len(visits) == 29 and "SO-1001" not in visits
    day.mark("SO-1002", "cancelled")
    view = day.edit("off_road", vehicle=visits["SO-1003"][0])
    assert not view["hasBegun"] and not view["broken"]
    assert visits["SO-1003"][0] not in {vehicle for vehicle, _ in day.get_visits().values()}
    assert "SO-1002" not in day.get_visits() and len(day.get_visits()) > 20
    assert AppDay.create(web, "north").get_tables()["fleet"] == day.get_tables()["fleet"]


def start_long_replanning(day):
    """Returns the id of its job."""
    day.edit("options", options={"iterations": None, "time_limit": 3600})
    day.call("POST", "/edits", json={"seen": day.get_view()["number"], "edit": {"kind": "plan", "afresh": []}})
    return wait_until(lambda: (search := day.call("GET")["search"]).get("iterations") and search["job_id"])


def test_replanning_is_stopped_or_deleted_and_leaves_no_job(web):
    day = plan_day(web)
    job_id = start_long_replanning(day)
    day.call("POST", "/stop")
    view = day.get_view()
    assert (view["undo"], view["searchError"], view["isStale"]) == ("replan", "", False)
    assert web.call("GET", f"/v1/jobs/{job_id}").status == 404
    job_id = start_long_replanning(day)
    day.call("DELETE")
    assert web.call("GET", f"/v1/jobs/{job_id}").status == 404


def test_a_restart_during_replanning_keeps_the_plan(web):
    day = plan_day(web)
    visits, job_id = day.get_visits(), start_long_replanning(day)
    web.__exit__()
    web.__enter__()
    assert "restarted" in day.get_view()["searchError"] and day.get_visits() == visits
    assert web.call("GET", f"/v1/jobs/{job_id}").status == 404
