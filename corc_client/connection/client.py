"""A connection to a server."""

import time
import uuid
from collections.abc import Iterable, Iterator
from functools import partial

from corc_client.connection.arguments import Initial, checked_arguments
from corc_client.connection.dispatches import DispatchClient
from corc_client.connection.errors import JobFailedError
from corc_core.errors import InputError
from corc_core.evaluation.faults import membership_faults
from corc_core.jobs.driven import recall_legs
from corc_core.jobs.plan import Plan, SearchRecord
from corc_core.jobs.request import JobRequest
from corc_core.jobs.status import JobState, JobStatus, PartitionStatus, WorkerStatus
from corc_core.model.instance import Instance
from corc_core.model.method import Method
from corc_core.model.rules import KNOWN_RULES
from corc_core.protocol.codecs import jobs as codec
from corc_core.protocol.codecs.instances import InstanceDecoder
from corc_core.stubs import jobs_pb2 as wire


class Client(DispatchClient):
    """`address`, `token` and `tls_ca` default to CORC_SERVER, CORC_TOKEN and CORC_TLS_CA.

    With no token at all, a server on loopback is shown the user's own, which a default server asks for.
    A server that cannot be reached is an error within seconds. One that was reached and then goes away is waited
    for, up to `patience` seconds, since its jobs survive a restart. With `direct`, no proxy is used.
    """

    def submit(
        self,
        instance: Instance,
        method: Method | None = None,
        *,
        initial: Initial = None,
        request_id: str | None = None,
        started_at: float | None = None,
        attachment: bytes = b"",
        notes: Iterable[str] = (),
        temporary: bool = False,
    ) -> str:
        """Returns the job's id once the server has stored it. The same `request_id` never makes a second job.

        With `started_at`, a reading of `time.monotonic()`, the time limit runs from then, workers or no workers.
        `attachment` is stored with the job, for `read_attachment`, and `notes` are the first notes of its status.
        The server deletes a `temporary` job once no call has named it for 60 s.
        """
        routes = checked_arguments(instance, method, initial)
        if instance.roads and instance.roads.map_key:
            began = time.monotonic()
            self._call(partial(self._send_map, instance.roads))
            started_at = None if started_at is None else started_at + time.monotonic() - began
        retry_key = uuid.uuid4().hex if self._patience else ""
        request = JobRequest(
            instance,
            method or Method(),
            routes,
            request_id or retry_key,
            attachment=attachment,
            notes=tuple(notes),
            temporary=temporary,
        )

        def pieces() -> Iterator[wire.SubmitStreamRequest]:
            yield from (wire.SubmitStreamRequest(piece=piece) for piece in codec.encode_job(request))
            spent = None if started_at is None else time.monotonic() - started_at
            yield wire.SubmitStreamRequest(piece=wire.Job(seconds_spent=spent), last=True)

        return self._call(lambda: self._stub.SubmitStream(pieces(), metadata=self._metadata)).job_id

    def status(self, job_id: str) -> JobStatus:
        request = wire.GetStatusRequest(job_id=job_id)
        return codec.decode_status(self._call(lambda: self._stub.GetStatus(request, metadata=self._metadata)).status)

    def partitions(self, job_id: str) -> list[PartitionStatus]:
        """Of a job that is running."""
        request = wire.GetStatusRequest(job_id=job_id, with_partitions=True)
        found = self._call(lambda: self._stub.GetStatus(request, metadata=self._metadata)).partitions
        return list(map(codec.decode_partition, found))

    def caller(self) -> str:
        """The name that the server knows this token by; empty for one that sees every job."""
        request = wire.GetCapabilitiesRequest()
        return self._call(lambda: self._stub.GetCapabilities(request, metadata=self._metadata)).caller

    def watch(self, job_id: str) -> Iterator[JobStatus]:
        """The status a few times a second, ending with the final one."""
        request = wire.WatchRequest(job_id=job_id)
        for response in self._read_stream(lambda: self._stub.Watch(request, metadata=self._metadata)):
            yield (status := codec.decode_status(response.status))
            if status.state.ended:
                return

    def result(self, job_id: str, *, wait: bool = False, instance: Instance | None = None) -> Plan:
        """The best plan so far or, with `wait`, the final one. Passing the job's `instance` saves fetching it."""
        if wait:
            for _ in self.watch(job_id):
                pass
        request = wire.StreamResultRequest(job_id=job_id, positions_only=True)
        responses = self._call(lambda: list(self._stub.StreamResult(request, metadata=self._metadata)))
        status = codec.decode_status(responses[0].status)
        outcome = codec.decode_outcome(codec.merge_plan(response.piece for response in responses))
        instance = instance or self.instance(job_id)
        if status.customers != instance.customers or membership_faults(instance.problem, outcome.routes):
            raise InputError(f"job {job_id} was not solved for this instance")
        search = SearchRecord(
            seconds=status.seconds,
            seconds_to_full=status.seconds_to_full,
            time_limit=status.time_limit,
            iterations=status.iterations,
            solver_busy_percent=status.solver_busy_percent,
            operations=status.operations,
            history=outcome.history,
            notes=status.notes,
        )
        recall_legs(instance, outcome.routes, outcome.legs)
        plan = Plan(
            instance,
            outcome.routes,
            outcome.reasons,
            outcome.explanation,
            search,
            outcome.earliest_arrivals,
            outcome.time_needed,
        )
        if status.state == JobState.FAILED:
            raise JobFailedError(f"job {job_id} failed: {status.message}", plan)
        return plan

    def instance(self, job_id: str) -> Instance:
        def fetch() -> Instance:
            decoder = InstanceDecoder()
            for response in self._stub.StreamInstance(
                wire.StreamInstanceRequest(job_id=job_id, known_rules=KNOWN_RULES), metadata=self._metadata
            ):
                decoder.add(response.piece)
            return decoder.instance()

        return self._call(fetch)

    def read_attachment(self, job_id: str) -> bytes:
        """What `submit` was given as `attachment`."""
        request = wire.StreamAttachmentRequest(job_id=job_id)
        responses = self._call(lambda: list(self._stub.StreamAttachment(request, metadata=self._metadata)))
        return b"".join(response.piece for response in responses)

    def cancel(self, job_id: str, *, at_once: bool = False) -> JobStatus:
        """End the job and keep its best plan. `at_once` waits neither for a last cooling nor for a lost server."""
        cancel = partial(self._stub.Cancel, wire.CancelRequest(job_id=job_id, at_once=at_once), metadata=self._metadata)
        return codec.decode_status(self._call(cancel, patient=not at_once).status)

    def delete(self, job_id: str) -> None:
        """End the job and remove it."""
        self._call_delete(lambda: self._stub.Delete(wire.DeleteRequest(job_id=job_id), metadata=self._metadata))

    def jobs(self) -> list[JobStatus]:
        response = self._call(lambda: self._stub.ListJobs(wire.ListJobsRequest(), metadata=self._metadata))
        return [codec.decode_status(status) for status in response.jobs]

    def workers(self) -> list[WorkerStatus]:
        response = self._call(lambda: self._stub.ListWorkers(wire.ListWorkersRequest(), metadata=self._metadata))
        return [codec.decode_worker(status) for status in response.workers]
