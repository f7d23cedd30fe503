"""Events and their orders, as users write them."""

import datetime
import json

import pytest

import corc
from corc_client.inputs.events import describe_event, parse_events, parse_order, parse_slots, read_events
from corc_core.dispatch.orders import OrderBook
from corc_core.errors import InputError
from corc_core.jobs.events import Event
from scripts.fuzz.samples import workbook

pytestmark = pytest.mark.filterwarnings("ignore")
HOUR, DAY = 3600, 86_400
POSITION = {"lat": 50.1, "lon": 8.1}


def read_stops(*rows, **options):
    depot = {"id": "depot", "lat": 50, "lon": 8}
    return corc.read_instance([depot, *({"id": "A", **POSITION} | row for row in rows)], **options)


@pytest.fixture
def instance():
    row = {"weight_kg": 10, "pallets": 1, "window": "09:00-12:00", "priority": 5, "Delivery address": "1 Mill Lane"}
    return read_stops(row, capacity="weight=100,pallets=5", service_duration=5, max_late=10)


def apply_changes(instance, *entries):
    events = parse_events([{"time": 0} | entry for entry in entries], instance)
    return OrderBook(instance, [Event.from_data(json.loads(json.dumps(each.to_data()))) for each in events]).instance


@pytest.mark.parametrize(
    ("entry", "expected"),
    [
        ({"type": "completed", "stop": 7, "time": "9:30 am"}, Event("completed", time=34200, stop="7")),
        ({"type": "Order Cancelled", "stop": " A ", "note": None}, Event("order_cancelled", stop="A")),
        ({"type": "failed", "stop": "A", "retry": "No", "event_id": 1}, Event("failed", "1", stop="A", retry=False)),
        ({"type": "delayed", "vehicle": 1, "duration": 20}, Event("delayed", vehicle="1", duration=1200)),
        ({"type": "delayed", "vehicle": "v", "duration": "1h30"}, Event("delayed", vehicle="v", duration=5400)),
        (
            {"type": "position", "vehicle": "v", "lat": "50,5", "lon": 8, "time": 36000},
            Event("position", time=36000, vehicle="v", position=(8, 50.5)),
        ),
    ],
)
def test_an_event_is_parsed_and_described(instance, entry, expected):
    assert parse_events([entry, describe_event(expected, instance)], instance) == [expected] * 2


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"type": "behind_schedule", "vehicle": "v"}, "not 'behind_schedule'"),
        ({"type": "completed", "stop": "A", "sequence": 4}, "takes no 'sequence'"),
        ({"type": "completed", "stop": ["A"]}, "'stop' must be a text"),
        ({"type": "completed", "stop": "A", "time": True}, "'time' must be"),
        ({"type": "completed", "stop": "A", "time": {}}, "'time' must be"),
        ({"type": "failed", "stop": "A", "retry": "perhaps"}, "'retry' must be"),
        ({"type": "position", "vehicle": "v", "x": 1, "y": 2}, "needs 'lat' and 'lon'"),
        ({"type": "delayed", "vehicle": "v", "duration": -5}, "is negative"),
        ({"type": "order_added", "order": {**POSITION, "weight": 1}}, "needs an 'id'"),
        ({"type": "order_added", "order": {"id": "B", **POSITION}}, "demand of the order 'B' is missing"),
        ({"type": "order_added", "order": {"id": "B", **POSITION, "volume": 1}}, "demand_weight, demand_pallets"),
        ({"type": "order_added", "order": {"id": "B", "weight": 1, "address": "2 Mill Lane"}}, "no positions"),
        ({"type": "order_changed", "order": {"id": "A", "window": "later"}}, "is no window"),
        ({"type": "order_changed", "order": {"id": "A", "lat": 50}}, "no lon column"),
        ({"type": "order_changed", "order": {"id": "A"}}, "no column to change"),
        ({"type": "order_changed", "order": {"id": "A", "wieght": 4}}, "no column 'wieght'"),
        ({"type": "order_changed", "order": {"id": "A", "status": "cancelled"}}, "send a completed, failed or"),
        ("completed", "must be an object"),
    ],
)
def test_a_bad_event_is_refused_by_its_number(instance, entry, message):
    with pytest.raises(InputError, match=r"^event 2") as refusal:
        parse_events([{"type": "departed", "vehicle": "v"}, entry], instance)
    assert message in str(refusal.value)


def test_an_order_takes_the_instances_units_headers_and_options(instance):
    order = {"id": 7, **POSITION, "weight_t": 0.02, "pallets": 2, "window_end": "11:00", "address": "2 Mill Lane"}
    (stop,) = parse_order(order, instance)
    assert (stop.id, stop.details) == ("7", {"Delivery address": "2 Mill Lane"})
    assert stop.fields == {"coordinates": [8.1, 50.1], "demands": 20, "more_demands": [2]} | {
        "windows": [[None, 11 * HOUR]],
        "service_durations": 300,
        "max_late": 600,
    }
    event = Event("order_added", order=(stop,))
    assert parse_events([describe_event(event, instance)], instance) == [event]


