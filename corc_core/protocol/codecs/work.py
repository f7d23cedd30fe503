"""The worker stream's messages."""

import math
from dataclasses import asdict, fields
from typing import Any

from corc_core.evaluation.phi import Phi
from corc_core.protocol.codecs.problems import (
    decode_problem,
    decode_routes,
    encode_problem,
    encode_routes,
    pack,
    unpack,
)
from corc_core.protocol.codecs.tables import TablesIn, TablesOut
from corc_core.protocol.messages import Advert, Budget, Cut, Operation, Packing, Proposal, Report, Slice
from corc_core.stubs import workers_pb2 as wire


def encode_advert(advert: Advert) -> wire.Advert:
    return wire.Advert(**dict[str, Any](advert._asdict(), phi=advert.phi._asdict()))


def decode_advert(message: wire.Advert) -> Advert:
    phi = message.phi
    return Advert(
        message.partition,
        message.version,
        message.owner,
        Phi(*[getattr(phi, name) for name in Phi._fields]),
        message.x,
        message.y,
        message.solved,
        message.reserved,
        message.wants_no_help,
    )


def encode_proposal(job_id: str, proposal: Proposal) -> wire.Proposal:
    return wire.Proposal(job_id=job_id, **vars(proposal))


def decode_proposal(message: wire.Proposal) -> Proposal:
    """Raises ValueError if it is malformed."""
    if not math.isfinite(message.direction):
        raise ValueError("a proposal's direction must be finite")
    values = {field.name: getattr(message, field.name) for field in fields(Proposal)}
    values.update(operation=Operation(message.operation), cut=Cut(message.cut))
    return Proposal(**values)


def encode_slice(work: Slice, tables: TablesOut | None = None) -> wire.Slice:
    packing = {name: pack(array, "<i8") for name, array in vars(work.packing).items()} if work.packing else None
    return wire.Slice(
        job_id=work.job_id,
        lease=work.lease,
        partition=work.partition,
        version=work.version,
        subproblem=encode_problem(work.problem, tables),
        routes=encode_routes(work.routes),
        solver=work.solver,
        seed=work.seed,
        packing=packing,
        borders=work.borders,
        eliminates=work.eliminates,
        **asdict(work.budget),
    )


def decode_slice(message: wire.Slice, tables: TablesIn | None = None) -> Slice:
    packing = None
    if message.HasField("packing"):
        packing = Packing(*(unpack(getattr(message.packing, field.name), "<i8") for field in fields(Packing)))
    return Slice(
        job_id=message.job_id,
        lease=message.lease,
        partition=message.partition,
        version=message.version,
        problem=decode_problem(message.subproblem, tables),
        routes=decode_routes(message.routes),
        solver=message.solver,
        seed=message.seed,
        budget=Budget(**{field.name: getattr(message, field.name) for field in fields(Budget)}),
        packing=packing,
        borders=dict(sorted(message.borders.items())),
        eliminates=message.eliminates,
    )


def encode_report(report: Report) -> wire.Report:
    return wire.Report(
        job_id=report.job_id,
        lease=report.lease,
        version=report.version,
        routes=encode_routes(report.routes),
        iterations=report.iterations,
        busy_seconds=report.busy_seconds,
        servable_demand=report.servable_demand,
        proposal=encode_proposal(report.job_id, report.proposal) if report.proposal else None,
    )


def decode_report(message: wire.Report) -> Report:
    """Raises ValueError if it is malformed."""
    if not 0 <= message.busy_seconds < math.inf or message.iterations > 2**48:
        raise ValueError("a report's busy_seconds or iterations are out of range")
    return Report(
        job_id=message.job_id,
        lease=message.lease,
        version=message.version,
        routes=decode_routes(message.routes),
        iterations=message.iterations,
        busy_seconds=message.busy_seconds,
        servable_demand=message.servable_demand if message.HasField("servable_demand") else None,
        proposal=decode_proposal(message.proposal) if message.HasField("proposal") else None,
    )
