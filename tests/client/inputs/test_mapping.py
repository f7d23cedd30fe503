"""A mapping is proposed, saved, corrected and applied."""

import pytest
from click.testing import CliRunner

import corc
from corc_client.cli import command
from tests.support import INPUTS, ROOT

TRADES = INPUTS / "trades"


def test_a_saved_mapping_reads_the_files_as_they_were_read(tmp_path):
    stops, fleet = ROOT / "examples/day/orders-1030.csv", ROOT / "examples/day/vans.csv"
    arguments = ["inspect", stops, "--fleet", fleet, "--out", tmp_path / "ours.toml"]
    assert "Delivery Window" in CliRunner().invoke(command, map(str, arguments), catch_exceptions=False).output
    guessed, mapped = (
        corc.read_instance(stops, fleet=fleet, speed=30, mapping=each) for each in (None, tmp_path / "ours.toml")
    )
    assert (mapped.ids, mapped.fleet.types, mapped.rules) == (guessed.ids, guessed.fleet.types, guessed.rules)
    assert (mapped.windows == guessed.windows).all()
    assert dict(mapped.not_planned) == {"cancelled": 1}


def test_a_mapping_reads_headers_and_words_in_any_language():
    roles = {"Заказ": "id", "Координаты": "lat_lon", "Бутыли": "demand", "Интервал": "window", "Клиент": "name"}
    roles["Статус"] = {"role": "status", "words": {"отменён": "cancelled", "новый": "open"}}
    instance = corc.read_instance(
        TRADES / "water-ru.csv", mapping={"stops": roles}, depot="55.75,37.62", speed=30, capacity=30
    )
    assert (list(instance.ids[1:]), instance.demands.tolist()) == (["101", "103", "104"], [0, 6, 12, 1])


def test_faults_come_as_data_by_row_and_column(tmp_path):
    (path := tmp_path / "stops.csv").write_text("id,lat,lon,demand\ndepot,52,5,0\na,52.1,5,lots\nb,52.2,5,2\n")
    found = corc.inspect(path, capacity=10)
    assert found.instance is None
    assert [(fault.row, fault.column) for fault in found.faults] == [(3, "demand")]


@pytest.mark.parametrize(("options", "ids"), [({"date": "Monday"}, 2), ({"where": {"Dia": "sexta-feira"}}, 1)])
def test_rows_are_chosen_by_date_or_value(options, ids):
    assert (
        corc.read_instance(TRADES / "waste-pt.csv", capacity=999, depot="41.15,-8.61", speed=30, **options).customers
        == ids
    )