def test_an_order_is_read_by_the_jobs_mapping():
    mapping = {"stops": {"Zeug": {"role": "demand", "unit": "kg"}, "Wann": "window_end", "Lager": "text"}}
    instance = read_stops(
        {"Zeug": 3, "Wann": "12:00", "Lager": "x", "secret": "s"}, mapping=mapping, omit="secret", capacity=9
    )
    (stop,) = parse_order({"id": "B", **POSITION, "Zeug": 4, "secret": "s"}, instance)
    assert (stop.fields["demands"], stop.details) == (4, {})


@pytest.mark.parametrize(
    ("change", "differences"),
    [
        ({"pallets": 3}, {"more_demands": [3]}),
        ({"weight": 0}, {"demands": 0}),
        ({"pickup_pallets": 2}, {"pickups": [0, 2]}),
        ({"window_end": "14:00"}, {"windows": [[9 * HOUR, 14 * HOUR]]}),
        ({"window_start": "10:00"}, {"windows": [[10 * HOUR, 12 * HOUR]]}),
        ({"window": None}, {"windows": [[-float("inf"), float("inf")]]}),
        ({"priority": 0}, {"priorities": 0}),
        ({"service_min": 9}, {"service_durations": 540}),
        ({"lat": 50.2, "lon": 8.2}, {"coordinates": [8.2, 50.2]}),
        ({"phone": "555"}, {}),
    ],
)
def test_a_change_leaves_every_other_column(instance, change, differences):
    names = ("demands", "more_demands", "windows", "priorities", "service_durations", "coordinates", "max_late")
    changed = apply_changes(instance, {"type": "order_changed", "stop": "A", "order": change})
    expected = {name: getattr(instance, name)[1].tolist() for name in names} | differences
    assert {name: getattr(changed, name)[1].tolist() for name in expected} == expected
    assert changed.details["Delivery address"][1] == "1 Mill Lane"


def test_a_column_keeps_the_meaning_that_it_has_in_the_stops_table():
    instance = read_stops({"demand": 1, "pickup": 0, "parcels": 7, "Notes": "ring twice"}, capacity=9)
    (stop,) = parse_order({"id": "A", "pickup": 2, "parcels": 8, "Notes": "first"}, instance, is_change=True)
    assert (stop.fields, stop.details) == ({"pickups": [2]}, {"parcels": "8", "Notes": "first"})


def test_a_shipment_is_added_in_one_row_and_changed_by_its_key(instance):
    order = {"id": "S", **POSITION, "pickup_lat": 50.2, "pickup_lon": 8.2, "weight": 3, "pallets": 1}
    changed = apply_changes(
        instance,
        {"type": "order_added", "order": order},
        {"type": "order_changed", "order": {"id": "S", "weight": 8, "pickup_window": "10:00-11:00"}},
        {"type": "order_changed", "order": {"id": "S", "lat": 50.3, "lon": 8.3}},
    )
    assert list(changed.ids[2:]) == ["S:pickup", "S:delivery"]
    assert changed.coordinates[2:].tolist() == [[8.2, 50.2], [8.3, 50.3]]
    assert (changed.pickups[2].tolist(), changed.demands[3], changed.more_demands[3, 0]) == ([8, 1], 8, 1)
    assert changed.windows[2:, 0, 1].tolist() == [11 * HOUR, float("inf")]


@pytest.mark.parametrize(
    ("cells", "options", "stated", "time", "expected"),
    [
        ({"window": "23:00-23:30"}, {"shift": "22:00-06:00"}, {"window": "01:00-02:00"}, "01:00", DAY + HOUR),
        ({"window": "480-600"}, {"time_unit": "minutes"}, {"window": "500-560"}, "500", 500 * 60),
        (
            {"window_start": "2027-07-01 08:00"},
            {"timezone": "Europe/Vienna"},
            {"window_start": "2027-07-02T08:00Z", "window_end": "2027-07-02 11:00"},
            "2027-07-02T08:00Z",
            DAY + 10 * HOUR,
        ),
        (
            {"window_start": "2027-07-01 08:00+02:00"},
            {},
            {"window": "2027-07-01 08:00Z - 2027-07-01 09:00Z"},
            "10:00",
            10 * HOUR,
        ),
    ],
)
def test_times_are_on_the_instances_clock(cells, options, stated, time, expected):
    instance = read_stops(cells, **options)
    order = {"id": "B", **POSITION, **stated}
    (event,) = parse_events([{"type": "order_added", "time": time, "order": order}], instance)
    assert (event.time, event.order[0].fields["windows"]) == (expected, [[expected, expected + HOUR]])


