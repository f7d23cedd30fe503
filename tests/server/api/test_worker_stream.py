"""What is slow to do stays off the event loop."""

import asyncio
import threading
import tracemalloc
from types import SimpleNamespace

import numpy as np
import pytest

import corc
from corc_core.jobs.request import JobRequest
from corc_core.protocol.codecs import work as codec
from corc_core.protocol.codecs.tables import TablesIn
from corc_core.protocol.messages import Report
from corc_core.stubs import workers_pb2 as wire
from corc_server.api.worker_stream import StreamInbox, StreamOutbox
from corc_server.jobs.registry import Limits, Registry
from corc_server.jobs.store import Store
from corc_server.partitions import ledger
from tests.support import scattered


async def registry_running(instance):
    registry = Registry(Store(None), Limits(), 1)
    job = await registry.submit(JobRequest(instance, corc.Method(time_limit=3600, partitioner="grid", partitions=1)))
    while not registry.status(job).partitions:
        await asyncio.sleep(0.01)
    return registry.dispatcher


async def first_slice(outbox):
    """As a worker would put it together, and the size of the largest message."""
    messages, tables = asyncio.Queue(), TablesIn()
    writing, largest = asyncio.create_task(outbox.write(SimpleNamespace(write=messages.put))), 0
    while not (message := await messages.get()).HasField("slice"):
        tables.add(message.table_piece)
        largest = max(largest, message.ByteSize())
    writing.cancel()
    return codec.decode_slice(message.slice, tables), max(largest, message.ByteSize())


@pytest.mark.parametrize("tables", [["matrix"], ["duration_matrix"], ["matrix", "duration_matrix"]])
def test_a_large_matrix_is_never_cut_or_sent_whole(tables):
    random = np.random.default_rng(0)
    given = {name: random.integers(1, 999, (1001, 1001)).astype(float) for name in tables}
    instance = corc.Instance.from_arrays(demands=[0] + [1] * 1000, capacity=500, xy=random.random((1001, 2)), **given)

    async def scenario():
        dispatcher, outbox = await registry_running(instance), StreamOutbox()
        dispatcher.connect("worker", 1, outbox)
        tracemalloc.start()
        dispatcher.pool_changed()
        allocated = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        (lease,) = dispatcher.runs[0].ledger.leases.values()
        return allocated, np.append(0, lease.start.customers), *await first_slice(outbox)

    allocated, rows, work, largest = asyncio.run(scenario())
    assert max(allocated, largest) < instance.matrix.nbytes / 6
    for name, table in given.items():
        assert np.array_equal(getattr(work.problem.travel, name), table[np.ix_(rows, rows)])


@pytest.mark.parametrize(("error", "counted"), [(None, {"slices": 1}), (corc.ServiceError("no answer"), {})])
def test_a_report_with_a_clock_is_checked_in_a_thread_and_outlives_its_stream(monkeypatch, error, counted):
    measure, threads = ledger.measure, []

    def watched(*arguments):
        threads.append(threading.current_thread())
        if error:
            raise error
        return measure(*arguments)

    async def scenario():
        dispatcher, outbox = await registry_running(scattered(5, service_durations=3)), StreamOutbox()
        worker = dispatcher.connect("worker", 1, outbox)
        dispatcher.pool_changed()
        work, _ = await first_slice(outbox)
        monkeypatch.setattr(ledger, "measure", watched)

        async def requests():
            yield wire.WorkRequest(
                report=codec.encode_report(Report(work.job_id, work.lease, work.version, work.routes))
            )

        await StreamInbox(dispatcher, worker, outbox).read(requests())
        return dispatcher.counts, len(dispatcher.runs)

    assert asyncio.run(scenario()) == (counted, 0 if error else 1)
    assert threads
    assert threading.main_thread() not in threads
