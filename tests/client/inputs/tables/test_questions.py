"""A header becomes a rule only if all of its words are accounted for. Anything less is a question."""

import random
from pathlib import Path

import pytest

from corc import inspect, read_instance
from corc_client.inputs.files.in_memory import source_of
from corc_client.inputs.files.options import ReadOptions
from corc_client.inputs.headers.languages import load_directory
from corc_client.inputs.headers.stops import LABELS
from corc_client.inputs.headers.words import Heading
from corc_client.inputs.mapping import VOCABULARIES
from corc_client.inputs.questions import QuestionError
from corc_client.inputs.tables.column_questions import ask_about_columns
from corc_client.inputs.tables.fleet_table import open_fleet_table
from corc_client.inputs.tables.stop_table import open_stop_table
from corc_client.inputs.tables.structure import relate
from corc_core.model.fleet import Fleet, VehicleType

STOPS = {"id": ["depot", "a", "b"], "lat": [50, 50.1, 50.2], "lon": [8, 8.1, 8.2], "demand": [0, 1, 2]}
FLEET = {"id": ["van", "truck"], "capacity": [5, 9]}
TIMES, LATER_TIMES = ["", "08:00", "09:00"], ["", "10:00", "12:00"]
CELLS = {
    "text": ["van", "truck"],
    "flag": ["yes", "no"],
    "place": ["north", "south"],
    "pair": ["50.1, 8.1", "50.2, 8.2"],
    "time": ["08:00", "09:00"],
    "window": ["08:00-09:00", "10:00-11:00"],
    "date": ["2027-03-01", "2027-03-02"],
}


def list_questions(stops, **options):
    questions = inspect(stops, **{"fleet": FLEET, **options}).questions
    return [(question.table, question.header, question.proposed_role) for question in questions]


def get_roles(stops, **options):
    inspection = inspect(stops, **{"fleet": FLEET, **options})
    assert inspection.faults == ()
    return {column.header: column.role for column in inspection.columns if column.table == "stops"}


def read_column(subject, header, cells, language):
    """The column `header`, in a table whose other headers establish `language`."""
    words = load_directory("languages")[language]["words"]
    others = {words[concept][0].rstrip("*"): ["", ""] for concept in ("phone", "notes", "city") if concept in words}
    source = source_of({"id": ["a", "b"], **others, header: cells}, subject, ReadOptions(warn=len))
    table = open_fleet_table(source) if subject == "fleet" else open_stop_table(source)
    if subject == "stops":
        relate(table, None, Fleet([VehicleType(1, id="van"), VehicleType(1, id="truck")]))
    ask_about_columns(table)
    return next(column for column in table.columns if column.header == header)


@pytest.mark.parametrize("language", [name for name, own in load_directory("languages").items() if "words" in own])
@pytest.mark.parametrize("subject", ["stops", "fleet"])
def test_no_header_is_applied_with_an_unknown_or_negating_word(subject, language):
    rng, words = random.Random(language), load_directory("languages")[language]["words"]
    negations = [word for word in words.get("not", ()) if word not in words.get("number", ())]
    vocabulary, checked_count = VOCABULARIES[subject], 0
    for pattern in vocabulary.patterns:
        choices = [[word for concept in sorted(part) for word in words.get(concept, ())] for part in pattern.required]
        if not all(choices) or pattern.role.name.removeprefix("pickup_") in ("text", "id", *LABELS):
            continue
        parts, cells = [rng.choice(each).replace("*", "") for each in choices], CELLS.get(pattern.role.holds, [4, 7])
        role = pattern.role.name
        if role not in [match.role.name for match in vocabulary.matches(Heading(" ".join(parts), "", language))]:
            continue  # These words make up a phrase with another meaning.
        checked_count += 1
        for extra in ("qwzx", *rng.sample(negations, min(len(negations), 1))):
            index = rng.randrange(len(parts) + 1)
            header = " ".join([*parts[:index], extra.replace("*", ""), *parts[index:]])
            roles = [match.role.name for match in vocabulary.matches(Heading(header, "", language))]
            # A negation may make up another role, as in "not after" or "excluded vehicle".
            assert role not in roles, header
            assert not roles or extra != "qwzx", header
            if not (roles or pattern.is_exact) and (language == "en" or rng.random() < 0.1):
                assert read_column(subject, header, cells, language).question, header
    assert checked_count > 20 or len(words) < 100


