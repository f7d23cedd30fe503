"""However a file is damaged, reading it succeeds or raises an `InputError` that names it."""

import os
import random
import re

import pytest

from corc_client.inputs import read_fleet, read_instance, stated_cost
from corc_core.errors import InputError
from scripts.fuzz.rounds import is_accepted, lay_out
from scripts.fuzz.samples import PARSERS

ROUNDS = 100


@pytest.mark.parametrize("parser", PARSERS)
def test_damaged_files(parser, tmp_path):
    samples, generator, outcomes = PARSERS[parser](), random.Random(0), set()
    for sample in samples:
        lay_out(sample, tmp_path, None)
        assert is_accepted(sample, tmp_path), sample
    for sample in generator.choices(samples, k=ROUNDS // 4 if parser == "workbooks" else ROUNDS):
        lay_out(sample, tmp_path, generator)
        outcomes.add(is_accepted(sample, tmp_path))
    assert outcomes == {True, False}


def test_things_that_are_not_input_files(inputs, tmp_path, write):
    junk = write(random.Random(0).randbytes(5000), "junk.vrp")
    for path in (tmp_path, tmp_path / "absent.csv", junk, write(b"\xd0\xcf\x11\xe0\xa1\xb1", "old.xls"), os.devnull):
        for read in (read_instance, read_fleet, stated_cost):
            with pytest.raises(InputError, match=re.escape(str(path))):
                read(path)
        with pytest.raises(InputError, match=re.escape(str(path))):
            read_instance(inputs / "stops.csv", capacity=5, matrix=path)
