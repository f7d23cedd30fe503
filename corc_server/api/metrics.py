"""Prometheus metrics."""

import asyncio
from collections import Counter
from collections.abc import Iterator

import prometheus_client
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from corc_core.errors import ServiceError
from corc_core.jobs.status import JobState
from corc_core.protocol.transport import split_address
from corc_server.api.job_service import JobService
from corc_server.jobs.registry import Registry

COUNTERS = {
    "slices": "Slices whose routes were taken",
    "failed_slices": "Slices whose solver crashed",
    "stale_reports": "Reports refused as late",
    "invalid_reports": "Reports refused as wrong",
}


class ServerCollector(Collector):
    def __init__(self, registry: Registry, service: JobService) -> None:
        self._registry, self._service, self._loop = registry, service, asyncio.get_running_loop()

    def collect(self) -> list[Metric]:
        """Called in the HTTP thread, while the state belongs to the event loop."""

        async def read() -> list[Metric]:
            return list(self._metrics())

        return asyncio.run_coroutine_threadsafe(read(), self._loop).result(timeout=10)

    def _metrics(self) -> Iterator[Metric]:
        states = Counter(status.state for status in self._registry.statuses())
        jobs = GaugeMetricFamily("corc_jobs", "Jobs in each state", labels=["state"])
        for state in JobState:
            jobs.add_metric([state], states[state])
        yield jobs
        dispatcher = self._registry.dispatcher
        workers = list(dispatcher.pool)
        yield GaugeMetricFamily("corc_workers", "Connected workers", len(workers))
        yield GaugeMetricFamily("corc_solver_processes", "Their solver processes", dispatcher.processes)
        yield GaugeMetricFamily("corc_busy_processes", "Those with a slice", sum(len(w.slices) for w in workers))
        yield GaugeMetricFamily("corc_watchers", "Open Watch streams", self._service.watchers)
        for name, text in COUNTERS.items():
            yield CounterMetricFamily(f"corc_{name}", text, dispatcher.counts[name])


def serve_metrics(address: str, registry: Registry, service: JobService) -> int:
    """Returns the port."""
    collectors = prometheus_client.CollectorRegistry()
    prometheus_client.ProcessCollector(registry=collectors)
    collectors.register(ServerCollector(registry, service))
    host, port = split_address(address)
    try:
        return prometheus_client.start_http_server(port, host, collectors)[0].server_port
    except OSError as error:
        raise ServiceError(f"cannot serve metrics on {address}: {error.strerror}") from None
