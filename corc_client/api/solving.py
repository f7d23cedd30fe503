"""Solve one instance from start to finish, here or on a server."""

import contextlib
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypedDict, Unpack

from corc_client.api.checkpoints import Checkpoints
from corc_client.api.keeping import keep_plan, whereabouts
from corc_client.api.overwriting import protecting_plans
from corc_client.clusters.kept import kept_cluster
from corc_client.clusters.local import LocalCluster, compile_solver, needs_compiling, needs_rarer_kernels
from corc_client.clusters.on_ray import RayCluster
from corc_client.connection.arguments import Initial, checked_arguments
from corc_client.connection.client import Client
from corc_client.connection.errors import JobFailedError
from corc_client.inputs.files.faults import bad_option
from corc_core.errors import InputError, ServiceError
from corc_core.jobs.plan import Plan
from corc_core.jobs.status import JobStatus
from corc_core.model.instance import Instance
from corc_core.model.method import Method
from corc_core.model.routes import Routes
from corc_core.runtime.cores import usable_cores

Progress = Callable[[JobStatus], object]
# Customers. After a larger job the processes hold much memory, and starting anew counts for little.
MOST_KEPT_FOR = 20_000


class MethodOptions(TypedDict, total=False):
    """The fields of `Method`."""

    preset: str
    time_limit: float | None
    stop_when_full: bool
    seed: int
    solver: str | None
    policy: str | None
    partitioner: str | None
    mode: str
    advert_wait: float | None
    proposal_wait: float | None
    partitions: int | None
    starve: float
    neighbours: int | None
    iterations: int | None


@protecting_plans
def solve(
    instance: Instance,
    method: Method | None = None,
    *,
    initial: Initial = None,
    workers: int | None = None,
    connect: str | Client | None = None,
    ray: str | None = None,
    progress: Progress | None = None,
    **options: Unpack[MethodOptions],
) -> Plan:
    """Plan routes on `workers` private solver processes (by default the usable cores), a server, or a Ray cluster.

    `options` override the fields of `method`. `progress` is called a few times a second. Ctrl-C, or a notebook's
    stop button, ends the search and returns the best plan so far. If a hang-up, SIGTERM or an error in `progress`
    ends the program instead, that plan is kept in a file, whose name is shown.
    """
    routes = checked_arguments(instance, method, initial)
    method = replace(method or Method(), **options)
    rules, keep = needs_rarer_kernels(instance), instance.customers <= MOST_KEPT_FOR
    service = open_service(time.monotonic(), workers, connect, ray, rules=rules, keep=keep)
    with _postponing_death(private=connect is None) as dying:
        plan = None
        try:
            plan = solve_on(service, instance, method, routes, progress)
        except JobFailedError as error:
            plan = error.plan
            if connect is None and not dying and (kept := keep_plan(plan)):
                error.add_note(whereabouts(kept))
            raise
        finally:
            if dying and plan and (kept := keep_plan(plan)):
                with contextlib.suppress(OSError):
                    print(whereabouts(kept), file=sys.stderr, flush=True)
    return plan


def solve_on(
    service: contextlib.AbstractContextManager["Service"],
    instance: Instance,
    method: Method,
    initial: Routes | None,
    progress: Progress | None,
) -> Plan:
    """An interrupt or a fault that comes while the service closes does not cost the plan."""
    plan = None
    try:
        with service as opened:
            plan = opened.solve(instance, method, initial, progress)
    except (KeyboardInterrupt, ServiceError):
        if plan is None:
            raise
    return plan


@contextlib.contextmanager
def _postponing_death(*, private: bool) -> Iterator[list[int]]:
    """A signal that would end this process, and a private server with it, first ends the search as Ctrl-C does.

    The list then holds it, and it takes effect after the block. A program's own handlers are left alone.
    """
    heard: list[int] = []

    def hear(number: int, frame: object) -> None:
        heard.append(number)
        if len(heard) == 1:
            raise KeyboardInterrupt

    may = private and threading.current_thread() is threading.main_thread()
    fatal = [each for each in (signal.SIGHUP, signal.SIGTERM) if may and signal.getsignal(each) == signal.SIG_DFL]
    try:
        for number in fatal:
            signal.signal(number, hear)
        yield heard
    finally:
        for number in fatal:
            signal.signal(number, signal.SIG_DFL)
        if heard:
            signal.raise_signal(heard[0])


