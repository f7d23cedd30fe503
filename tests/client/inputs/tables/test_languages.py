"""Tables in each language are read like their English equivalent, with no question."""

import tomllib
from collections import defaultdict
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from corc import read_instance
from corc_client.inputs.headers.languages import key_of, list_entries, load_directory
from corc_client.inputs.questions import QuestionError

DATA_DIRECTORY = Path(__file__).parents[3] / "inputs" / "languages"
TABLES = tomllib.loads((DATA_DIRECTORY / "tables.toml").read_text("utf-8"))
HEADERS = tomllib.loads((DATA_DIRECTORY / "headers.toml").read_text("utf-8"))
OPTIONS = {"depot": "50,8", "speed": 30, "warn": lambda message: None}
STOP_ROWS = """
A1;Ann;50,01;8,01;120;08:00;10:00;15;{0};{3};crane;{5};2027-02-20 10:15;19,90
A2;Bo;50,02;8,02;80;09:00;12:00;10;{1};{3};;{6};2027-02-21 11:30;5,50
A3;Cy;50,03;8,03;60;09:00;12:00;10;{2};{3};;{6};2027-02-22 12:45;7,20
A4;Di;50,04;8,04;40;13:00;15:00;5;{0};{4};;{6};2027-02-23 13:00;8,10
A5;Ed;50,05;8,05;300;14:00;16:00;20;{0};{3};;{6};2027-02-24 14:15;9,30
"""
FLEET_ROWS = """
V1;Kim;1,2;07:00;17:00;crane;{7};0,5
V2;Lee;3,5;06:00;14:00;;{8};0,8
"""
# By English header, the cells of a column in two rows.
CELLS = {
    "stops": {
        "id": ("A1", "A2"),
        "lat": (50.01, 50.02),
        "window_start": ("08:00", "09:30"),
        "window_end": ("11:00", "12:30"),
        "window": ("08:00-11:00", "09:30-12:30"),
        "date": ("2027-03-01", "2027-03-02"),
        "skills": ("crane", ""),
        "vehicle": ("V1", ""),
        "excluded_vehicle": ("V1", ""),
        "text": ("2027-02-20 10:15", "2027-02-21 11:30"),
        "address": ("2 Mill Lane", "20 Mill Road"),
        "city": ("Ayr", "Bude"),
        "phone": ("555-0100", "555-0101"),
    },
    "fleet": {
        "id": ("V1", "V2"),
        "shift_start": ("07:00", "08:30"),
        "shift_end": ("16:00", "17:30"),
        "shift": ("07:00-16:00", "08:30-17:30"),
        "driver": ("Kim", "Lee"),
        "start": ("depot", "depot"),
    },
}


def extract_rules(instance):
    """Everything in `instance` that constrains a plan, in a form that compares by value."""
    fields = ("ids", "coordinates", "demands", "pickups", "windows", "service_durations", "priorities", "skills")
    rules = {name: np.asarray(getattr(instance, name)).tolist() for name in (*fields, "vehicle", "excluded_vehicle")}
    return rules | {"fleet": [replace(vehicle_type, details={}) for vehicle_type in instance.fleet.types]}


def read_day(write, language):
    tables, words = TABLES[language], TABLES[language]["words"].split(";")
    fleet = write(tables["fleet"] + FLEET_ROWS.format(*words), "fleet.csv")
    return read_instance(write(tables["stops"] + STOP_ROWS.format(*words)), fleet=fleet, date="Monday", **OPTIONS)


@cache
def read_with_column(subject, role, header):
    """Read minimal tables in which the column for `role` has the header `header`."""
    kind = role.partition("_")[2] if role.startswith(("demand_", "capacity_")) else ""
    demand, capacity = (f"{stem}_{kind}".rstrip("_") for stem in ("demand", "capacity"))
    tables = {
        "stops": {"id": ["A1", "A2"], "lat": [50.01, 50.02], "lon": [8.01, 8.02], demand: [1, 2]},
        "fleet": {"id": ["V1", "V2"], capacity: [100, 200]},
    }
    tables[subject].pop(role, None)
    tables[subject][header] = list(CELLS[subject].get(role, (12, 25)))
    return read_instance(tables["stops"], fleet=tables["fleet"], **OPTIONS)


