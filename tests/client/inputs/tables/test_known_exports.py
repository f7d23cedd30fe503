"""The exports and templates in headers/exports, with rows as their products write them."""

import pytest

from corc import inspect, read_instance
from corc_client.inputs.headers.exports import find_export
from corc_client.inputs.headers.languages import load_directory
from corc_client.inputs.mapping import read_mapping

EXPORTS = load_directory("exports")
OPTIONS = {"depot": "50,8", "speed": 30, "capacity": 10_000, "warn": lambda message: None}
FLEET_OPTIONS = {
    **OPTIONS,
    "capacity": None,
    "fleet": {"id": ["van-1", "van-2"], "capacity": [100, 100], "skills": ["lift cold", ""]},
}
HOUR = 3600


def build_export(name, rows, subject="stops"):
    """Every column of the export `name`, blank except in `rows`. Positions are added, so that no map is needed."""
    position = (
        {}
        if subject == "fleet" or "lat" in rows[0] or "destination.location" in rows[0]
        else {"Latitude": 50.01, "Longitude": 8.01}
    )
    return [dict.fromkeys(EXPORTS[name][subject], "") | position | row for row in rows]


def read_export(name, rows, options=OPTIONS):
    return read_instance(build_export(name, rows), **options)


def get_demands(instance):
    return dict(zip(instance.ids[1:], instance.demands[1:].tolist(), strict=True))


def get_window_hours(instance, index):
    return (instance.windows[index, 0] / HOUR).tolist()


@pytest.mark.parametrize("name", EXPORTS)
def test_export_is_a_valid_mapping_that_its_own_headers_select(name):
    for subject, signatures in EXPORTS[name]["signatures"].items():
        entries = find_export(subject, EXPORTS[name][subject])
        assert entries.keys() == EXPORTS[name][subject].keys()
        assert all(entries.keys() >= set(signature) for signature in signatures)
        read_mapping({subject: {header: entry for header, entry in entries.items() if entry["role"] != "ask"}})


def test_shopify_adds_up_line_items_and_skips_closed_orders():
    def build_order(name, financial, fulfillment, cancelled_at=""):
        first = {"Financial Status": financial, "Fulfillment Status": fulfillment, "Cancelled at": cancelled_at}
        first |= {"Shipping Street": "2 Mill Lane", "Created at": "2027-03-01 10:15:00 +0100", "Total": "24.00"}
        rest = {"Latitude": "", "Longitude": "", "Lineitem sku": "B"}
        return [{"Name": name, "Lineitem quantity": 2} | first, {"Name": name, "Lineitem quantity": 3} | rest]

    rows = [
        *build_order("#1", "paid", "unfulfilled"),
        *build_order("#2", "paid", "fulfilled"),
        *build_order("#3", "refunded", "unfulfilled"),
        *build_order("#4", "paid", "unfulfilled", "2027-03-01 11:00:00 +0100"),
        *build_order("#5", "authorized", "unfulfilled"),
    ]
    assert get_demands(read_export("shopify", rows)) == {"#1": 5, "#5": 5}


def test_woocommerce_skips_failed_and_refunded_orders():
    statuses = ["Processing", "Failed", "Refunded", "Completed", "On hold", "Pending payment"]
    rows = [{"Order Number": n, "Order Status": each, "Quantity (- Refund)": 2} for n, each in enumerate(statuses, 1)]
    assert get_demands(read_export("woocommerce", rows)) == {"1": 2}


def test_webtoffee_reads_status_slugs():
    statuses = ["processing", "wc-processing", "failed", "wc-completed", "on-hold", "wc-cancelled"]
    rows = [{"order_id": 90 + n, "order_number": n, "status": each} for n, each in enumerate(statuses, 1)]
    assert get_demands(read_export("woocommerce-webtoffee", rows)) == {"1": 1, "2": 1}


def test_onfleet_sheet_has_windows():
    row = {"Recipient_Name": "Ann", "completeAfter": "03/14/2027 09:00", "completeBefore": "03/14/2027 12:00"}
    assert get_window_hours(read_export("onfleet", [row]), 1) == [9, 12]


def test_onfleet_api_has_states_pickups_and_epoch_milliseconds():
    task = {"completeAfter": 1803888000000, "completeBefore": 1803902400000, "destination.location": "[8.01,50.01]"}
    task |= {"quantity": 5, "dependencies": "[]"}
    kinds = [("t1", 0, "false"), ("t2", 1, "true"), ("t3", 3, "false")]
    instance = read_export("onfleet-api", [task | {"id": a, "state": b, "pickupTask": c} for a, b, c in kinds])
    assert get_demands(instance) == {"t1": 5, "t2": 0}
    assert instance.pickups[2, 0] == 5
    assert instance.coordinates[1].tolist() == [8.01, 50.01]
    assert get_window_hours(instance, 1) == [8, 12]