@dataclass(frozen=True)
class Service:
    client: Client
    cluster: LocalCluster | None = None
    started_at: float | None = None

    def solve(
        self, instance: Instance, method: Method, initial: Plan | Routes | None, progress: Progress | None
    ) -> Plan:
        job_id = self.client.submit(instance, method, initial=initial, started_at=self.started_at)
        fetch = partial(self.client.result, job_id, instance=instance)
        checkpoints = Checkpoints(fetch)
        try:
            self._follow(job_id, fetch, checkpoints, progress)
            try:
                return fetch()
            except KeyboardInterrupt:  # The search is over, so there is nothing left for it to end.
                return fetch()
        except JobFailedError:
            raise
        except ServiceError as error:
            if self.cluster is None:
                error.args = (str(error) if job_id in str(error) else f"{error} (the job is {job_id})",)
                raise
            cause = self.cluster.server_fault() or f"the private server failed: {error}"
            if (plan := checkpoints.latest) is None:
                raise ServiceError(cause) from None
            raise JobFailedError(f"{cause}. The plan is the best after {plan.search.seconds:.1f} s", plan) from None

    def _follow(
        self, job_id: str, fetch: Callable[[], Plan], checkpoints: Checkpoints, progress: Progress | None
    ) -> None:
        """Until the job has ended, or an interrupt has ended it."""
        try:
            for status in self.client.watch(job_id):
                if self.cluster:
                    checkpoints.consider(status)
                if progress:
                    self._report(status, progress, fetch)
                if self.cluster and (fault := self.cluster.keep_workers_running()):
                    self.client.cancel(job_id, at_once=True)
                    raise JobFailedError(fault, fetch())
        except KeyboardInterrupt:
            status = self._stop(job_id)
            if not status.partitions:
                raise
            if progress:
                self._report(status, progress, fetch)

    def _report(self, status: JobStatus, progress: Progress, fetch: Callable[[], Plan]) -> None:
        """If the caller's `progress` fails, nobody waits for the plan any more."""
        try:
            progress(status)
        except (Exception, SystemExit) as error:
            with contextlib.suppress(ServiceError):
                if self.client.cancel(status.job_id, at_once=True).partitions and (kept := keep_plan(fetch())):
                    error.add_note(whereabouts(kept))
            raise

    def _stop(self, job_id: str) -> JobStatus:
        """After a last cooling, which a second interrupt cuts short."""
        try:
            return self.client.cancel(job_id)
        except KeyboardInterrupt:
            return self.client.cancel(job_id, at_once=True)


@contextlib.contextmanager
def open_service(
    started_at: float,
    workers: int | None,
    connect: str | Client | None,
    ray: str | None,
    on_compile: Callable[[], Any] | None = None,
    *,
    rules: bool = True,
    counts_start_up: bool = True,
    keep: bool = False,
) -> Iterator[Service]:
    if connect is not None and (workers is not None or ray is not None):
        raise bad_option("a server brings its own workers: give `connect` without `workers` or `ray`")
    if workers is not None and not 1 <= workers <= 4096:
        raise InputError(f"the number of workers must be from 1 to 4096, not {workers}")
    if connect is not None:
        with contextlib.nullcontext(connect) if isinstance(connect, Client) else Client(connect) as client:
            yield Service(client)
        return
    if needs_compiling(rules=rules):
        began = time.monotonic()
        if on_compile:
            on_compile()
        compile_solver(rules=rules)
        started_at += time.monotonic() - began
    start = kept_cluster if keep else LocalCluster
    with RayCluster(ray, workers) if ray else start(workers or usable_cores()) as cluster, cluster.connect() as client:
        yield Service(client, cluster, started_at if counts_start_up else None)
        for job in client.jobs() if keep else ():
            client.delete(job.job_id)
