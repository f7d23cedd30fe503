import asyncio
import random
import shutil
import sqlite3
from pathlib import Path

import pytest

from corc_core.database import StoreError
from corc_server.jobs import store
from corc_server.jobs.store import Store, StoredJob
from tests.small_disk import run_on_small_disk

JOB = StoredJob("a", "key", "digest", b"status")


def test_a_later_release_migrates_what_an_earlier_one_stored(tmp_path, monkeypatch):
    first = Store(tmp_path)
    asyncio.run(first.add(JOB, [b"one", b"two"]))
    first.close()
    monkeypatch.setattr(store, "MIGRATIONS", [*store.MIGRATIONS, "ALTER TABLE jobs ADD COLUMN owner TEXT"])
    later = Store(tmp_path)
    assert (asyncio.run(later.jobs()), asyncio.run(later.request_pieces("a"))) == ([JOB], [b"one", b"two"])
    later.close()
    assert sqlite3.connect(tmp_path / "jobs.sqlite").execute("SELECT owner FROM jobs").fetchall() == [(None,)]
    monkeypatch.undo()
    with pytest.raises(StoreError, match="newer CoRC"):
        Store(tmp_path)


def test_deleting_leaves_nothing_and_a_late_save_brings_nothing_back(tmp_path):
    jobs = Store(tmp_path)
    asyncio.run(jobs.add(JOB, [b"one"]))
    asyncio.run(jobs.save("a", b"status", b"plan"))
    asyncio.run(jobs.delete("a"))
    asyncio.run(jobs.save("a", b"status", b"plan"))
    assert [asyncio.run(query) for query in (jobs.jobs(), jobs.request_pieces("a"), jobs.plan("a"))] == [[], [], None]


def test_commits_outlast_a_power_cut(tmp_path):
    extra = 3
    assert Store(tmp_path)._db.execute("PRAGMA synchronous").fetchone() == (extra,)


def test_a_backup_that_is_reading_holds_nothing_up(tmp_path):
    jobs, backup = Store(tmp_path), sqlite3.connect(tmp_path / "jobs.sqlite")
    backup.execute("BEGIN")
    assert backup.execute("SELECT count(*) FROM jobs").fetchone() == (0,)
    asyncio.run(jobs.add(JOB, [b"one"]))
    asyncio.run(jobs.save("a", b"status", b"plan"))
    assert asyncio.run(jobs.plan("a")) == b"plan"
    asyncio.run(jobs.delete("a"))
    assert backup.execute("SELECT count(*) FROM jobs").fetchone() == (0,)


def test_the_one_file_holds_every_job_and_is_private_in_an_open_folder(tmp_path):
    tmp_path.chmod(0o755)
    (tmp_path / "jobs.sqlite").touch(0o644)
    jobs = Store(tmp_path)
    asyncio.run(jobs.add(JOB, [b"one"]))
    asyncio.run(jobs.jobs())
    assert {path.stat().st_mode & 0o077 for path in (*tmp_path.glob("jobs.*"), tmp_path / "maps")} == {0}
    copy = shutil.copy(tmp_path / "jobs.sqlite", tmp_path / "copy")
    assert sqlite3.connect(copy).execute("SELECT id FROM jobs").fetchall() == [("a",)]


def test_no_byte_of_a_deleted_job_stays_in_the_state_directory(tmp_path):
    async def write_and_delete():
        generator, jobs = random.Random(1), Store(tmp_path)
        job_ids = [f"job-{index:03}" for index in range(40)]
        for job_id in job_ids:
            await jobs.add(
                StoredJob(job_id, "", "", b""), [f"request of {job_id} ".encode() * generator.randrange(900)]
            )
        for job_id in generator.choices(job_ids, k=200):
            await jobs.save(job_id, b"", f"plan of {job_id} ".encode() * generator.randrange(900))
        for job_id in job_ids[::2]:
            await jobs.delete(job_id)
        return job_ids

    job_ids = asyncio.run(write_and_delete())
    content = b"".join(path.read_bytes() for path in tmp_path.glob("jobs.sqlite*"))
    assert [job_id for job_id in job_ids if f"of {job_id}".encode() in content] == job_ids[1::2]


def test_deleting_frees_room_on_a_full_disk(tmp_path):
    done = run_on_small_disk(Path(__file__).with_name("full_disk_scenario.py"), tmp_path)
    assert (done.stdout.split(), done.stderr) == (["20", "20", "c"], "")
