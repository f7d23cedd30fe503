"""From the bytes of delimited text, or a data frame, to rows."""

import csv
import io
import random
import re
import tracemalloc

import numpy as np
import pandas as pd
import pytest

from corc import InputError, LimitError, read_instance
from corc_client.inputs.files.options import ReadOptions
from corc_client.inputs.files.source import Source
from corc_client.inputs.headers.stops import STOP_COLUMNS
from corc_client.inputs.tables.sheets import open_sheet

STOPS = [
    ["id", "lat", "lon", "weight (kg)", "name", "skills", "notes"],
    ["depot", "51.0543", "3.7174", "0", "Dépôt Süd", "", ""],
    ["007", "51.0288", "3.6501", "80.5", "Müller, Jürgen", "cold;lift", 'ring, wait\nthen take the 5" pipe'],
    ["A2", "51.0612", "3.7011", "1200", "José Peña", "lift", "2 boxes"],
    ["#3", "51.07", "3.74", "35.25", "O'Brien | Sons", "", ""],
]
FLEET = [["id", "capacity (kg)", "skills"], ["van", "1500.5", "cold;lift"], ["truck", "3500", "lift"]]


def read_stops(path, **options):
    return read_instance(path, **{"depot": "50,8", "speed": 30, "capacity": 10, "warn": len} | options)


def read_rows(path):
    header, _, rows = open_sheet(Source(path, ReadOptions()), STOP_COLUMNS)
    return [header.cells, *(cells for _, cells in rows if any(cells))]


def save_in_random_dialect(rows, generator):
    choose = generator.choice
    if choose([False, True]):
        rows = [[re.sub(r"^(\d+)\.(\d+)$", r"\1,\2", cell) for cell in row] for row in rows]
    separator, newline = choose(",;\t|"), choose(["\n", "\r\n", "\r"])
    text = io.StringIO(newline="")
    writer = csv.writer(text, delimiter=separator, quoting=choose([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]))
    text.write(choose(["", f"sep={separator}\n", "Deliveries, by weight; week 12\nExported 3 May 2027\n\n"]))
    writer.writerows(choose([[], [["Route plan", *[""] * (len(rows[0]) - 1)], [""] * len(rows[0])]]))
    writer.writerows([rows[0], *([*row, *trailing] for trailing in [choose([[], [""], ["", ""]])] for row in rows[1:])])
    content = text.getvalue().replace("\r\n", "\n")
    content = choose(
        [content, content.rstrip("\n"), content + "\n\n", re.sub(f"(?m)(?<!=)[{separator}]+$", "", content)]
    )
    return content.replace("\n", newline).encode(choose(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]))


@pytest.mark.parametrize("seed", range(40))
def test_every_dialect_gives_the_same_instance(write, seed):
    generator = random.Random(seed)
    stops = write(save_in_random_dialect(STOPS, generator))
    instance = read_instance(stops, fleet=write(save_in_random_dialect(FLEET, generator), "fleet.csv"), warn=len)
    assert (instance.ids, instance.demands.tolist()) == (["depot", "007", "A2", "#3"], [0, 80.5, 1200, 35.25])
    assert instance.coordinates[1].tolist() == [3.6501, 51.0288]
    for header in ("name", "notes"):
        assert list(instance.details[header]) == [row[STOPS[0].index(header)] for row in STOPS[1:]]
    assert [(kind.capacity, kind.skills) for kind in instance.fleet.types] == [
        (1500.5, {"cold", "lift"}),
        (3500, {"lift"}),
    ]


def test_stray_quotes_name_their_lines(inputs):
    with pytest.raises(InputError, match="line 2: a quote opens here and closes on line 4"):
        read_stops(inputs / "files/stray-quotes.csv")


@pytest.mark.parametrize(
    "content",
    [
        'id,lat,lon,item,demand,notes\nA,47,9,"shelf,1\nB,47,9,desk 27",1,fragile\n',
        'name,address,notes\nAnn,Mill Road,"tall\nBo,Dachsweg,wide"\n',
        'id,notes,lat,lon,demand\nA,"tall,47,9,1\nB,27",47,9,1\n',
    ],
)
def test_stray_quotes_in_other_columns(write, content):
    with pytest.raises(InputError, match="line 2: a quote opens here and closes on line 3"):
        read_rows(write(content))


@pytest.mark.parametrize(
    "rows",
    [
        [["name", "address"], ["Ann", "20 Mill Road\nRiverton, NY"]],
        [["id", "address", "weight\n(kg)"], ["1", "Flat 2, 20 Mill Road\nRiverton, NY, 12345", "5"]],
        [["Delivery address"], ["20 Mill Road"], ["Dachsweg 50"]],
        [["Customer name", "Weight"], ["Ann B Lee", "5"], ["Bo C Day", "7"]],
    ],
)
def test_line_breaks_and_spaces_within_cells(write, rows):
    csv.writer(text := io.StringIO()).writerows(rows)
    assert read_rows(write(text.getvalue())) == rows


