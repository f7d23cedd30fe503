import datetime
import zipfile

import openpyxl
import pytest

from corc import InputError, LimitError, read_instance

ROWS = [["id", "x", "y", "demand"], ["depot", 0, 0, 0], ["a", 1, 2, 3]]
SHEET, END = "xl/worksheets/sheet1.xml", b"</sheetData>"


def edited(path, folder, part, old, new):
    with zipfile.ZipFile(path) as book, zipfile.ZipFile(folder / "edited", "w", zipfile.ZIP_DEFLATED) as copy:
        assert old in book.read(part)
        for name in book.namelist():
            copy.writestr(name, book.read(name).replace(old, new) if name == part else book.read(name))
    return folder / "edited"


@pytest.mark.parametrize("name", ["windows.xls", "windows.ods"])
def test_other_kinds_of_workbook(inputs, name):
    instance = read_instance(inputs / name, capacity=5, speed=30)
    assert (list(instance.ids), instance.demands.tolist()) == (["depot", "007", "Café"], [0, 1.5, 2])
    assert (instance.windows[1:, 0, 1] / 3600).tolist() == [12, 13.75]


@pytest.mark.parametrize(
    ("part", "old", "new", "message"),
    [
        (SHEET, END, b"<row>" + b"<c/>" * 3_000_000 + b"</row>" + END, "200 times its size"),
        ("xl/styles.xml", b"</cellXfs>", b"<xf/>" * 600_000 + b"</cellXfs>", "too many styles"),
        (SHEET, END, b'<row><c r="XFD5000"><v>1</v></c></row>' + END, "row 5,000 and column 16,384"),
    ],
    ids=["cells", "styles", "far value"],
)
def test_a_small_file_that_would_fill_memory_is_refused(write_workbook, tmp_path, part, old, new, message):
    with pytest.raises(LimitError, match=message):
        read_instance(edited(write_workbook({"stops": ROWS}), tmp_path, part, old, new), capacity=5)


def test_a_value_repeated_over_a_whole_ods_sheet_is_refused(inputs, tmp_path):
    empty = b'table:number-columns-repeated="16384"'
    filled = b'table:number-columns-repeated="90" office:value-type="float" office:value="1"'
    with pytest.raises(LimitError, match="column 90"):
        read_instance(edited(inputs / "windows.ods", tmp_path, "content.xml", empty, filled), capacity=5)


def test_empty_cells_in_the_last_column_cost_nothing(write_workbook, tmp_path):
    rows = b"".join(b'<row r="%d"><c r="XFD%d" s="0"/></row>' % (row, row) for row in range(4, 5000))
    assert read_instance(
        edited(write_workbook({"stops": ROWS}), tmp_path, SHEET, END, rows + END), capacity=5
    ).customers


def test_an_error_is_no_blank(write_workbook):
    with pytest.raises(InputError, match="row 4: the window '#REF!'"):
        read_instance(write_workbook({"s": [[*ROWS[0], "window"], *ROWS[1:], ["b", 1, 1, 1, "#REF!"]]}), capacity=5)


def test_midnight_is_not_the_whole_day(write_workbook):
    ends = [None, datetime.datetime(2027, 3, 1, 9), datetime.datetime(2027, 3, 2), datetime.date(2027, 3, 2)]
    rows = [[*ROWS[0], "due"], *([name, 0, 0, 0, end] for name, end in zip(("depot", *"abc"), ends, strict=True))]
    instance = read_instance(write_workbook({"stops": rows}), capacity=5, warn=len)
    assert (instance.windows[1:, 0, 1] / 3600).tolist() == [9, 24, 48]


def read_workbook(path, **options):
    return read_instance(path, **{"capacity": 10, "speed": 30, "warn": len} | options)


def test_a_merged_window_holds_for_each_of_its_rows(inputs):
    instance = read_workbook(inputs / "files/merged-window.xlsx")
    assert (instance.windows[1:, 0] / 3600).tolist() == [[8, 10], [8, 10], [8, 10], [13, 15]]


def merge_cells(path, *ranges):
    book = openpyxl.load_workbook(path)
    for cells in ranges:
        book.active.merge_cells(cells)
    book.save(path)
    return path


def test_a_merged_load_is_ambiguous(write_workbook):
    path = merge_cells(write_workbook({"stops": [*ROWS, ["b", 2, 2]]}), "D3:D4")
    with pytest.raises(InputError, match="row 4: the demand 3 is in a merged cell"):
        read_workbook(path)


def test_a_merged_title_and_a_header_of_two_rows(write_workbook):
    headers = [["Monday"], ["id", "lat", "lon", "demand", "window"], [None] * 4 + ["start", "end"]]
    path = write_workbook({"stops": [*headers, ["depot", 52, 5, 0], ["a", 52.1, 5, 1, "08:00", "09:00"]]})
    instance = read_workbook(merge_cells(path, "A1:F1", "E2:F2", *(f"{each}2:{each}3" for each in "ABCD")))
    assert (instance.windows[1:, 0] / 3600).tolist() == [[8, 9]]