def test_detrack_adds_up_items_by_order_number():
    order = {"Date": "2027-03-01", "Delivery time": "09:00 AM - 12:00 PM", "Assign to": "van-2", "Address": "Mill Lane"}
    items = [("DO-1", "A", 2), ("DO-1", "B", 3), ("DO-2", "A", 4)]
    rows = [order | {"D.O. No.": number, "SKU": sku, "Quantity": quantity} for number, sku, quantity in items]
    instance = read_export("detrack", rows, FLEET_OPTIONS)
    assert get_demands(instance) == {"DO-1": 5, "DO-2": 4}
    assert set(instance.vehicle[1]) == {"van-2"}
    assert get_window_hours(instance, 2) == [9, 12]


def test_detrack_collections_are_pickups():
    instance = read_export("detrack-collections", [{"D.O. No.": "C-1", "Item Quantity": 4}])
    assert (instance.demands[1], instance.pickups[1, 0]) == (0, 4)


def test_optimoroute_has_letter_codes_and_minutes():
    order = {"Time window from": "08:00", "Time window to": "15:00", "Duration": 20, "Load #1": 7}
    rows = [
        order | {"Order ID": "A", "Order type": "D", "Priority": "C", "Skills": "lift", "Vehicle features": "cold"},
        order | {"Order ID": "B", "Order type": "P", "Priority": "L"},
    ]
    instance = read_export("optimoroute", rows, FLEET_OPTIONS)
    assert get_demands(instance) == {"A": 7, "B": 0}
    assert instance.pickups[2, 0] == 7
    assert instance.priorities.tolist() == [0, 100, 1]
    assert instance.service_durations[1] == 20 * 60
    assert set(instance.skills[1]) == {"lift", "cold"}
    assert get_window_hours(instance, 1) == [8, 15]


def test_route4me_times_are_seconds(write):
    path = write(
        "address,is_depot,lat,lng,time,time_window_start,time_window_end\n"
        "1 Yard Road,true,50,8,300,28800,61200\n"
        "2 Mill Lane,,50.01,8.01,300,32400,36000\n"
    )
    instance = read_instance(path, **{**OPTIONS, "depot": None})
    assert instance.service_durations.tolist() == [0, 300]
    assert get_window_hours(instance, 1) == [9, 10]


def test_arcgis_orders_routes_and_depots():
    order = {"Name": "Store", "ServiceTime": 25, "TimeWindowStart1": "9:00 AM", "TimeWindowEnd1": "5:00 PM"}
    order |= {"MaxViolationTime1": 30, "DeliveryQuantities": 1700, "PickupQuantities": 200, "AssignmentRule": 3}
    route = {"Name": "Truck", "StartDepotName": "DC", "EndDepotName": "DC", "EarliestStartTime": "8:00 AM"}
    route |= {"Capacities": 15000, "CostPerUnitTime": 0.2, "MaxOrderCount": 20, "MaxTotalTime": 360}
    instance = read_instance(
        build_export("arcgis", [order]),
        fleet=build_export("arcgis", [route], "fleet"),
        depots=build_export("arcgis", [{"Name": "DC"}], "depots"),
        speed=30,
    )
    assert get_demands(instance) == {"Store": 1700}
    assert (instance.pickups[1, 0], instance.service_durations[1], instance.max_late[1]) == (200, 1500, 1800)
    assert get_window_hours(instance, 1) == [9, 17]
    (truck,) = instance.fleet.types
    assert (truck.capacity, truck.cost_per_hour, truck.max_stops) == (15000, pytest.approx(12), 20)
    assert (truck.shift_start, truck.max_duration) == (8 * HOUR, 6 * HOUR)


@pytest.mark.parametrize(
    ("name", "row", "header"),
    [
        ("arcgis", {"Name": "A", "AssignmentRule": 0}, "AssignmentRule"),
        ("arcgis", {"Name": "A", "CurbApproach": 1}, "CurbApproach"),
        ("onfleet-api", {"id": "A", "destination.location": "[8.01,50.01]", "dependencies": '["B"]'}, "dependencies"),
        ("route4me", {"lat": 50.01, "lng": 8.01, "priority": 5}, "priority"),
    ],
)
def test_rule_without_a_role_is_a_question(name, row, header):
    questions = inspect(build_export(name, [row]), depot="50,8", capacity=10).questions
    assert [question.header for question in questions] == [header]
