import gzip

import numpy as np
import pytest

from corc_client.inputs import read_instance
from corc_core.errors import InputError, LimitError
from corc_core.model.fleet import VehicleType

SMALL = """NAME : small-k2
TYPE : CVRP
DIMENSION : 3
CAPACITY : 10
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 0 0
2 3 4.5
3 6 8
DEMAND_SECTION
1 0
2 4
3 5
DEPOT_SECTION
1
-1
EOF
"""
MIXED = (
    "VEHICLES: 4\n"
    "CAPACITY_SECTION\n1 5\n2 5\n3 9\n4 5\n"
    "VEHICLES_FIXED_COST_SECTION\n1 7\n2 7\n3 8\n4 7\n"
    "VEHICLES_UNIT_DISTANCE_COST_SECTION\n1 2\n2 2\n3 3\n4 2\n"
    "VEHICLES_MAX_DISTANCE_SECTION\n1 50\n2 50\n3 90\n4 50"
)


def adding(text):
    return SMALL.replace("EOF", f"{text}\nEOF")


def explicit(layout, numbers):
    head = f"DIMENSION: 4\nCAPACITY: 9\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\n"
    return f"{head}EDGE_WEIGHT_SECTION\n{numbers}\nDEMAND_SECTION\n1 0\n2 1\n3 1\n4 1\nEOF\n"


@pytest.fixture
def read(write):
    return lambda content, **options: read_instance(write(content, "a.vrp"), warn=pytest.fail, **options)


@pytest.mark.parametrize(
    "content",
    [
        SMALL.lower(),
        SMALL.encode("utf-16"),
        gzip.compress(SMALL.encode(), mtime=0),
        *(SMALL.replace(" : ", colon) for colon in (":", "\t:\t", " ", " = ")),
        *(SMALL.replace("\n", ending) for ending in ("\r\n", "\r", " \n\n ", "\n# note\n")),
        SMALL.replace("_SECTION", "_SECTION :").replace("-1\nEOF\n", ""),
        SMALL.replace("4.5", "4,5"),
        ("COMMENT: é\nCOMMENT: 2 trucks\n" + SMALL).encode("cp1252"),
    ],
    ids=lambda content: "",
)
def test_dialects_read_alike(read, content):
    instance = read(content)
    assert instance.ids == ["1", "2", "3"]
    assert instance.demands.tolist() == [0, 4, 5]
    assert instance.coordinates.tolist() == [[0, 0], [3, 4.5], [6, 8]]
    assert instance.fleet.types == (VehicleType(10, None),)


@pytest.mark.parametrize(
    ("kind", "rounding"), [("EUC", "nearest"), ("EXACT", "none"), ("FLOOR", "floor"), ("CEIL", "ceil")]
)
def test_roundings(read, kind, rounding):
    assert read(SMALL.replace("EUC", kind)).rounding == rounding


@pytest.mark.parametrize(
    ("layout", "numbers"),
    [
        ("FULL_MATRIX", "99 1 2 3\n1 99 4 5 2 4\n99 6.1 3 5 6.1 99"),
        ("UPPER_ROW", "1 2 3 4 5 6.1"),
        ("LOWER_COL", "1 2 3 4 5 6.1"),
        ("LOWER_ROW", "1 2 4 3 5 6.1"),
        ("UPPER_COL", "1 2 4 3 5 6.1"),
        ("UPPER_DIAG_ROW", "0 1 2 3 0 4 5 0 6.1 0"),
        ("LOWER_DIAG_COL", "0 1 2 3 0 4 5 0 6.1 0"),
        ("LOWER_DIAG_ROW", "0 1 0 2 4 0 3 5 6.1 0"),
        ("UPPER_DIAG_COL", "-1 1 -1 2 4 -1 3 5 6.1 -1"),
    ],
)
def test_matrix_layouts(read, layout, numbers):
    instance = read(explicit(layout, numbers))
    assert instance.matrix.tolist() == [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6.1], [3, 5, 6.1, 0]]
    assert instance.rounding == "none"


def test_no_road(read):
    matrix = read(explicit("UPPER_ROW", "1 -1 inf\nnull 2147483647 6")).matrix
    assert np.argwhere(np.triu(np.isinf(matrix))).tolist() == [[0, 2], [0, 3], [1, 2], [1, 3]]


def test_a_matrix_of_several_megabytes(read):
    matrix = np.random.default_rng(0).integers(10**5, 10**6, (800, 800)) * (1 - np.eye(800, dtype=int))
    demands = "".join(f"{node} 0\n" for node in range(1, 801))
    numbers = " ".join(map(str, matrix.ravel().tolist()))
    instance = read(f"DIMENSION 800\nCAPACITY 1\nEDGE_WEIGHT_SECTION\n{numbers}\nDEMAND_SECTION\n{demands}EOF")
    assert np.array_equal(instance.matrix, matrix)


