"""Tables put together at random from headers and cells that the readers know, so that their paths meet."""

import contextlib
import random
import warnings

import pytest

from corc import InputError, read_instance
from corc_client.inputs.headers.fleet import FLEET_COLUMNS
from corc_client.inputs.headers.stops import STOP_COLUMNS

CELLS = {
    "time": "8:00|23:30|1 am|24:00|0|480|0830|8.30|03/04/2027 9:00|2027-03-28|2027-03-28T01:00+01:00|2027-03-28T04:00Z",
    "window": "8:00-9:00|22:00-02:00|8-12|9:00-10:00 14:00-15:00|before 9:00|0:00-0:00|2027-03-28 01:00-05:00|any",
    "duration": "5|0|1h30|00:15|15:00|2,5|PT5M",
    "number": "1|0|2.5|48.2|1,250|12 kg|€3|unlimited",
    "text": "depot|a|b|yes|no|none|pickup|high|1|2|cold lift",
    "pair": "48.1, 16.2|(3, 4)|POINT(16 48)",
    "date": "2027-03-28|2027-03-29|13/03/2027",
}
ODD = [
    "",
    "",
    "NA",
    "-1",
    "1e400",
    "1e15",
    "9" * 500,
    "٣",
    "²",
    "Total",
    "x",
    "47:59",
    "1900-01-01",
    "2999-12-31 24:00",
]
OPTIONS = {
    "shift": ["22:00-06:00", "8-17", "0:00-"],
    "time_unit": ["minutes", "hours"],
    "timezone": ["Europe/Vienna"],
    "date_order": ["mdy"],
    "service_duration": [5, "NA"],
    "max_duration": ["8h", 0],
    "minimise": ["duration"],
    "open_routes": [True],
    "ignore_constraints": [True],
    "depot": ["a", "48,16"],
}


def random_table(rng, vocabulary, table):
    size = len(table["id"])
    for role in rng.sample(list(vocabulary.roles), rng.randrange(5)):
        suffix = rng.choice(["", "", "", "", "_min", "_kg", "_2", "_volume", "_h"])
        cells = rng.sample(
            CELLS.get(role.holds, CELLS["number" if role.holds in ("load", "count") else "text"]).split("|"), 2
        )
        table[role.name + suffix] = [rng.choice(ODD if rng.random() < 0.1 else [*cells, ""]) for _ in range(size)]
    if rng.random() < 0.1:
        table.pop(rng.choice(list(table)))
    return table


def read_at_random(seed):
    rng = random.Random(seed)
    across, up = rng.choice([("x", "y"), ("lon", "lat")])
    stops = {"id": ["a", "depot", "b"], across: [16, 16.1, 16.2], up: [48, 48.1, 48], "demand": [1, 0, 2]}
    options = {name: rng.choice(values) for name, values in OPTIONS.items() if rng.random() < 0.1}
    if rng.random() < 0.2:
        options["depots"] = random_table(rng, STOP_COLUMNS, {"id": ["depot", "b"], across: [16, 16], up: [48, 47]})
    if rng.random() < 0.6:
        options["fleet"] = random_table(rng, FLEET_COLUMNS, {"id": ["u", "v"], "capacity": [3, 4]})
    else:
        options["capacity"] = rng.choice([5, "5,volume=2", "weight=5"])
    with warnings.catch_warnings(action="error"), contextlib.suppress(InputError):
        instance = read_instance(random_table(rng, STOP_COLUMNS, stops), warn=len, describe=len, **options)
        return instance.problem
    return None


@pytest.mark.parametrize("first", [0, 200])
def test_every_table_gives_an_instance_or_an_input_error(first):
    assert sum(read_at_random(seed) is not None for seed in range(first, first + 200)) > 20
