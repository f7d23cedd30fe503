import pytest

from corc import InputError, read_instance
from corc_client.inputs.files.in_memory import source_of
from corc_client.inputs.files.options import ReadOptions
from corc_client.inputs.headers.fleet import FLEET_COLUMNS
from corc_client.inputs.headers.stops import STOP_COLUMNS
from corc_client.inputs.questions import QuestionError
from corc_client.inputs.tables.table import read_table

TIMES, FIGURES, WORDS, FLAGS = ["08:00", "09:30"], [4, 10.5], ["red", "blue"], ["yes", "no"]
STOPS = {"id": ["depot", "a"], "x": [0, 3], "y": [0, 4], "demand": [0, 1]}


def role(vocabulary, header, cells):
    table = {vocabulary.essential: [1, 2], "id": ["a", "b"]}
    table.pop(header, None)
    source = source_of(table | {header: cells}, "table", ReadOptions(warn=pytest.fail))
    return read_table(source, vocabulary, 10).columns[-1].role


def each(*cases):
    return [(header.strip(), cells, wanted) for wanted, cells, headers in cases for header in headers.split(",")]


@pytest.mark.parametrize(
    ("header", "cells", "wanted"),
    each(
        ("window_start", TIMES, "time_window_start, slot_start, ready, start_at, beginTW, Earliest Arrival, twstart"),
        ("window_end", TIMES, "slot_end, due_time, due, end_at, endTW, Deliver by, closing_time, CustomerTWEnd"),
        ("window_end", FIGURES, "window_end_min, TIME_WINDOW_TO_MIN, due_date, deadline_min"),
        ("window", ["8:00-9:00", ""], "Time Window, delivery_slot, opening_hours, Delivery time, Zeitfenster"),
        ("service_duration", FIGURES, "service, Unloading time (min), stop_duration, dwell_minutes"),
        ("demand", FIGURES, "quantity_kg, demand_packages, package_weight, load_weight_in_kg"),
        ("demand", FIGURES, "TOTAL_VOLUME_M3, num_pallets, orderWeightKg"),
        ("pickup", FIGURES, "Pick-up, pickup_weight, pickup_qty"),
        ("lat", FIGURES, "dest_lat, Delivery Location Latitude, GPS_LAT_DEG"),
        ("lat_lon", ["51.05, 3.71", "51.1, 3.8"], "coordinates, location, GPS, Lat/Long"),
        ("skills", WORDS, "skill_req, Required skills"),
        ("", WORDS, "service, notes, colour, city, demand_type"),
        ("", FIGURES, "amount_due, postcode, price, order_value, vehicle_capacity_kg"),
        ("", ["2027-01-02", "2027-01-03"], "order_date, invoice_date"),
        ("", TIMES, "created_at, order_time, last_visit"),
    ),
)
def test_headers_of_stops(header, cells, wanted):
    assert role(STOP_COLUMNS, header, cells) == wanted


@pytest.mark.parametrize(
    ("header", "cells", "wanted"),
    each(
        ("capacity", FIGURES, "capacity_ton, cap_volume, VEHICLE_TOTAL_WEIGHT_KG, max_volume_m3, Max payload (kg)"),
        ("fixed_cost", FIGURES, "startup_cost, VEHICLE_FIXED_COST, Daily rate"),
        ("cost_per_distance", FIGURES, "fuel_cost_per_km, VARIABLE_COST_KM, €/km cost"),
        ("cost_per_hour", FIGURES, "hourly_rate, driver_cost_per_hour"),
        ("shift_start", TIMES, "work_day_start, VEHICLE_AVAILABLE_TIME_FROM_MIN, start, start_time"),
        ("shift", ["8:00-16:00", "9:00-17:00"], "shift, working_hours, availability"),
        ("max_duration", FIGURES, "max_working_hours, max_shift, working_hours, maxRouteTime, shift_length_h"),
        ("start", WORDS, "start, depot, home_depot, start_location, depot_id"),
        ("start_lat", FIGURES, "start_lat, home_latitude"),
        ("available", FLAGS, "is_available, active, in_service"),
        ("max_stops", FIGURES, "max_deliveries, Max. number of stops"),
        ("", WORDS, "colour, fuel_type"),
        ("", FIGURES, "km_per_litre, tare_weight, fuel_capacity"),
    ),
)
def test_headers_of_fleets(header, cells, wanted):
    assert role(FLEET_COLUMNS, header, cells) == wanted


@pytest.mark.parametrize(
    ("header", "cells", "table"),
    each(
        ("stops", FIGURES, "max_vehicle_height, penalty, predecessor"),
        ("stops", WORDS, "slot_choice, assigned_vehicle, depot_id"),
        ("stops", TIMES, "Abholzeit, eta, pickup_time"),
        ("stops", FLAGS, "requires_liftgate, is_pickup"),
        ("fleet", FIGURES, "overtime, cost_per_stop, min_load, cost, cost_per_100_km, cost_per_ton_km"),
        ("fleet", FLAGS, "refrigerated, open_route"),
    ),
)
def test_a_rule_that_is_not_modelled_is_asked_about(header, cells, table):
    tables = {"stops": STOPS, "fleet": {"capacity": [5, 6]}}
    tables[table] = tables[table] | {header: cells}
    with pytest.raises(QuestionError) as raised:
        read_instance(tables["stops"], fleet=tables["fleet"])
    assert [(question.table, question.header) for question in raised.value.questions] == [(table, header)]
    warnings = []
    assert not read_instance(tables["stops"], fleet=tables["fleet"], ignore=header, warn=warnings.append).rules
    assert [header in text for text in warnings] == [True]


