import gzip

import pytest

from corc_client.inputs import read_instance
from corc_core.errors import InputError

CLEAN = "id,lat,lon,demand\ndepot,51.05,3.71,0\n007,51.02,3.65,1.5\nCafé,51.06,3.63,2\n"
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


def read(path, warnings=None, **options):
    return read_instance(path, capacity=20, warn=pytest.fail if warnings is None else warnings.append, **options)


def assert_clean(instance):
    assert instance.ids == ["depot", "007", "Café"]
    assert instance.demands.tolist() == [0, 1.5, 2]
    assert instance.coordinates.tolist() == [[3.71, 51.05], [3.65, 51.02], [3.63, 51.06]]
    assert (instance.geographic, instance.rounding, instance.fleet.size) == (True, "nearest", None)


def with_column(header, *cells):
    return "".join(f"{line},{cell}\n" for line, cell in zip(CLEAN.splitlines(), (header, *cells), strict=True))


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(encoding) for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        *(CLEAN.replace(",", separator) for separator in (";", "\t", "|", " , ", "  ")),
        *(CLEAN.replace("\n", ending) for ending in ("\r\n", "\r", "\n\n", ",,\n", "\n,,,\n")),
        gzip.compress(CLEAN.encode(), mtime=0),
        EUROPEAN,
        "sep=;\n" + EUROPEAN,
        *(CLEAN.replace("demand\n", f"demand\n{units}\n") for units in (",-,-,-", "text,[°],[°],(kg)")),
        "Stops, by demand\n\n" + CLEAN + "# the end\n",
        CLEAN.replace("1.5", '"1,5"').rstrip(),
        CLEAN.replace("id,lat,lon,demand", "Customer ID,LATITUDE,Lng,Weight (kg)"),
        CLEAN.replace("Café", "id,lat,lon,demand\nCafé"),
        with_column("notes", "", '"ring\ntwice, then wait"', '5" pipe'),
        with_column("time_window", "", "", ""),
        with_column("depot name", "Gent", "Gent", "Gent"),
        "qty,name,lon,lat,id\n1.5,A,3.65,51.02,007\n,B,3.71,51.05,depot\n2,C,3.63,51.06,Café\n",
        'id,lat/lon,demand\ndepot,"51.05, 3.71",0\n007,"51.02,3.65",1.5\nCafé,51.06 3.63,2\n',
    ],
    ids=lambda content: "",
)
def test_ordinary_forms_read_alike(write, content):
    assert_clean(read(write(content)))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("1.5", "NaN"), "line 3: the demand of '007' is missing"),
        (CLEAN.replace("1.5", "1_5"), "line 3: the demand '1_5' is not a number"),
        (CLEAN.replace("1.5", "-1"), "line 3: the demand -1 is negative"),
        (CLEAN.replace("1.5", ""), "line 3: the demand of '007' is missing"),
        (CLEAN.replace("Café", "007"), "line 4: the id '007' is repeated; it is also on line 3"),
        (CLEAN.replace("51.06", "95"), "line 4: the latitude 95 is out of range"),
        (CLEAN.replace("51.0", "151.0"), "line 2: .*swapped, pass --column lat=lon --column lon=lat"),
        (CLEAN.replace("1.5", "1,5"), "line 3: the row has 5 cells"),
        (CLEAN.replace("3.71,0", "3.71,4"), "line 2: the depot.*must be 0"),
        (CLEAN.replace("depot", "home"), "no depot.*--depot LAT,LON"),
        (CLEAN.replace("demand", "stuff"), "no other column is the demand.*--column stops.demand=stuff"),
        (CLEAN[:-8], "line 4: the longitude is missing"),
        (with_column("notes", "", '"ring', "x"), "line 3: a quote opens here"),
        (with_column("notes", "", '"ring', '"x"'), "line 3: a quote opens here"),
        (with_column("Ready Time", 0, 0, 9), "line 4: .*'9' could be 09:00 .* or 00:09 .*--time-unit.*'Ready Time'"),
        (with_column("type", "", "delivery", "backhaul"), "line 1: .*backhauls.*--ignore type"),
        (with_column("volume", 0, 1, 2), "several kinds of load"),
        (with_column("weight", 0, 1, 2).replace("demand", "qty"), "'qty' and 'weight'.*--column stops.demand=weight"),
        ("id;x;y;demand\ndepot;0;0;0\na;1;1;1.250\n", "line 3: .*could be 1.250 or 1250; pass --decimal"),
        ("1,2,3\n4,5,6\n", "line 1: found no header"),
        ("", "the file is empty"),
    ],
    ids=lambda value: "",
)
def test_faults_are_named(write, content, message):
    with pytest.raises(InputError, match=rf"stops\.csv.*{message}"):
        read(write(content))