@pytest.mark.parametrize(
    ("header", "cells", "role"),
    [
        ("Lieferzeitfenster", ["", "8:00-9:00", "9:00-10:00"], "window"),
        ("serviceDurationMin", ["", 5, 5], "service_duration"),
        ("Not after", TIMES, "window_end"),
        ("Not before", TIMES, "window_start"),
        ("code postal", ["", 75001, 75002], "postcode"),
        ("CAP", ["", 20121, 20122], "text"),
        ("Vehicle No", ["", "van", "truck"], "vehicle"),
        ("excluded vehicle", ["", "van", ""], "excluded_vehicle"),
        ("not on vehicle", ["", "van", ""], "excluded_vehicle"),
        ("Forbidden truck", ["", "van", ""], "excluded_vehicle"),
        ("Priority (optional)", ["", 1, 2], "priority"),
        ("Created at", TIMES, "text"),
        ("Order date", ["", "2027-03-01", "2027-03-02"], "text"),
        ("Total amount", ["", 12.5, 8], "text"),
        ("E-mail", ["", "a@example.com", ""], "text"),
        ("State", ["", "OK", "NY"], "text"),
        ("Shipping", ["", 4.9, 5], "text"),
        ("Cargo", ["", "tea", "coffee"], "text"),
        ("Address number", ["", 12, 14], "house_number"),
        ("Qwzx type", ["Depot", "shop", "shop"], "depot"),
        ("Zone", ["", "north", "south"], "text"),
    ],
)
def test_a_header_that_is_accounted_for_is_not_asked_about(header, cells, role):
    assert get_roles(STOPS | {header: cells})[header] == role


@pytest.mark.parametrize(
    ("header", "cells", "proposed_role"),
    [
        ("Qwzx", TIMES, "window_start"),
        ("Qwzx", ["", "Mon", "Tue, Wed"], "date"),
        ("Qwzx", ["", "2027-03-01", ""], "date"),
        ("Qwzx", ["", "van", "truck"], "vehicle"),
        ("Qwzx", ["", "", "cancelled"], "status"),
        ("Status", ["", "open", "qwzx"], "status"),
        ("Qwzx volume", ["", 1, 2], "demand_volume"),
        ("demand_qwzx", ["", 1, 2], "demand_qwzx"),
        ("Max pickup", ["", 1, 2], "pickup"),
        ("is_pickup", [0, 0, 1], "pickup"),
        ("No pickup", ["", 1, 2], "text"),
        ("Last delivery time", TIMES, "window_start"),
        ("Actual volume", ["", 1, 2], "demand_volume"),
        ("Pickup from", TIMES, "pickup_window_start"),
        ("Quantity", ["", 1, 2], "text"),
    ],
)
def test_a_column_that_may_be_a_rule_is_asked_about(header, cells, proposed_role):
    assert list_questions(STOPS | {header: cells}) == [("stops", header, proposed_role)]
    assert list_questions(STOPS | {header: cells}, mapping={"stops": {header: proposed_role}}) == []