def test_minutes_under_an_unknown_header_are_asked_about():
    with pytest.raises(QuestionError, match=r"--column stops\.service_duration=prep_min"):
        read_instance(STOPS | {"prep_min": [0, 5]}, capacity=1)


def test_ignoring_one_rule_or_all():
    stops = STOPS | {"slot_start": ["", "8:00"], "skills": ["", "cold"], "volume": [0, 2], "service_time": [0, 1]}
    fleet = {"capacity": [5], "cap_volume": [3], "skills": ["cold"], "shift_end": ["17:00"], "fixed_cost": [9]}

    def rules(**options):
        return read_instance(stops, fleet=fleet, warn=lambda text: None, **options).rules

    assert rules() - rules(ignore=["time windows", "skills"]) == {"windows", "skills"}
    assert rules() - rules(ignore="volume") == {"more_demands", "capacities"}
    plain = read_instance(stops, fleet=fleet, warn=lambda text: None, ignore_constraints=True)
    assert (plain.rules, plain.service_times[1], plain.fleet.types[0].fixed_cost) == (set(), 1, 9)
    with pytest.raises(InputError, match="--ignore 'skils' is no column"):
        rules(ignore="skils")


def test_it_says_how_each_table_was_understood(write):
    stops = write(
        "Order ID,Lat,Lng,package_weight,service,Notes\n,°,°,kg,min,\n"
        "depot,51,3.7,NA,,\na,51.1,3.7,\uff11\uff0e\uff15,4,bell\n"
    )
    lines = []
    instance = read_instance(
        stops, fleet=write("capacity_ton, \n1.1, \n", "fleet.csv"), speed=20, describe=lines.append
    )
    assert lines == [
        "stops.csv: 1 stop and 1 depot; read 'Order ID' as id, lat, 'Lng' as lon, 'package_weight' as demand (kg), "
        "'service' as service_duration (minutes); carried as text, and not planned for: 'Notes'",
        "fleet.csv: 1 vehicle; read 'capacity_ton' as capacity (ton, converted to kg)",
    ]
    assert (instance.demands.tolist(), instance.fleet.types[0].capacity) == ([0, 1.5], 1100)


def test_one_error_lists_all_that_is_wrong(write):
    rows = ["depot,51,3,0,,", "a,95,3,x,8:00-9:00,", "a,51,3,-1,soon,", *(f"b{n},51,?,1,,{n}" for n in range(9))]
    stops = write("\n".join(["id,lat,lon,demand,window,zone", *rows]))
    with pytest.raises(InputError) as raised:
        read_instance(stops, fleet=write("id,capacity,start\nvan,lots,\nbus,2,home\n", "fleet.csv"))
    message = str(raised.value)
    assert message.startswith("16 things are wrong:")
    for place, column in (("3", "lat"), ("3", "demand"), ("4", "id"), ("4", "demand"), ("4", "window"), ("5", "lon")):
        assert any(
            f"stops.csv, line {place}:" in line and f"(column '{column}')" in line for line in message.split("\n")
        )
    for part in ("fleet.csv, line 2: the capacity 'lots'", "and 4 more in 'lon'"):
        assert part in message


@pytest.mark.parametrize(
    ("header", "cell", "position", "geographic", "says"),
    [
        ("coordinates", "51.05, 3.71", [3.71, 51.05], True, "--column lon_lat=coordinates"),
        ("geometry", "POINT (3.71 51.05)", [3.71, 51.05], True, "lon, then lat"),
        ("position", "(10, 200)", [10, 200], False, "x, then y"),
        ("lng/lat", "3,71; 51,05", [3.71, 51.05], True, None),
    ],
)
def test_both_coordinates_in_one_cell(header, cell, position, geographic, says):
    warnings = []
    instance = read_instance({"id": ["depot"], header: [cell], "demand": [0]}, capacity=1, warn=warnings.append)
    assert (instance.coordinates[0].tolist(), instance.geographic) == (position, geographic)
    assert [says in text for text in warnings] == [True] * bool(says)


def test_a_cell_that_is_too_long_is_called_so(write):
    with pytest.raises(InputError, match="line 2: a cell is over the limit of 131,072 characters"):
        read_instance(write(f'id,x,y,demand,note\ndepot,0,0,0,"{"x" * 140_000}"\n'), capacity=1)


def test_formulas_that_store_only_zeros_were_never_calculated(write_workbook, tmp_path):
    import zipfile

    rows = [["id", "x", "y", "demand"], ["depot", 0, 0, 0], ["a", 1, 1, "=B3*3"], ["b", 0, 2, "=B4*3"]]
    book = write_workbook({"stops": rows})

    def with_results(first):
        with zipfile.ZipFile(book) as old, zipfile.ZipFile(tmp_path / "stored.xlsx", "w") as new:
            for name in old.namelist():
                data = old.read(name).replace(b"<v></v>", b"<v />").replace(b"<v/>", b"<v />")
                new.writestr(name, data.replace(b"<v />", b"<v>%d</v>" % first, 1).replace(b"<v />", b"<v>0</v>"))
        return read_instance(tmp_path / "stored.xlsx", capacity=5)

    assert with_results(3).demands.tolist() == [0, 3, 0]
    with pytest.raises(InputError, match=r"row 3: the demand '=B3\*3' is a formula that was never calculated"):
        with_results(0)
