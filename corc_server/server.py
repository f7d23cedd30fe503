"""Wires the server together and runs it."""

import asyncio
import gc
import logging
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import grpc
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection

from corc_core.errors import ServiceError
from corc_core.protocol.transport import KEEPALIVE, MAX_REQUEST_BYTES, is_loopback
from corc_core.runtime.process import stop_requests
from corc_core.stubs import app_days_pb2_grpc, dispatches_pb2_grpc, jobs_pb2_grpc, workers_pb2_grpc
from corc_server.api.app_day_service import AppDayService
from corc_server.api.dispatch_service import DispatchService
from corc_server.api.guard import TokenCheck
from corc_server.api.job_service import JobService
from corc_server.api.tokens import Tokens
from corc_server.api.worker_service import WorkerService
from corc_server.dispatches.day_store import DayStore
from corc_server.dispatches.registry import DispatchRegistry
from corc_server.jobs.registry import Limits, Registry
from corc_server.jobs.road_access import RoadAccess
from corc_server.jobs.store import Store
from corc_server.runs.preparation import load_construction

log = logging.getLogger(__name__)
SERVICES = ("corc.v1.JobService", "corc.v1.DispatchService", "corc.v1.WorkerService")
# Answering one call takes the interpreter's lock many times, and each time it waits this long for a busy thread.
SWITCH_SECONDS = 0.0005
# A loaded dispatch has millions of objects, and each full collection pauses the event loop to scan them all.
GC_THRESHOLDS = (50_000, 10, 100)
# asyncio's default, 4 more than the cores, lets a few long calls occupy every thread while events wait.
THREAD_COUNT = 32
OPTIONS = [
    *KEEPALIVE,
    ("grpc.http2.min_ping_interval_without_data_ms", 5_000),
    ("grpc.max_receive_message_length", MAX_REQUEST_BYTES),
    ("grpc.so_reuseport", 0),  # Or two servers would share a port in silence.
]


@dataclass(frozen=True)
class Settings:
    listen: str
    state_dir: Path | None  # None for the private server of one `corc solve`
    tokens: Tokens
    tls: grpc.ServerCredentials | None
    limits: Limits
    metrics: str | None
    expected_processes: int
    allowed_osrm: tuple[str, ...] | None = ()  # None allows any
    with_parent: bool = False  # whether it ends with the program that started it


async def serve(settings: Settings) -> None:
    sys.setswitchinterval(SWITCH_SECONDS)
    gc.set_threshold(*GC_THRESHOLDS)
    asyncio.get_running_loop().set_default_executor(ThreadPoolExecutor(THREAD_COUNT))
    stop = stop_requests(with_parent=settings.with_parent)
    store = Store(settings.state_dir)
    roads = RoadAccess(settings.state_dir, settings.allowed_osrm)
    dispatches = DispatchRegistry(store, roads, settings.limits)
    registry = Registry(
        store, settings.limits, settings.expected_processes, roads=roads, list_other_map_keys=dispatches.list_map_keys
    )
    server = grpc.aio.server(options=OPTIONS, interceptors=[TokenCheck(settings.tokens)])
    jobs, health_service = JobService(registry, settings.tokens), health.aio.HealthServicer()
    jobs_pb2_grpc.add_JobServiceServicer_to_server(jobs, server)
    dispatch_service = DispatchService(dispatches, registry, settings.tokens, jobs.uploads)
    dispatches_pb2_grpc.add_DispatchServiceServicer_to_server(dispatch_service, server)
    app_days = AppDayService(DayStore(store), dispatches, registry, settings.tokens, jobs.uploads)
    app_days_pb2_grpc.add_AppDayServiceServicer_to_server(app_days, server)
    workers_pb2_grpc.add_WorkerServiceServicer_to_server(WorkerService(registry), server)
    health_pb2_grpc.add_HealthServicer_to_server(health_service, server)
    reflection.enable_server_reflection((*SERVICES, health.SERVICE_NAME, reflection.SERVICE_NAME), server)
    for name in SERVICES:
        await health_service.set(name, health_pb2.HealthCheckResponse.SERVING)
    address = _bind(server, settings)
    if settings.metrics:
        from corc_server.api.metrics import serve_metrics

        log.info("metrics on port %d", serve_metrics(settings.metrics, registry, jobs))
    await registry.restore()
    await dispatches.restore()
    await server.start()
    print(f"listening on {address}", flush=True)
    if not is_loopback(address) and settings.tls is None and settings.state_dir:
        log.warning("without --tls-cert, the token and the jobs cross the network in the clear")
    if settings.state_dir:
        threading.Thread(target=load_construction, daemon=True).start()

    serving = [asyncio.create_task(registry.serve()), asyncio.create_task(dispatches.serve())]
    await asyncio.wait([*serving, asyncio.create_task(stop.wait())], return_when=asyncio.FIRST_COMPLETED)
    for task in serving:
        if task.done():
            task.result()
        task.cancel()
    log.info("stopping; unfinished jobs go on at the next start")
    registry.stopping = True
    await server.stop(None)
    await app_days.close()
    await registry.save_running_jobs()
    store.close()


def _bind(server: grpc.aio.Server, settings: Settings) -> str:
    try:
        tls = settings.tls
        port = server.add_secure_port(settings.listen, tls) if tls else server.add_insecure_port(settings.listen)
    except RuntimeError:
        raise ServiceError(f"cannot listen on {settings.listen}: it is in use, or not this machine's") from None
    return f"{settings.listen.rpartition(':')[0]}:{port}"