@pytest.mark.parametrize("days", [("2027-07-01", "2027-07-02"), ("Tuesday", "Wednesday")])
def test_an_order_for_one_of_several_days_is_bound_to_it(days):
    instance = read_stops({"date": days[0]}, {"id": "B", "date": days[1]}, shift="08:00-17:00")
    assert parse_order({"id": "C", **POSITION, "date": days[1]}, instance)[0].fields["windows"] == [[DAY, 2 * DAY - 1]]


def test_a_clock_with_no_unit_takes_plain_numbers():
    instance = corc.read_instance({"id": ["depot", "A"], "x": [0, 3], "y": [0, 4], "window": ["", "10-90"]})
    delay, added = parse_events(
        [
            {"type": "delayed", "vehicle": 1, "time": "12", "duration": 7},
            {"type": "order_added", "order": {"id": "B", "x": 1, "y": 1, "window": "20-30"}},
        ],
        instance,
    )
    assert (delay.time, delay.duration, added.order[0].fields["windows"]) == (12, 7, [[20, 30]])


def test_a_place_is_a_label_of_the_matrix(tmp_path):
    (tmp_path / "matrix.csv").write_text(",port,yard,mall\nport,0,12,9\nyard,12,0,6\nmall,9,6,0\n")
    stops = {"id": ["depot", "a", "b"], "place": ["yard", "mall", "port"]}
    instance = corc.read_instance(stops, matrix=tmp_path / "matrix.csv")
    assert instance.matrix[0, parse_order({"id": "c", "place": "port"}, instance)[0].fields["places"]] == 12
    with pytest.raises(InputError, match="has no place 'moon'"):
        parse_order({"id": "c", "place": "moon"}, instance)


def test_slots(instance):
    assert parse_slots(["10:00-12:00", "1-3 pm", (5, 6)], instance.clock) == [(36000, 43200), (46800, 54000), (5, 6)]
    for slot in ("soon", "after 10:00", "08:00-09:00, 10:00-11:00"):
        with pytest.raises(InputError, match="slot"):
            parse_slots([slot], instance)


ENTRIES = [
    {"time": "09:00", "type": "position", "vehicle": "v", "lat": 50.125, "lon": 8.5},
    {"time": "09:10", "type": "order_added", "order": {"id": "B", "lat": 50.2, "lon": 8.25, "weight": 1.125}},
]
HEADER = ["Time", "Type", "Vehicle", "Stop", "Lat", "Lon", "Weight"]
ROWS = [
    [datetime.time(9), "position", "v", None, 50.125, 8.5],
    [datetime.time(9, 10), "order_added", None, "B", 50.2, 8.25, 1.125],
]


@pytest.mark.parametrize(
    "content",
    [
        "\n\n".join(map(json.dumps, ENTRIES)).encode(),
        json.dumps(ENTRIES, indent=2).encode(),
        "Log\r\n{}\r\n9:00;position;v;;50,125;8,5\r\n9:10;order_added;;B;50,2;8,25;1,125".format(
            ";".join(HEADER)
        ).encode("utf-16"),
        workbook(stops=[["id", "lat", "lon"], ["A", 1, 2]], log=[HEADER, *ROWS]),
    ],
    ids=["json_lines", "json", "csv", "xlsx"],
)
def test_each_form_of_file_gives_the_same_events(instance, tmp_path, content):
    (tmp_path / "events").write_bytes(content)
    assert read_events(tmp_path / "events", instance) == parse_events(ENTRIES, instance)


def test_the_two_rows_of_a_shipment_are_one_event(instance, tmp_path):
    (tmp_path / "events.csv").write_text(
        "type,stop,lat,lon,weight,shipment,kind\norder_added,p,50,8,2,S,pickup\norder_added,d,50.1,8,2,S,delivery\n"
    )
    (event,) = read_events(tmp_path / "events.csv", instance)
    assert [(stop.id, stop.fields["type"]) for stop in event.order] == [("p", "pickup"), ("d", "delivery")]


@pytest.mark.parametrize("text", ["", "time,type,stop\n"])
def test_a_file_may_have_no_event_yet(instance, tmp_path, text):
    (tmp_path / "events.csv").write_text(text)
    assert read_events(tmp_path / "events.csv", instance) == []


def test_remarks_and_a_customers_name_may_stand_beside_a_report(instance, tmp_path):
    (tmp_path / "events.csv").write_text("type,stop,Customer,Remarks\ncompleted,A,Mill Café,at the door\n", "utf-8")
    assert read_events(tmp_path / "events.csv", instance) == [Event("completed", stop="A", note="at the door")]


def test_every_bad_line_is_listed(instance, tmp_path):
    (tmp_path / "events.csv").write_text("time,type,stop,colour\n9:00,done,A,\n9:00,arrived,A,\n9:00,arrived,A,red\n")
    with pytest.raises(InputError, match=r"(?s)line 2: 'type' must.*line 4: .*--ignore colour"):
        read_events(tmp_path / "events.csv", instance)
