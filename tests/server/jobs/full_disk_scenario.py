"""Run by test_store.py, on a small disk of its own."""

import asyncio
import contextlib
import shutil
import sys
from pathlib import Path

from corc_core.database import StoreError
from corc_server.jobs.store import Store, StoredJob
from tests.small_disk import fill_disk


async def main(disk):
    store, pieces = Store(disk / "state"), [b"x" * 2**20] * 20
    for name in "abc":
        await store.add(StoredJob(name, "", "", b""), pieces)
    await store.jobs()  # By then the log has been emptied.
    fill_disk(disk)
    with contextlib.suppress(StoreError):
        await store.add(StoredJob("refused", "", "", b""), pieces)
    await store.delete("a")
    print(shutil.disk_usage(disk).free >> 20)
    fill_disk(disk)
    store.close()
    store = Store(disk / "state")
    await store.delete("b")
    print(shutil.disk_usage(disk).free >> 20, *(job.id for job in await store.jobs()))
    assert await store.request_pieces("c") == pieces


asyncio.run(main(Path(sys.argv[1])))