def test_hidden_rows_need_an_option(inputs):
    path = inputs / "files/filtered-rows.xlsx"
    with pytest.raises(InputError, match=r"row 4: .*hidden.*--include-hidden-rows.*--skip-hidden-rows"):
        read_workbook(path)
    assert read_workbook(path, skip_hidden_rows=True).ids == ["depot", "c1", "c3"]
    assert read_workbook(path, include_hidden_rows=True).ids == ["depot", "c1", "c2", "c3", "c4"]
    with pytest.raises(InputError, match="not both"):
        read_workbook(path, include_hidden_rows=True, skip_hidden_rows=True)


def test_hours_in_a_number_format(inputs):
    assert read_workbook(inputs / "files/hours-format.xlsx").service_durations.tolist() == [0, *[5400] * 4]


@pytest.mark.parametrize(("value", "code", "expected"), [(1.125, r"0.0\ \t", 1.125), (1500, '0.0," t"', 1.5)])
def test_tonnes_in_a_number_format(write_workbook, value, code, expected):
    path = write_workbook({"stops": [*ROWS[:2], ["a", 1, 2, value]]}, formats={"D3": code})
    instance = read_instance(path, fleet={"capacity (kg)": [2000]}, decimal="comma")
    assert (instance.demands[1], instance.fleet.types[0].capacity) == (expected, 2)


def test_ids_that_lost_digits_are_refused(inputs, write_workbook):
    with pytest.raises(InputError, match=r"row 3: the id '3.404341610940445e\+17' lost digits"):
        read_workbook(inputs / "files/long-ids.xlsx")
    path = write_workbook({"stops": [*ROWS, [123456789012345, 1, 1, 1], ["340434161094044512", 2, 2, 1]]})
    assert read_workbook(path).ids[2:] == ["123456789012345", "340434161094044512"]


def test_xls_is_read_as_shown(inputs):
    with pytest.raises(InputError, match=r"row 5: .*hidden"):
        read_workbook(inputs / "files/as-shown.xls")
    instance = read_workbook(inputs / "files/as-shown.xls", skip_hidden_rows=True)
    assert (instance.ids, instance.service_durations.tolist()) == (["depot", "007", "c2"], [0, 5400, 5400])
    assert (instance.windows[1:, 0] / 3600).tolist() == [[8, 10], [8, 10]]


def test_ods_is_read_as_shown(inputs, tmp_path):
    def edit_content(old, new):
        return edited(inputs / "windows.ods", tmp_path, "content.xml", old.encode(), new.encode())

    start = 'office:time-value="PT08H30M00S"'
    instance = read_workbook(edit_content(start, f'{start} table:number-rows-spanned="2"'))
    assert (instance.windows[1:, 0, 0] / 3600).tolist() == [8.5, 8.5]
    path = edit_content("<text:p>1.5<", "<text:p>1,50 t<")
    assert read_instance(path, fleet={"capacity (kg)": [5000]}, speed=30).fleet.types[0].capacity == 5
    row = '><table:table-cell office:value-type="string"><text:p>007'
    path = edit_content(row, f' table:visibility="filter"{row}')
    assert read_workbook(path, skip_hidden_rows=True).ids == ["depot", "Café"]


def test_sheets_that_are_alike_need_a_choice(inputs):
    options = {"roads": inputs.parents[1] / "examples/town.osm.pbf", "depot": "62 Holly Street"}
    with pytest.raises(InputError, match=r"'Monday', 'Tuesday'.*--sheet"):
        read_workbook(inputs / "files/two-sheets.xlsx", **options)
    assert read_workbook(inputs / "files/two-sheets.xlsx", sheet="Tuesday", **options).ids[1:] == [
        f"T{n}" for n in range(5)
    ]


def test_sheets_are_known_in_other_languages_and_empty_ones_are_not_used(write_workbook):
    sheets = {"Montag": ROWS, "Fahrzeuge": [["id", "capacity"], ["van", 7]], "depots": [["id", "x", "y"]]}
    instance = read_instance(write_workbook(sheets))
    assert (instance.ids, instance.fleet.types[0].capacity) == (["depot", "a"], 7)


def test_fleet_and_depots_sheets_are_used_unless_options_replace_them(inputs):
    path, roads = inputs / "files/with-fleet.xlsx", inputs.parents[1] / "examples/town.osm.pbf"
    instance = read_workbook(path, capacity=None, roads=roads)
    assert [(kind.id, kind.capacity) for kind in instance.fleet.types] == [("Bike", 10), ("Trike", 15)]
    assert instance.ids == ["Shed", "W0", "W1", "W2", "W3", "W4"]
    assert [kind.capacity for kind in read_workbook(path, capacity=99, roads=roads).fleet.types] == [99]
