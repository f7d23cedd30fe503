"""One worker's stream, in both directions."""

import asyncio
from collections.abc import AsyncIterator, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache
from typing import Any

import grpc

from corc_core.errors import CorcError
from corc_core.model.method import Method
from corc_core.protocol.codecs import work as codec
from corc_core.protocol.codecs.instances import encode_roads
from corc_core.protocol.codecs.jobs import encode_method
from corc_core.protocol.codecs.tables import TablesOut
from corc_core.protocol.messages import Advert, Report, Slice
from corc_core.stubs import workers_pb2 as wire
from corc_core.travel.roads.source import Roads
from corc_server.partitions.ledger import InvalidReportError, Lease, verified
from corc_server.pool.dispatcher import Dispatcher
from corc_server.pool.workers import Worker

Context = grpc.aio.ServicerContext[Any, Any]
LONGEST_ROUND_TRIP = 1.0
# Threads of their own, since a check may wait for a road server.
CHECKERS = ThreadPoolExecutor(8, "checking")
# Every worker hears the same adverts.
encode_advert = lru_cache(maxsize=4096)(codec.encode_advert)


class StreamOutbox:
    """Messages wait here in order, and a slice's tables are cut only as the stream takes them."""

    def __init__(self) -> None:
        self.ending: asyncio.Future[tuple[grpc.StatusCode, str]] = asyncio.get_running_loop().create_future()
        self._queue: asyncio.Queue[Iterable[wire.WorkResponse]] = asyncio.Queue()

    def send(self, **message: Any) -> None:
        self._queue.put_nowait([wire.WorkResponse(**message)])

    def open_job(self, job_id: str, method: Method, partition_size: int, roads: list[Roads]) -> None:
        opened = wire.JobOpened(
            job_id=job_id,
            method=encode_method(method),
            partition_size=partition_size,
            roads=map(encode_roads, roads),
        )
        self.send(job_opened=opened)

    def cut_short(self, job_id: str) -> None:
        self.send(cut_short=wire.CutShort(job_id=job_id))

    def close_job(self, job_id: str) -> None:
        self.send(job_closed=wire.JobClosed(job_id=job_id))

    def send_adverts(self, job_id: str, adverts: list[Advert], retired: list[int]) -> None:
        self.send(adverts=wire.Adverts(job_id=job_id, adverts=map(encode_advert, adverts), retired=retired))

    def send_slice(self, work: Slice) -> None:
        tables = TablesOut()
        message = wire.WorkResponse(slice=codec.encode_slice(work, tables))
        self._queue.put_nowait(_after_its_tables(message, tables))

    def hang_up(self, reason: str, code: grpc.StatusCode = grpc.StatusCode.UNAVAILABLE) -> None:
        if not self.ending.done():
            self.ending.set_result((code, reason))

    async def write(self, context: Context) -> None:
        """Until the stream breaks."""
        try:
            while True:
                for message in await self._queue.get():
                    await context.write(message)
        except (grpc.aio.BaseError, grpc.aio.InternalError):
            self.hang_up("connection lost")


def _after_its_tables(message: wire.WorkResponse, tables: TablesOut) -> Iterator[wire.WorkResponse]:
    yield from (wire.WorkResponse(table_piece=piece) for piece in tables.pieces())
    yield message


class StreamInbox:
    """Passes what a worker says to the dispatcher."""

    def __init__(self, dispatcher: Dispatcher, worker: Worker, outbox: StreamOutbox) -> None:
        self._dispatcher, self._worker, self._outbox = dispatcher, worker, outbox

    async def read(self, requests: AsyncIterator[wire.WorkRequest]) -> None:
        """Until the stream ends, and its last report is checked."""
        async with asyncio.TaskGroup() as checks:
            async for request in requests:
                if self._worker not in self._dispatcher.pool:
                    return
                self._dispatcher.pool.heard_from(self._worker)
                try:
                    self._handle(request, checks)
                except (InvalidReportError, ValueError) as error:
                    return self._refuse(error)

    def _handle(self, request: wire.WorkRequest, checks: asyncio.TaskGroup) -> None:
        dispatcher, worker, outbox = self._dispatcher, self._worker, self._outbox
        match request.WhichOneof("message"):
            case "heartbeat":
                round_trip = request.heartbeat.round_trip_seconds
                worker.round_trip = min(round_trip, LONGEST_ROUND_TRIP) if round_trip > 0 else 0.0
                outbox.send(heartbeat=request.heartbeat)
            case "report":
                report = codec.decode_report(request.report)
                lease = dispatcher.lease_of(worker, report)
                if lease and lease.problem.timed:  # Walking a day, or finding roads, is too slow for the event loop.
                    checks.create_task(self._check_in_thread(report, lease))
                else:
                    dispatcher.report(worker, report)
            case "map_ready":
                worker.lacking_maps.discard(request.map_ready.job_id)
                dispatcher.dispatch()
            case "proposal":
                job_id, proposal = request.proposal.job_id, codec.decode_proposal(request.proposal)
                refusal = dispatcher.propose(worker, job_id, proposal)
                outbox.send(verdict=wire.Verdict(job_id=job_id, proposer=proposal.proposer, refusal=refusal))
            case "slice_failed":
                failed = request.slice_failed
                dispatcher.slice_failed(worker, failed.job_id, failed.lease, failed.reason[:1000])
            case "leaving":
                dispatcher.pool.let_leave(worker)

    async def _check_in_thread(self, report: Report, lease: Lease) -> None:
        try:
            holding = await asyncio.wrap_future(CHECKERS.submit(verified, lease, report.routes))
        except InvalidReportError as error:
            self._refuse(error)
        except Exception as error:
            self._dispatcher.fail(
                report.job_id, str(error) if isinstance(error, CorcError) else f"internal error: {error!r}"
            )
            self._dispatcher.report(self._worker, report)  # Frees its process.
        else:
            self._dispatcher.report(self._worker, report, holding)

    def _refuse(self, error: Exception) -> None:
        self._dispatcher.counts["invalid_reports"] += 1
        self._outbox.hang_up(f"refused: {error}", grpc.StatusCode.INVALID_ARGUMENT)
