"""A private server here, with its workers placed by an existing Ray cluster."""

import logging
import os
import signal
import socket
import warnings
from collections import Counter
from collections.abc import Callable
from typing import Any

from corc_client.clusters.local import WORKER_RESTARTS, LocalCluster
from corc_client.clusters.programs import Standby
from corc_core.errors import InputError, ServiceError
from corc_core.protocol.transport import split_address

# A worker that ends sooner than this has failed to start.
START_SECONDS = 60.0


class RayCluster(LocalCluster):
    def __init__(self, ray_address: str, processes: int | None) -> None:
        try:
            import ray
        except ImportError:
            raise InputError('--ray needs Ray: install CoRC with its extra, as in pip install ".[ray]"') from None
        self._ray = ray
        self._ours = not ray.is_initialized()
        self._tasks: list[Any] = []
        self._false_starts: Counter[str] = Counter()
        self._unfit: dict[str, str] = {}  # why, by node
        if self._ours:
            _check_reachable(ray_address)
            os.environ.setdefault("RAY_USAGE_STATS_ENABLED", "0")
            on_terminate = signal.getsignal(signal.SIGTERM)
            try:
                ray.init(address=ray_address, log_to_driver=False, logging_level=logging.ERROR)
            except (OSError, RuntimeError, ValueError) as error:  # Another Ray or Python version is a RuntimeError.
                ray.shutdown()
                raise ServiceError(f"cannot join the Ray cluster at {ray_address}: {error}") from None
            if signal.getsignal(signal.SIGTERM) != on_terminate:
                signal.signal(signal.SIGTERM, on_terminate)  # Ray's own handler would exit without the plan.
        cores = max(int(ray.cluster_resources().get("CPU", 1)), 1)
        super().__init__(processes or cores, ray.util.get_node_ip_address(), Standby(with_worker=False))

    def start_workers(self) -> None:
        self._tasks = [self._place() for _ in range(self.processes)]

    def keep_workers_running(self) -> str:
        """Ray replaces the workers of a lost node. Those that end are placed anew, away from nodes that fail them."""
        ended, self._tasks = self._ray.wait(self._tasks, num_returns=len(self._tasks), timeout=0)
        if not ended:
            return ""
        cores = {node["NodeID"]: node["Resources"].get("CPU", 0) for node in self._ray.nodes() if node["Alive"]}
        for task in ended:
            try:
                node, host, cause, seconds = self._ray.get(task)
            except self._ray.exceptions.RayError as error:
                return f"Ray cannot run a worker: {error}"
            self._false_starts[node] += seconds is not None and seconds < START_SECONDS
            hopeless = seconds is None or self._false_starts[node] > WORKER_RESTARTS * cores.get(node, 1)
            if hopeless and node not in self._unfit:
                self._unfit[node] = f"on the node {host}, {cause}"
                warnings.warn(f"a Ray node is left out: {self._unfit[node]}", stacklevel=2)
        if self._unfit and all(node in self._unfit for node, count in cores.items() if count):
            return f"no Ray node can run a worker: {next(iter(self._unfit.values()))}"
        self._tasks += [self._place() for _ in ended]
        return ""

    def _place(self) -> Any:
        away = {"label_selector": {"ray.io/node-id": f"!in({','.join(self._unfit)})"}} if self._unfit else {}
        return self._ray.remote(num_cpus=1, max_retries=-1, **away)(_worker_task()).remote(self.address, self.token)

    def close(self) -> None:
        for task in self._tasks:
            self._ray.cancel(task, force=True)
        if self._ours:
            self._ray.shutdown()
        super().close()


def _worker_task() -> Callable[[str, str], tuple[str, str, str, float | None]]:
    """Ray sends an inner function whole, so it runs even on a node that cannot import this module."""

    def run_worker(address: str, token: str) -> tuple[str, str, str, float | None]:
        """Returns its node's id and address, why the worker ended, and after how many seconds if it started."""
        import sys
        import time

        import ray

        node = ray.get_runtime_context().get_node_id(), ray.util.get_node_ip_address()
        try:
            from corc_client.clusters.programs import end_programs, ending, start_program
        except ImportError as error:
            return *node, f"this release of CoRC must be installed for {sys.executable} ({error})", None
        began = time.monotonic()
        worker = start_program("corc_worker", f"--connect={address}", "--processes=1", "--private", token=token)
        try:
            return *node, f"the worker keeps ending: it {ending(worker.wait())}", time.monotonic() - began
        finally:
            end_programs(worker)

    return run_worker


def _check_reachable(address: str) -> None:
    """Ray itself would go on trying for many minutes."""
    if address.startswith("ray://"):
        raise InputError("--ray takes the head node's HOST:PORT, or auto, on a machine of the cluster; not ray://")
    if address != "auto":
        try:
            socket.create_connection(split_address(address), timeout=4).close()
        except OSError as error:
            raise ServiceError(f"cannot reach a Ray cluster at {address}: {error}") from None