def test_english_day_has_the_expected_values(write):
    instance = read_day(write, "en")
    assert list(instance.ids[1:]) == ["A1", "A5"]
    assert instance.demands.tolist() == [0, 120, 300]
    assert instance.service_durations.tolist() == [0, 900, 1200]
    assert (instance.windows[1:, 0] / 3600).tolist() == [[8, 10], [14, 16]]
    assert instance.priorities.tolist() == [0, 100, 1]
    assert [(each.capacity, each.count, each.shift_start) for each in instance.fleet.types] == [
        (1200, 1, 7 * 3600),
        (3500, 0, 6 * 3600),
    ]


@pytest.mark.parametrize("language", [language for language in TABLES if language != "en"])
def test_day_is_read_like_the_english_one(write, language):
    assert extract_rules(read_day(write, language)) == extract_rules(read_day(write, "en"))


@pytest.mark.parametrize(("subject", "role"), [(subject, role) for subject in HEADERS for role in HEADERS[subject]])
def test_header_is_read_like_the_english_one(subject, role):
    for header in HEADERS[subject][role]:
        unit = " km" * ("km" in header.lower() or "км" in header or role == "cost_per_distance") + " h" * (
            "(h)" in header
        )
        english = "created_at" if role == "text" else role + unit
        expected, actual = (read_with_column(subject, role, each) for each in (english, header))
        assert extract_rules(actual) == extract_rules(expected), header


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        *(
            (header, "Monday")
            for header in ("Ruhetag", "Jour de fermeture", "Día de cierre", "Giorno di chiusura", "Kapalı Gün")  # noqa: RUF001
        ),
        *(
            (header, "12:00-14:00")
            for header in ("Keine Anlieferung", "Pas de livraison", "Sem entrega", "Geen levering", "Zakaz dostawy")
        ),
        ("Нерабочее время", "12:00-14:00"),
        *((header, "12:00") for header in ("Letzte Anlieferung", "Última hora de entrega", "Prima consegna")),
        *((header, "12") for header in ("Gewicht netto", "Waga towaru")),
    ],
)
def test_restricted_or_ambiguous_header_is_a_question(header, cell):
    stops = {"id": ["A1"], "lat": [50.01], "lon": [8.01], header: [cell]}
    with pytest.raises(QuestionError) as caught:
        read_instance(stops, capacity=100, **OPTIONS)
    assert [question.header for question in caught.value.questions] == [header]


@pytest.mark.parametrize("language", load_directory("languages"))
def test_language_uses_only_english_keys(language):
    english = load_directory("languages")["en"]
    for section, entries in load_directory("languages")[language].items():
        assert {part for key in entries for part in key.split("+")} <= english[section].keys()


@pytest.mark.parametrize(
    ("section", "keys"),
    [
        ("statuses", ("cancelled", "on_hold", "delivered", "done", "open", "loaded", "failed")),
        ("statuses", ("available", "unavailable")),
        ("weekdays", ()),
        ("flags", ()),
        ("units", ()),
        ("values", ("pickup", "delivery", "depot", "warehouse")),
        ("values", ("low", "medium", "high")),
        ("values", ("after", "before")),
    ],
)
def test_cell_word_has_one_meaning_across_languages(section, keys):
    meanings = defaultdict(set)
    for key, word in list_entries(section, *keys):
        meanings[key_of(word) or word].add(key)
    assert {word: found for word, found in meanings.items() if len(found) > 1} == {}


def test_header_word_never_has_opposite_meanings():
    """Within or across languages, since a short header does not tell its language."""
    opposites = [
        ({"start", "from", "earliest", "after", "open"}, {"end", "to", "latest", "before", "close"}),
        ({"not", "closed", "absent"}, {"required", "allowed", "preferred", "assigned", "available", "filler"}),
        ({"pickup", "origin"}, {"delivery", "destination"}),
        ({"max"}, {"min"}),
        ({"lat", "y"}, {"lon", "x"}),
    ]
    meanings = defaultdict(set)
    for key, word in list_entries("words"):
        meanings[key_of(word)].update(key.split("+"))
    assert [word for word, found in meanings.items() for a, b in opposites if found & a and found & b] == []