def test_the_questions_of_all_tables_are_raised_together_and_answered_one_by_one():
    stops = {header: cells[1:] for header, cells in (STOPS | {"Qwzx": TIMES}).items()}
    tables = {
        "fleet": FLEET | {"Qwzx end": ["16:00", "17:00"]},
        "depots": {"lat": [50], "lon": [8], "Stock limit": [9]},
    }
    with pytest.raises(QuestionError) as raised:
        read_instance(stops, **tables)
    assert [question.table for question in raised.value.questions] == ["stops", "depots", "fleet"]
    assert "Qwzx" not in inspect(stops, **tables).mapping["stops"]
    answers = {"columns": {"window_end": "Qwzx"}, "ignore": "Stock limit"}
    assert list_questions(stops, **tables, **answers) == [("fleet", "Qwzx end", "shift_end")]
    instance = read_instance(stops, **tables, **answers, mapping={"fleet": {"Qwzx end": "shift_end"}}, warn=len)
    assert (instance.windows[1, 0, 1], instance.fleet.types[0].shift_end) == (8 * 3600, 16 * 3600)


def test_two_columns_of_times_of_which_one_is_always_earlier_are_a_window():
    roles = get_roles(STOPS | {"Qwzx": LATER_TIMES, "Xzwq": TIMES})
    assert (roles["Xzwq"], roles["Qwzx"]) == ("window_start", "window_end")
    assert len(list_questions(STOPS | {"Qwzx": ["", "07:00", "12:00"], "Xzwq": TIMES})) == 2
    assert len(list_questions(STOPS | {"Closed from": TIMES, "Closed until": LATER_TIMES})) == 2


def test_the_pickup_times_of_a_round_with_no_deliveries_are_its_windows():
    stops = {header: STOPS[header] for header in ("id", "lat", "lon")} | {"Pickup from": TIMES}
    assert get_roles(stops)["Pickup from"] == "window_start"


def test_bare_numbers_under_service_in_a_list_of_addresses_are_asked_about():
    stops = {"Street": ["20 Mill Road"], "Postcode": [12345], "Service": [6]}
    assert list_questions(stops) == [("stops", "Service", "text")]


def test_a_mapping_keeps_its_id_beside_a_likelier_one():
    stops = {"Order": [1, 2], "Customer": ["Ann", "Ann"], "lat": [50.1, 50.1], "lon": [8, 8], "demand": [1, 2]}
    inspection = inspect(stops, depot="50,8", mapping={"stops": {"Customer": "id"}}, capacity=5)
    assert list_stops(inspection) == {"Ann": 3}


@pytest.mark.parametrize("header", ["dealer_id", "tracking_id"])
def test_a_unique_qualified_id_takes_precedence_over_a_name(header):
    stops = {"name": ["Ann", "Bo"], "lat": [50.1, 50.2], "lon": [8, 8], "demand": [1, 2]}
    assert list_stops(inspect(stops | {header: ["k1", "k2"]}, **DEFAULTS)) == {"k1": 1, "k2": 2}
    assert list_stops(inspect(stops | {header: ["k1", "k1"]}, **DEFAULTS)) == {"Ann": 1, "Bo": 2}


def test_depot_rows_with_blank_ids_are_one_depot_for_each_position():
    stops = {"id": ["", "a", "", ""], "type": ["depot", "stop", "depot", "depot"], "lat": [50, 50.1, 50, 50.2]}
    instance = read_instance(stops | {"lon": [8] * 4, "demand": [0, 1, 0, 0]}, capacity=5, warn=len)
    assert (list(instance.ids), instance.depots) == (["depot", "depot-2", "a"], 2)


@pytest.mark.parametrize(
    ("table", "header"),
    [
        ("depots", "Stock"),
        ("depots", "Supply"),
        ("depots", "Inventory"),
        ("fleet", "Taillift"),
        ("fleet", "Loading time"),
    ],
)
def test_an_unmodelled_rule_of_a_depot_or_a_vehicle_is_asked_about(table, header):
    tables = {"fleet": {"capacity": [5]}, "depots": {"lat": [50], "lon": [8]}}
    stops = {name: cells[1:] for name, cells in STOPS.items()}
    assert list_questions(stops, **tables | {table: tables[table] | {header: [20]}}) == [(table, header, "text")]


def test_a_number_before_a_street_is_the_house_number():
    roles = get_roles(STOPS | {"N°": ["", 12, 14], "Rue": ["", "rue Haute", "rue Basse"]})
    assert (roles["N°"], roles["Rue"]) == ("house_number", "street")


