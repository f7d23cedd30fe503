"""A worker's life: start the solvers, then stay connected until told to stop."""

import asyncio
import contextlib
import logging
import random

import grpc

from corc_core.errors import ServiceError
from corc_core.protocol.transport import Endpoint
from corc_core.runtime.process import stop_requests
from corc_core.stubs.workers_pb2_grpc import WorkerServiceStub
from corc_worker.connection.maps import Maps
from corc_worker.connection.session import HAND_BACK_SECONDS, Session
from corc_worker.processes.solver_pool import SolverPool

log = logging.getLogger(__name__)
FIRST_RETRY_SECONDS, LONGEST_RETRY_SECONDS = 0.2, 4.0
# Trying again cannot mend these.
FINAL = (
    grpc.StatusCode.UNAUTHENTICATED,
    grpc.StatusCode.PERMISSION_DENIED,
    grpc.StatusCode.FAILED_PRECONDITION,
    grpc.StatusCode.UNIMPLEMENTED,
)


async def work(endpoint: Endpoint, name: str, solvers: SolverPool, *, with_parent: bool) -> None:
    stop = stop_requests(with_parent=with_parent)
    starting, stopping = asyncio.create_task(solvers.start()), asyncio.create_task(stop.wait())
    try:
        await asyncio.wait([starting, stopping], return_when=asyncio.FIRST_COMPLETED)
        if not stop.is_set():
            starting.result()
            serving = asyncio.create_task(_stay_connected(endpoint, name, solvers, stop))
            await asyncio.wait([serving, stopping], return_when=asyncio.FIRST_COMPLETED)
            await asyncio.wait([serving], timeout=0 if with_parent else HAND_BACK_SECONDS + 1)
            if serving.done():
                serving.result()
    finally:
        starting.cancel()
        await solvers.close()


async def _stay_connected(endpoint: Endpoint, name: str, solvers: SolverPool, stop: asyncio.Event) -> None:
    delay, last_complaint = FIRST_RETRY_SECONDS, ""
    while not stop.is_set():
        async with endpoint.channel(grpc.aio) as channel:
            stub = WorkerServiceStub(channel)
            session = Session(stub.Work(metadata=endpoint.metadata), name, solvers, Maps(stub, endpoint.metadata))
            try:
                await session.run(stop)
                complaint = "the server ended the stream"
            except TimeoutError:
                complaint = "the server is silent"
            except grpc.aio.AioRpcError as error:
                complaint = error.details() or error.code().name
                if error.code() in FINAL:
                    raise ServiceError(f"the server at {endpoint.address} refused this worker: {complaint}") from None
        if session.worker:
            delay, last_complaint = FIRST_RETRY_SECONDS, ""
        if complaint != last_complaint and not stop.is_set():
            log.warning("no connection to %s, trying again: %s", endpoint.address, complaint)
        with contextlib.suppress(TimeoutError):
            await asyncio.wait_for(stop.wait(), delay * random.uniform(0.5, 1))
        delay, last_complaint = min(2 * delay, LONGEST_RETRY_SECONDS), complaint
