"""One stream to the server, from Hello until either side ends it."""

import asyncio
import contextlib
import logging
import time
from collections import deque
from dataclasses import replace
from functools import partial
from typing import Any

import grpc

from corc_core.protocol.codecs import work as codec
from corc_core.protocol.codecs.instances import decode_roads
from corc_core.protocol.codecs.jobs import decode_method
from corc_core.protocol.codecs.tables import TablesIn
from corc_core.protocol.messages import HEARTBEAT_SECONDS, PROTOCOL_VERSION, SILENCE_SECONDS, Proposal, Slice
from corc_core.stubs import workers_pb2 as wire
from corc_core.travel.roads.source import Roads
from corc_worker.agents.agents import Agents
from corc_worker.connection.maps import Maps
from corc_worker.processes.solver_pool import SolverFailedError, SolverPool

log = logging.getLogger(__name__)
HAND_BACK_SECONDS = 5.0
# Longer than the server's patience: a large slice on a slow line holds up the echoes behind it.
SERVER_SILENCE_SECONDS = 3 * SILENCE_SECONDS


class Session:
    def __init__(self, call: Any, name: str, solvers: SolverPool, maps: Maps | None = None) -> None:
        self.worker = 0  # until welcomed
        self._call, self._solvers, self._maps = call, solvers, maps
        self._roads: dict[str, list[Roads]] = {}  # by job; each keeps its map in the cache
        self._fetching: set[asyncio.Task[None]] = set()
        self._outbox: asyncio.Queue[wire.WorkRequest | None] = asyncio.Queue()
        self._jobs: dict[str, Agents] = {}
        self._verdicts: deque[asyncio.Future[str]] = deque()
        self._slices: set[asyncio.Task[None]] = set()
        self._round_trips: deque[float] = deque(maxlen=5)
        self._leaving = False
        self._tables = TablesIn()
        self._send(hello=wire.Hello(protocol_version=PROTOCOL_VERSION, name=name, processes=solvers.size))

    async def run(self, stop: asyncio.Event) -> None:
        """Raises `grpc.aio.AioRpcError` or `TimeoutError` if the stream breaks."""
        helpers = [asyncio.create_task(each) for each in (self._write(), self._beat(), self._leave_on(stop))]
        try:
            while (response := await asyncio.wait_for(self._call.read(), SERVER_SILENCE_SECONDS)) != grpc.aio.EOF:
                self._handle(response)
        finally:
            for task in (*helpers, *self._fetching):
                task.cancel()
            for agents in self._jobs.values():
                agents.close()
            self._jobs.clear()
            self._call.cancel()
            self._solvers.cut_short()

    def _handle(self, response: wire.WorkResponse) -> None:
        match response.WhichOneof("message"):
            case "welcome":
                self.worker = response.welcome.worker
                log.info("connected, with %d solver process(es)", self._solvers.size)
            case "heartbeat":
                self._round_trips.append(time.monotonic() - response.heartbeat.sent_at)
            case "job_opened":
                opened = response.job_opened
                send = partial(self._propose, opened.job_id)
                self._jobs[opened.job_id] = Agents(
                    self.worker, decode_method(opened.method), opened.partition_size, send
                )
                log.info("job %s opened", opened.job_id)
                if roads := [decode_roads(each) for each in opened.roads if each.map_key]:
                    self._roads[opened.job_id] = roads
                    self._fetching.add(task := asyncio.create_task(self._get_map(opened.job_id, roads)))
                    task.add_done_callback(self._fetching.discard)
            case "adverts":
                news = response.adverts
                self._jobs[news.job_id].hear([codec.decode_advert(advert) for advert in news.adverts], news.retired)
            case "table_piece" if not self._leaving:
                self._tables.add(response.table_piece)
            case "slice" if not self._leaving:
                work, self._tables = codec.decode_slice(response.slice, self._tables), TablesIn()
                self._jobs[work.job_id].before_slice(work)
                self._slices.add(task := asyncio.create_task(self._solve(work)))
                task.add_done_callback(self._slices.discard)
            case "verdict":
                if not (verdict := self._verdicts.popleft()).done():
                    verdict.set_result(response.verdict.refusal)
            case "cut_short":
                self._solvers.cut_short(response.cut_short.job_id)
            case "job_closed":
                self._jobs.pop(response.job_closed.job_id).close()
                self._roads.pop(response.job_closed.job_id, None)
                self._solvers.cut_short(response.job_closed.job_id)
                log.info("job %s closed", response.job_closed.job_id)

    async def _get_map(self, job_id: str, roads: list[Roads]) -> None:
        if self._maps:
            for each in roads:
                await self._maps.obtain(each)
        self._send(map_ready=wire.MapReady(job_id=job_id))

    async def _solve(self, work: Slice) -> None:
        report, reason = None, "the job has ended"
        try:
            report = await self._solvers.solve(work) if work.job_id in self._jobs else None
        except SolverFailedError as error:
            log.warning("job %s, partition %d: %s", work.job_id, work.partition, error)
            reason = str(error)
        proposal = self._jobs[work.job_id].after_slice(work, report) if work.job_id in self._jobs else None
        if report:
            self._send(report=codec.encode_report(replace(report, proposal=proposal)))
        else:
            self._send(slice_failed=wire.SliceFailed(job_id=work.job_id, lease=work.lease, reason=reason))

    async def _propose(self, job_id: str, proposal: Proposal) -> str:
        """Verdicts come back in the order of the proposals."""
        self._verdicts.append(verdict := asyncio.get_running_loop().create_future())
        self._send(proposal=codec.encode_proposal(job_id, proposal))
        return await verdict

    def _send(self, **message: Any) -> None:
        self._outbox.put_nowait(wire.WorkRequest(**message))

    async def _write(self) -> None:
        # A broken stream is noticed, with its reason, by the reader.
        with contextlib.suppress(grpc.aio.AioRpcError, asyncio.InvalidStateError):
            while request := await self._outbox.get():
                await self._call.write(request)
            await self._call.done_writing()

    async def _beat(self) -> None:
        while True:
            round_trip = min(self._round_trips, default=0.0)
            self._send(heartbeat=wire.Heartbeat(sent_at=time.monotonic(), round_trip_seconds=round_trip))
            await asyncio.sleep(HEARTBEAT_SECONDS)

    async def _leave_on(self, stop: asyncio.Event) -> None:
        """Report the slices in hand as they stand, so that no work is lost."""
        await stop.wait()
        self._leaving = True
        self._send(leaving=wire.Leaving())
        self._solvers.cut_short()
        if self._slices:
            await asyncio.wait(self._slices, timeout=HAND_BACK_SECONDS)
        self._outbox.put_nowait(None)
