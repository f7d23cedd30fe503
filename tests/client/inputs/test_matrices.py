import tracemalloc

import numpy as np
import pytest

from corc_client.inputs import read_instance
from corc_core.errors import InputError

STOPS = "id,demand\na,1\ndepot,0\nb,2\n"
IN_FILE_ORDER = [[0, 11, 12], [13, 0, 14], [15, 16, 0]]
DEPOT_FIRST = [[0, 13, 14], [11, 0, 12], [16, 15, 0]]
LABELLED = ",b,a,depot\ndepot,14,13,0\na,12,0,11\nb,0,15,16\n"
BARE = "0,11,12\n13,0,14\n15,16,0\n"
NUMBERED_STOPS = "id,demand,type\n1,1,\n2,0,depot\n3,2,\n"


@pytest.fixture
def read(write):
    def read(matrix, stops=STOPS, **options):
        path = write(matrix, "matrix.csv") if isinstance(matrix, str) else matrix
        return read_instance(write(stops), capacity=5, matrix=path, **options).matrix

    return read


@pytest.mark.parametrize(
    "content",
    [
        *(BARE.replace(",", separator) for separator in (",", ";", "\t", "  ", ", ")),
        *(BARE.replace("0", filler) for filler in ("", "-", "9999999", "inf", "NaN", "-1")),
        *(LABELLED.replace(",0", f",{filler}") for filler in ("0", "", "x")),
        "from/to" + LABELLED,
        "Road distances\n\n" + LABELLED.replace("\n", ",\r\n"),
        LABELLED[1:].replace("depot", '"depot"'),
        "a,depot,b\n" + BARE,
        "a,0,11,12\nb,15,16,0\nDepot,13,0,14\n",
        ",a,other,depot,b\na,0,1,11,12\nother,1,0,1,1\ndepot,13,,0,14\nb,15,1,16,0\n",
    ],
)
def test_layouts(read, content):
    matrix = read(content)
    assert matrix.tolist() == DEPOT_FIRST
    assert matrix.dtype == np.float32


@pytest.mark.parametrize("content", [BARE, "1,2,3\n" + BARE, ",3,1,2\n2,14,13,0\n1,12,0,11\n3,0,15,16\n"])
def test_ids_that_are_numbers(read, content):
    assert read(content, NUMBERED_STOPS).tolist() == DEPOT_FIRST


@pytest.mark.parametrize("header", ["", "a,depot,b\n", "a,depot,b,\n", "a,depot,b,id\n"])
@pytest.mark.parametrize("diagonal", ["0", ""])
def test_row_labels_in_the_last_column_are_obeyed(read, header, diagonal):
    content = header + "13,0,14,depot\n15,16,0,b\n0,11,12,a\n".replace("0", diagonal)
    assert read(content).tolist() == DEPOT_FIRST
    numbered = content.replace("depot", "2").replace("a", "1").replace("b", "3")
    assert read(numbered, NUMBERED_STOPS).tolist() == DEPOT_FIRST


def test_distances_that_look_like_ids_are_not_labels(read):
    stops = "id,demand,type\n0,0,depot\n1,1,\n2,1,\n"
    assert read("0,0,1,2\n1,1,0,1\n2,2,1,0\n", stops).tolist() == [[0, 1, 2], [1, 0, 1], [2, 1, 0]]


def test_numeric_labels_do_not_stand_in_for_a_missing_row(read):
    with pytest.raises(InputError, match="line 3: a row is missing"):
        read("1,2,3\n0,11,12\n13,0,14\n", NUMBERED_STOPS)


def test_decimals_keep_full_precision(read):
    assert read(BARE.replace("16", "16.1"))[2, 0] == 16.1
    assert read(BARE.replace(",", ";").replace("16", "16,1")).tolist()[2] == [16.1, 15, 0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (LABELLED.replace("a,12,0,11\n", ""), "line 3: the row for 'a' is missing"),
        (BARE[:-8], "line 2: a row is missing"),
        (BARE + BARE, "line 4: .*more rows"),
        (BARE.replace("13,", ""), "line 2: the row has 2 distances, not 3"),
        (BARE.replace("14", "far"), "line 2: the distance 'far' is not a number"),
        (BARE.replace(",14", ""), "line 2: the row has 2 distances, not 3; it may be cut off"),
        (BARE.replace("\n", ",\n").replace("13,", ""), "line 2: the row has 2 distances, not 3"),
        ("0\n13,0\n", "line 2: a row is missing"),
        (LABELLED.replace("\nb,", "\na,"), "line 4: the row for 'a' is repeated"),
        (LABELLED.replace(",b,", ",c,"), "line 1: the column for 'b' is missing"),
        (BARE.replace(",", ";").replace("14", "1.400"), "line 2: .*--decimal"),
    ],
)
def test_faults_are_named(read, content, message):
    with pytest.raises(InputError, match=rf"matrix\.csv, {message}"):
        read(content)


