"""Between the store's bytes and the model."""

import hashlib
from collections.abc import Iterable, Iterator
from dataclasses import replace

from corc_core.jobs.request import JobRequest, Outcome
from corc_core.jobs.status import JobStatus
from corc_core.protocol.codecs import jobs as codec
from corc_core.stubs import jobs_pb2, model_pb2


def request_from(pieces: Iterable[bytes]) -> JobRequest:
    return codec.decode_job(map(jobs_pb2.Job.FromString, pieces))


def extract_attachment(pieces: Iterable[bytes]) -> list[bytes]:
    """From the pieces of a stored request, without building its instance."""
    return [data for piece in pieces for data in jobs_pb2.Job.FromString(piece).attachment]


def request_bytes(request: JobRequest) -> Iterator[bytes]:
    return (piece.SerializeToString(deterministic=True) for piece in codec.encode_job(request))


def request_digest(request: JobRequest) -> str:
    """The same however the client cut the request into pieces, and however late it was sent again."""
    digest = hashlib.sha256()
    for piece in codec.encode_job(replace(request, seconds_spent=None)):
        for kind in piece.instance.fleet:  # Stored jobs may spell the default out.
            kind.cost_per_distance = kind.cost_per_distance if kind.HasField("cost_per_distance") else 1
        digest.update(piece.SerializeToString(deterministic=True))
    return digest.hexdigest()


def status_from(data: bytes) -> JobStatus:
    return codec.decode_status(jobs_pb2.JobStatus.FromString(data))


def status_bytes(status: JobStatus) -> bytes:
    return codec.encode_status(status).SerializeToString()


def outcome_from(data: bytes) -> Outcome:
    return codec.decode_outcome(model_pb2.Plan.FromString(data))


def outcome_bytes(outcome: Outcome) -> bytes:
    return b"".join(piece.SerializeToString() for piece in codec.encode_outcome(outcome))