def test_degrees_are_a_position_only_near_the_depot():
    stops = {"id": ["a", "b"], "Qwzx": [8.012, 8.023], "Xzwq": [50.011, 50.024], "demand": [1, 2]}
    roles = get_roles(stops, depot="50,8")
    assert (roles["Xzwq"], roles["Qwzx"]) == ("lat", "lon")
    assert len(list_questions(stops, depot="20,30")) == 2


def test_a_word_is_read_in_the_language_of_its_table():
    dutch = {"Naam": STOPS["id"], "Breedtegraad": STOPS["lat"], "Lengtegraad": STOPS["lon"], "Gewicht": [0, 1, 2]}
    assert get_roles(dutch | {"Van": TIMES})["Van"] == "window_start"
    assert get_roles(STOPS | {"Van": ["", "van", "truck"]})["Van"] == "vehicle"
    assert get_roles(STOPS | {"Charge": ["", 12.5, 8]})["Charge"] == "text"


@pytest.fixture(scope="module")
def read_case():
    """Read a file of tests/inputs/headers. `fleet` and `depots` name files there, and `roads` is a flag."""
    directory = Path(__file__).parents[3] / "inputs" / "headers"

    def read_case(name, *, roads=False, **options):
        options |= {table: directory / f"{options[table]}.csv" for table in ("fleet", "depots") if table in options}
        options |= {"roads": directory.parent / "files" / "addresses.osm"} if roads else {}
        options |= {"roads": Path(__file__).parents[4] / "examples" / "town.osm.pbf"} if options.pop("town", 0) else {}
        return inspect(directory / f"{name}.csv", **options)

    return read_case


DEFAULTS = {"depot": "50,8", "capacity": 10}
TOWN = {"town": True, "depot": "49 Holly Avenue, Riverton", "capacity": 10}


def list_stops(inspection):
    assert inspection.faults == ()
    instance = inspection.instance
    return dict(zip(instance.ids[instance.depots :], instance.demands[instance.depots :].tolist(), strict=True))


@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        ("closed-on", {"capacity": 10}, {"closed_on": "text"}),
        ("days-off", {"fleet": "days-off-fleet"}, {"days_off": "text"}),
        ("frozen", {"fleet": "frozen-fleet"}, {"temperature": "skills", "frozen": "skills"}),
        ("yandex", DEFAULTS, {"depot_duration_s": "text"}),
    ],
)
def test_exports_with_a_rule_that_has_no_role(read_case, name, options, expected):
    assert {each.header: each.proposed_role for each in read_case(name, **options).questions} == expected


@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        ("arcgis-min", {**DEFAULTS, "capacity": 2000}, {"Store 1": 1700, "Store 2": 1500}),
        ("woocommerce", {**DEFAULTS, "roads": True}, {"101": 3, "102": 4}),
        ("detrack-same-door", {"depot": "50,8", "roads": True, "fleet": "two-vans"}, {"DO-1": 5, "DO-2": 1, "DO-3": 4}),
        ("spanish", {"fleet": "spanish-fleet"}, {"P1": 120, "P2": 300, "P3": 80}),
        ("amazon", {"capacity": 10}, {"AB": 2, "AC": 1}),
        ("yandex", {**DEFAULTS, "ignore": "depot_duration_s"}, {"delivery_1": 1, "delivery_2": 2, "pickup_3": 0}),
        ("trackroad", {"depot": "50,8", "fleet": "two-vans"}, {"Ann": 5, "Bo": 4}),
        ("order-and-customer", TOWN, {"A1": 5, "A2": 5, "A3": 5}),
    ],
)
def test_exports_give_their_orders(read_case, name, options, expected):
    assert list_stops(read_case(name, **options)) == expected