@pytest.mark.parametrize(
    ("separator", "x", "cell", "decimal", "demand"),
    [
        (";", "1", "1.250", "point", 1.25),
        (";", "1", "1.250", "comma", 1250),
        (";", "1,5", "1.250", None, 1250),
        (";", "1,5", "1,250", None, 1.25),
        (";", "1", "0,250", None, 0.25),
        (";", "1", "1.250,5", None, 1250.5),
        (";", "1", "1\xa0250,5", None, 1250.5),
        (",", "1", "1.250", None, 1.25),
        (",", "1.5", '"1,250"', None, 1250),
    ],
)
def test_decimal_marks(write, separator, x, cell, decimal, demand):
    content = "id;x;y;demand\ndepot;0;0;0\n".replace(";", separator) + separator.join(("a", x, "1", cell))
    assert read(write(content), decimal=decimal).demands[1] == demand


def test_options_settle_what_the_file_leaves_open(write):
    assert read(write(CLEAN.replace("Café", "Москва").encode("cp1251")), encoding="cp1251").ids[2] == "Москва"
    assert_clean(read(write(CLEAN.replace("demand", "stuff")), columns={"demand": "Stuff"}))
    assert_clean(read(write(CLEAN.replace(",", "~")), separator="~"))
    warnings = []
    assert_clean(read(write(with_column("due", 0, 8, 9)), warnings, ignore_constraints=True))
    assert "without time windows" in warnings[0]


def test_depot_by_position_id_or_flag(write):
    assert_clean(read(write(CLEAN.replace("depot,51.05,3.71,0\n", "")), depot="51.05,3.71"))
    assert_clean(read(write(CLEAN.replace("51.05,3.71", "50,3")), depot="51,05; 3,71"))
    assert read(write("id,x,y,demand\na,1,2,3\nb,4,5,\n"), depot="b").ids == ["b", "a"]
    assert read(write("id,x,y,demand,is_depot\na,1,2,3,no\nb,4,5,0,yes\n")).ids == ["b", "a"]
    assert read(write("x,y,demand\n1,2,3\n"), depot="-4,5").coordinates.tolist() == [[-4, 5], [1, 2]]
    with pytest.raises(InputError, match="--depot 'nowhere' is neither"):
        read(write(CLEAN), depot="nowhere")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN + "lost,0,0,1\n", "line 5: the stop 'lost' is at (0, 0)"),
        (CLEAN + "typo,41.03,3.7,1\n", "line 5: the stop 'typo' is far from all the others"),
        (CLEAN + "turned,3.7,51.03,1\n", "its coordinates look swapped"),
        (CLEAN.replace("lat,lon", "lon,lat"), "latitude and longitude look swapped"),
        (CLEAN.replace("lat,lon", "y,x"), "look like degrees"),
        (CLEAN.encode("cp1252"), "line 4: not UTF-8, so read as cp1252, which gives 'Café'"),
        (CLEAN + "Total,,,3.5\n", "line 5: skipping this row of totals"),
    ],
    ids=lambda value: "",
)
def test_warnings(write, content, message):
    warnings = []
    read(write(content), warnings)
    assert len(warnings) == 1
    assert message in warnings[0]


def test_stops_across_the_180th_meridian_are_neighbours_and_total_may_be_one(write):
    rows = "depot,-16.8,179.9,0\na,-16.7,179.8,1\nb,-16.9,179.95,1\nTotal,-16.8,-179.9,1\n"
    assert read(write("id,lat,lon,demand\n" + rows)).customers == 3


def test_workbook(write_workbook):
    stops = [["Week 51"], [], ["ID", "Lat", "Lon", "Demand"], ["depot", 51.05, 3.71], [7, 51.02, "3,65", 1.5]]
    stops.append(["Café", 51.06, 3.63, 2])
    fleet = [["id", "capacity", "quantity"], ["van", 1.125, 2]]
    path = write_workbook({"Monday": stops, "Vans": fleet}, formats={"A5": "000"})
    assert_clean(read(path))
    assert read_instance(path, fleet=path, decimal="comma").fleet.types[0].capacity == 1.125

    path = write_workbook({"Monday": stops[:-1], "Tuesday": stops})
    with pytest.raises(InputError, match=r"'Monday', 'Tuesday'.*--sheet"):
        read(path)
    assert read(path, sheet="tuesday").customers == 2
    with pytest.raises(InputError, match="row 7: the demand '=D5' is a formula that was never calculated"):
        read(write_workbook({"Monday": [*stops, ["sum", 51, 3, "=D5"], ["last", 51, 3, 1]]}))