@pytest.mark.parametrize("name", ["two-boxes", "onfleet-min"])
def test_a_header_of_names_and_addresses(inputs, name):
    instance = read_stops(inputs / f"files/{name}.csv", roads=inputs / "files/addresses.osm")
    addresses = instance.details.in_role("address", np.arange(1, instance.customers + 1))
    assert addresses == ["20 Mill Road, Musterdorf", "Dachsweg 50, Musterdorf"]


def test_commas_in_every_row_but_the_header_are_values(write):
    rows = [["address", "coordinates"], *[["12 Mill Road, Riverton, NY", "51.2, 3.4"]] * 2]
    assert read_rows(write("\n".join(map(";".join, rows)))) == rows


def test_a_comma_file_is_not_split_at_spaces(inputs):
    rows = read_rows(inputs / "files/dispatchscience.csv")
    assert [(len(row), row[0]) for row in rows] == [(17, "Reference Number 1"), (17, "R1"), (17, "R2")]


@pytest.fixture
def town(inputs):
    return {"roads": inputs.parents[1] / "examples/town.osm.pbf", "depot": "30 Spruce Street"}


def test_an_extra_cell_marks_its_row(inputs, town):
    with pytest.raises(InputError, match="the row has 4 cells but the header has 3") as raised:
        read_stops(inputs / "files/extra-cell.csv", **town)
    assert [fault.row for fault in raised.value.faults] == [3]


def test_trailing_commas_are_read(inputs, town):
    instance = read_stops(inputs / "files/trailing-commas.csv", **town)
    assert (instance.ids[1:], instance.demands.tolist()) == (["A", "B"], [0, 5, 5])


def test_a_first_row_with_a_word_that_is_a_unit_is_data(write, town):
    instance = read_stops(write("name,address,notes\nAnn,Holly Street,L\nBo,21 Birch Street,\n"), **town)
    assert instance.customers + len(instance.unplaced) == 2


@pytest.mark.parametrize(("encoding", "expected"), [("cp1250", "Żółć Sp. z o.o. Łódź"), ("cp1251", "Иванов Пётр")])
def test_a_legacy_encoding_is_previewed_and_can_be_chosen(inputs, town, encoding, expected):
    path, warnings = inputs / f"files/{encoding}.csv", []
    assert read_stops(path, **town, columns={"id": "Order"}, warn=warnings.append).details["Customer"][1] == expected
    assert any(re.search(f"line 2: .*{encoding}.*{expected.split()[0]}.*--encoding", each) for each in warnings)
    chosen = read_stops(path, **town, columns={"id": "Order"}, encoding="latin-1")
    assert chosen.details["Customer"][1] == expected.encode(encoding).decode("latin-1")


def test_utf8_outranks_an_encoding_meant_for_another_file(write):
    stops, fleet = (
        write("id,x,y,demand\ndepot,0,0,0\nŁódź,1,1,1\n"),
        write("id,capacity\nŻuk,5".encode("cp1250"), "f.csv"),
    )
    instance = read_instance(stops, fleet=fleet, encoding="cp1250")
    assert (instance.ids[1], instance.fleet.types[0].id) == ("Łódź", "Żuk")


@pytest.mark.parametrize("name", ["+AGEAYgBj-", "~{<:Ky2;S{#,NpJ)l6HK!#~}", "<meta charset=cp1251>é"])
def test_text_that_resembles_another_encoding(write, name):
    assert read_rows(write(f'id,lat,lon\n"{name}",1,2\n'))[1][0] == name


def test_the_labels_of_a_data_frame_place_its_distances(inputs):
    def read_distances(matrix):
        return read_instance(inputs / "files/labelled-matrix-stops.csv", capacity=1, matrix=matrix).matrix.tolist()

    path, expected = inputs / "files/labelled-matrix.csv", [[0, 50, 100], [50, 0, 10], [100, 10, 0]]
    frame = pd.read_csv(path, index_col=0)
    for matrix in (path, frame, pd.read_csv(path), frame.loc[["A", "B", "depot"]], frame.reset_index(drop=True)):
        assert read_distances(matrix) == expected
    assert read_distances(frame.set_axis(range(3), axis=1)) == expected
    assert read_distances(pd.DataFrame(frame.to_numpy())) == frame.to_numpy().tolist()
    with pytest.raises(InputError, match="the column for 'A' is missing"):
        read_distances(frame.rename(index={"A": "C"}, columns={"A": "C"}))


def test_short_rows_under_a_wide_header_take_little_memory(write):
    content = "id,x,y,demand," + ",".join(f"c{index}" for index in range(996)) + "\ndepot,0,0,0\n"
    content += "".join(f"s{index},{index},1,1\n" for index in range(5000))
    tracemalloc.start()
    try:
        assert read_instance(write(content), capacity=5, warn=len).customers == 5000
        assert tracemalloc.get_traced_memory()[1] < 20e6
    finally:
        tracemalloc.stop()
    with pytest.raises(LimitError, match="line 5003: the rows omit over the limit"):
        read_instance(write(content + "z" + ",1" * 999), capacity=5)