def test_npy(read, tmp_path):
    path = tmp_path / "matrix.npy"
    for array in (np.array(IN_FILE_ORDER, ">i2"), np.asfortranarray(IN_FILE_ORDER) + np.diag([np.inf] * 3)):
        np.save(path, array)
        assert read(path).tolist() == DEPOT_FIRST
    for array, message in ((np.ones((2, 3)), "shape"), (np.ones((3, 3), object), "plain")):
        np.save(path, array)
        with pytest.raises(InputError, match=message):
            read(path)


def test_a_npy_header_gets_no_more_room_than_the_file_has(read, tmp_path):
    (tmp_path / "matrix.npy").write_bytes(b"\x93NUMPY\x02\x00" + (2**31).to_bytes(4, "little") + b"{}")
    tracemalloc.start()
    with pytest.raises(InputError, match="header is damaged"):
        read(tmp_path / "matrix.npy")
    allocated = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert allocated < 2**26


def test_workbook(read, write_workbook):
    rows = [[None, "a", "depot", "b"], ["a", None, 11, 12], ["depot", 13, None, 14], ["b", 15, 16, None]]
    assert read(write_workbook({"Roads": rows, "Empty": []})).tolist() == DEPOT_FIRST


@pytest.mark.parametrize(
    "spelling", ["", "inf", "NaN", "null", "NA", "#N/A", "-1", "2147483647", str(2**64 - 1), "1.7e308"]
)
@pytest.mark.parametrize("layout", [BARE, LABELLED, "a,0,11,12\ndepot,13,0,14\nb,15,16,0\n", BARE.replace("0", "")])
def test_no_road_in_any_cell(read, spelling, layout):
    for closed in ([12], [11, 13], [12, 15], [14, 16]):
        content = layout
        for leg in closed:
            content = content.replace(str(leg), spelling)
        assert np.array_equal(read(content), np.where(np.isin(DEPOT_FIRST, closed), np.inf, DEPOT_FIRST)), content


def test_no_road_in_other_files(read, tmp_path, write_workbook):
    expected = [[0, 13, np.inf], [np.inf, 0, 12], [16, 15, 0]]
    np.save(tmp_path / "matrix.npy", [[0, np.nan, 12], [13, 0, -1], [15, 16, 0]])
    assert read(tmp_path / "matrix.npy").tolist() == expected
    rows = [[None, "a", "depot", "b"], ["a", 0, "#N/A", 12], ["depot", 13, 0], ["b", 15, 16, 0]]
    assert read(write_workbook({"Roads": rows})).tolist() == expected
    assert read("0,500,12\n13,0,700\n15,16,0\n", no_road=500).tolist() == expected


@pytest.mark.parametrize("header", [False, True])
@pytest.mark.parametrize("labels", [False, True])
@pytest.mark.parametrize("diagonal", ["0", ""])
@pytest.mark.parametrize("shape", ["lower", "upper", "lower ragged", "upper ragged"])
@pytest.mark.parametrize(("size", "prefix"), [(3, "s"), (5, ""), (14, "s")])
def test_a_triangle_holds_both_ways(read, header, labels, diagonal, shape, size, prefix):
    ids = [f"{prefix}{stop}" for stop in range(size)]
    full = np.add.outer(2 ** np.arange(size), 2 ** np.arange(size)) * (1 - np.eye(size, dtype=int))
    lines = [[""] * labels + ids] * header
    for row, name in enumerate(ids):
        cells = [diagonal if column == row else str(leg) for column, leg in enumerate(full[row])]
        kept, blanks = (cells[: row + 1], size - row - 1) if "lower" in shape else (cells[row:], row)
        if "ragged" in shape:
            cells = [cell for cell in kept if cell]
        else:
            cells = kept + [""] * blanks if "lower" in shape else [""] * blanks + kept
        lines.append([name] * labels + cells)
    stops = "id,demand\n" + "".join(f"{name},{min(row, 1)}\n" for row, name in enumerate(ids))
    assert read("".join(",".join(line) + "\n" for line in lines), stops, depot=ids[0]).tolist() == full.tolist()


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        ("0,0,0\n0,0,0\n0,0,0\n", "every distance is 0"),
        ("0,11,0\n13,0,0\n0,0,0\n", "every distance to and from 'b' is 0"),
        ("0,0,12\n13,0,14\n15,0,0\n", "--open-routes"),
        (BARE.replace("14", "999"), "pass --no-road 999"),
        (BARE.replace("14", "123456"), "pass --no-road 123456"),
    ],
)
def test_unlikely_matrices_get_a_warning(read, content, warning):
    warnings = []
    read(content, warn=warnings.append)
    assert len(warnings) == 1
    assert warning in warnings[0]


def test_two_towns_far_apart_get_no_warning(read):
    assert read("0,11,90012\n13,0,90014\n90015,90016,0\n", warn=pytest.fail).max() == 90016