@pytest.mark.parametrize(
    ("date", "expected"), [("Monday", ["Cafe"]), ("2027-03-02", ["Bistro"]), ("Wednesday", ["Bistro", "Cafe"])]
)
def test_a_stop_is_left_out_of_a_plan_for_its_closed_day(read_case, date, expected):
    inspection = read_case("closed-on", capacity=10, date=date)
    assert list(list_stops(inspection)) == expected
    assert dict(inspection.instance.not_planned) == ({} if expected[1:] else {"closed on that day": 1})


@pytest.mark.parametrize("days", [["Mon", "Tue"], ["2027-03-01", "2027-03-02"]])
@pytest.mark.parametrize(("window", "start_hours"), [("08:00-12:00", [{32}, {8}]), ("", [{24}, {0}])])
def test_a_stop_is_served_on_another_day_than_its_closed_day(days, window, start_hours):
    stops = STOPS | {"window": ["", window, window], "closed_on": ["", "Mon", "Tue, Sun"]}
    instance = read_instance(stops, fleet=FLEET | {"day": days}, warn=len)
    starts = instance.windows[1:, :, 0].clip(0) / 3600
    assert [{start for start in own if start < 48} for own in starts.tolist()] == start_hours


def test_a_stop_whose_own_date_is_its_closed_day_is_left_out():
    stops = STOPS | {"date": ["", "2027-03-01", "2027-03-01"], "Ruhetag": ["", "Montag", "Dienstag"]}
    assert list_stops(inspect(stops, capacity=5)) == {"b": 2}


def test_closed_days_that_are_mapped_need_a_date(read_case):
    (fault,) = read_case("closed-on", capacity=10, mapping={"stops": {"closed_on": "closed_on"}}).faults
    assert "need the plan's" in str(fault)


@pytest.mark.parametrize(("name", "expected"), [("not-after", [0, 10]), ("repeated-header", [8, 10])])
def test_exports_give_their_windows(read_case, name, expected):
    start, end = read_case(name, **TOWN).instance.windows[1, 0] / 3600
    assert [max(start, 0), end] == expected


def test_each_column_under_a_repeated_header_takes_its_own_role(read_case):
    inspection = read_case("repeated-header", **TOWN, mapping={"stops": {"Time": "text", "Time (2)": "window_start"}})
    assert inspection.instance.windows[1, 0, 0] == 10 * 3600


def test_epoch_milliseconds_are_windows(read_case):
    inspection = read_case("onfleet-api", **DEFAULTS, ignore="pickupTask", columns={"lon_lat": "destination.location"})
    assert list_stops(inspection) == {"t1": 5, "t2": 5}
    assert (inspection.instance.windows[1, 0] / 3600).tolist() == [8, 12]


def test_a_gis_export_is_in_degrees(read_case):
    tables = {"fleet": "arcgis-fleet", "depots": "arcgis-depots"}
    unmodelled = [question.header for question in read_case("arcgis", **tables).questions]
    assert unmodelled == ["LatestStartTime", "CostPerUnitDistance"]
    inspection = read_case("arcgis", **tables, ignore=unmodelled)
    assert (list_stops(inspection), inspection.instance.geographic) == ({"Store 1": 1700, "Store 2": 1500}, True)


@pytest.mark.parametrize("fleet", ["fleetbase-fleet", "fleetbase-moving-fleet"])
def test_a_vehicles_own_weight_and_its_readings_are_asked_about(read_case, fleet):
    answers = {each.header: each.proposed_role for each in read_case("plain", depot="50,8", fleet=fleet).questions}
    assert answers.keys() == {"Weight (kg)", "Speed", "Latitude", "Longitude"}
    van = read_case("plain", depot="50,8", fleet=fleet, mapping={"fleet": answers}).instance.fleet.types[0]
    assert (van.capacity, van.speed_factor) == (1000, 1)


def test_a_table_of_only_addresses_is_read(write, inputs):
    stops = write("Street,City,State\n20 Mill Road,Musterdorf,HE\nDachsweg 50,Musterdorf,HE\n")
    assert list_stops(inspect(stops, depot="50,8", roads=inputs / "files" / "addresses.osm")) == {"1": 1, "2": 1}