def test_route_limits_and_overrides(read):
    content = adding("VEHICLES: 2\nDISTANCE: 200\nSERVICE_TIME: 10")
    assert read(content).fleet.types == (VehicleType(10, 2, max_distance=200),)
    assert read(content).problem.service.tolist() == [0, 10, 10]
    overridden = read(content, vehicles=3, capacity=7, max_distance=300, rounding="none", depot="1,2")
    assert overridden.fleet.types == (VehicleType(7, 3, max_distance=300),)
    assert (overridden.rounding, overridden.coordinates[0].tolist()) == ("none", [1, 2])
    assert read(adding("SERVICE_TIME_SECTION\n3 7\n1 0\n2 6")).service_times.tolist() == [0, 6, 7]


def test_only_consecutive_vehicles_merge(read):
    expected = (VehicleType(5, 2, 7, 2, 50), VehicleType(9, 1, 8, 3, 90), VehicleType(5, 1, 7, 2, 50))
    assert read(adding(MIXED)).fleet.types == expected
    with pytest.raises(InputError, match="use --fleet, not --vehicles"):
        read(adding(MIXED), vehicles=2)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (SMALL.replace("4.5", "NaN"), "line 8: .*'NaN' is not a number"),
        (SMALL.replace("2 4\n", "2 -4\n"), "line 12: the demand -4 is negative"),
        (SMALL.replace("3 5", "2 5"), "line 13: node 2 is repeated"),
        (SMALL.replace("3 5", "7 5"), "line 13: the node number 7"),
        (SMALL.replace("3 6 8\n", ""), "line 8: NODE_COORD_SECTION has 2 lines"),
        (SMALL.replace("3 6 8", "3 6"), "line 9: each line .* needs 3 numbers"),
        (SMALL.replace("EUC_2D", "GEO"), "line 5: EDGE_WEIGHT_TYPE 'GEO'"),
        (SMALL.replace("CVRP", "VRPB"), "line 2: .*backhauls"),
        (SMALL.replace("CVRP", "VRPTW"), "line 2: .*without a TIME_WINDOW_SECTION"),
        (SMALL.replace("1\n-1", "1\n4\n-1"), "line 15: the depot 4 is not one of"),
        (adding("TIME_WINDOW_SECTION\n1 0 9\n2 5 4\n3 0 9"), "line 19: this window ends before it starts"),
        (adding("VEHICLES_DEPOT_SECTION\n1 2"), "line 18: a vehicle starts at node 2"),
        (adding("VEHICLES_ALLOWED_CLIENTS_SECTION\n1 2\n2 3 7"), "line 19: the node number 7"),
        (adding("VEHICLES_RELOAD_DEPOT_SECTION\n1 1 2"), "line 18: .*reloading away from"),
        (adding("SCALE: 100"), "line 17: this SCALE is not supported"),
        (adding("PICKUP_AND_DELIVERY_SECTION"), "line 17: .*pickups"),
        (adding("RISK_THRESHOLD: 3"), "line 17: .*RISK_THRESHOLD"),
        (adding("X" * 9999 + "_SECTION\nEOF\n" + "Y" * 9999 + ":"), "line 19: Y{200} comes after EOF"),
        (SMALL.replace("1 0\n2 4\n3 5\n", "\x1c\n"), "line 11: DEMAND_SECTION has 0 lines"),
        (adding("CAPACITY: 11"), "line 17: CAPACITY was already given on line 4"),
        (explicit("UPPER_ROW", "1 2 3\n4 5"), "line 7: .*has 5 numbers.*needs 6"),
        (explicit("UPPER_ROW", "1 2 3\n4 5 6 7"), "line 7: .*has 7 numbers"),
        (explicit("UPPER_ROW", "1 2 3\n4 far\n6"), "line 7: .*'far' is not a number"),
    ],
    ids=lambda value: "",
)
def test_faults_are_named(read, content, message):
    with pytest.raises(InputError, match=rf"a\.vrp, {message}"):
        read(content)


def test_a_cut_never_passes_in_silence(write):
    content = SMALL.replace("3 5", "3 55").replace("DEPOT_SECTION", f"{MIXED}\nDEPOT_SECTION")
    for length in range(content.index("\n-1")):
        warnings = []
        try:
            read_instance(write(content[:length], "a.vrp"), warn=warnings.append)
        except InputError:
            continue
        assert warnings, content[:length]


def test_limits(read):
    with pytest.raises(LimitError, match="line 3: 999,999,999 customers"):
        read(SMALL.replace("DIMENSION : 3", "DIMENSION : 1000000000"))
    with pytest.raises(LimitError, match="with a distance matrix"):
        read(explicit("FULL_MATRIX", "0").replace("DIMENSION: 4", "DIMENSION: 100000"))
    with pytest.raises(LimitError, match="unpacks"):
        read(gzip.compress(b"0" * 2**20) * 200)
