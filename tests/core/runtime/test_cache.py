import os
import subprocess
import sys
import time

import pytest

from corc_core.runtime.cache import Entry, Hold, key_of, trim

HOLDER = """
import sys, pathlib
from corc_core.runtime.cache import Hold
hold = Hold(pathlib.Path(sys.argv[1]), sys.argv[2])
print(flush=True)
input()
"""


def make(folder, name, hours_ago=0, content=b"x" * 1000):
    entry = Entry(folder / f"{key_of(name)}.thing")
    with entry.writing() as draft:
        (draft / "data").write_bytes(content)
    age(entry.path, hours_ago)
    return entry


def age(path, hours):
    os.utime(path, (time.time() - 3600 * hours,) * 2)


def test_a_write_that_fails_leaves_nothing(tmp_path):
    with pytest.raises(OSError, match="full"), Entry(tmp_path / key_of()).writing() as draft:
        (draft / "data").write_bytes(b"half")
        raise OSError("full")
    assert not list(tmp_path.iterdir())


def test_a_sound_entry_stays_for_its_readers_and_a_damaged_one_is_replaced(tmp_path):
    entry = make(tmp_path, "a", content=b"first")
    make(tmp_path, "a", content=b"second")
    assert (entry.path / "data").read_bytes() == b"first"
    (entry.path / "data").write_bytes(b"frist")
    assert make(tmp_path, "a", content=b"third").is_sound() and (entry.path / "data").read_bytes() == b"third"


def test_an_entry_is_not_sound_under_another_name(tmp_path):
    assert not Entry(make(tmp_path, "a").path.rename(tmp_path / f"{key_of('b')}.thing")).is_sound()


def test_the_least_recently_used_go_first(tmp_path):
    entries = [make(tmp_path, hours, hours) for hours in (1, 2, 3, 4)]
    assert entries[3].is_sound()
    trim([tmp_path], 2500)
    assert sorted(tmp_path.iterdir()) == sorted([entries[0].path, entries[3].path])


def test_what_is_held_needed_new_or_not_ours_stays(tmp_path):
    held, needed, new = make(tmp_path, "held", 9), make(tmp_path, "needed", 9), make(tmp_path, "new")
    (tmp_path / "notes.txt").write_text("mine")
    age(tmp_path / "notes.txt", 9)
    hold = Hold(tmp_path, key_of("held"))
    trim([tmp_path], 0, needed={needed.path})
    assert all(path.exists() for path in (held.path, needed.path, new.path, tmp_path / "notes.txt"))
    del hold
    trim([tmp_path], 0)
    assert sorted(tmp_path.iterdir()) == sorted([new.path, tmp_path / "notes.txt"])


def test_another_process_holds_an_entry_until_it_is_killed(tmp_path):
    entry, pipe = make(tmp_path, "a", 9), subprocess.PIPE
    with subprocess.Popen([sys.executable, "-c", HOLDER, tmp_path, key_of("a")], stdin=pipe, stdout=pipe) as holder:
        holder.stdout.readline()
        trim([tmp_path], 0)
        assert entry.path.exists()
        holder.kill()
    trim([tmp_path], 0)
    assert not list(tmp_path.iterdir())


def test_what_a_killed_writer_left_goes_even_if_its_key_is_in_use(tmp_path):
    entry = make(tmp_path, "a")
    writing = entry.writing()
    age(writing.__enter__(), 25)
    trim([tmp_path], 1e9)
    assert list(tmp_path.iterdir()) == [entry.path]
