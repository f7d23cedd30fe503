"""Opens a dispatch from a plan and events, with no server."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

from corc_client.api.overwriting import READ_IN_PYTHON
from corc_client.connection.arguments import checked_arguments
from corc_client.inputs.events import parse_events, parse_time, read_events
from corc_client.inputs.files.options import FilePath
from corc_client.inputs.records import When, read_record
from corc_core.dispatch.dispatch import Dispatch
from corc_core.dispatch.record import Record
from corc_core.dispatch.tables import open_dispatch
from corc_core.errors import InputError
from corc_core.jobs.events import Event, parse_progress
from corc_core.jobs.plan import Plan
from corc_core.model.instance import Instance

Events = FilePath | Sequence[Event | Mapping[str, Any]]


def read_dispatch(
    instance: Instance, plan: Plan | FilePath, at: When, events: Events, progress: str | None
) -> tuple[Dispatch, float | None]:
    """The dispatch, and the time now."""
    checked_arguments(instance, None, None)
    if isinstance(plan, str | os.PathLike):
        READ_IN_PYTHON.add(plan, "the plan")
        record = read_record(plan, instance)
    elif isinstance(plan, Plan):
        record = Record.from_plan(plan)
    else:
        raise InputError(f"give a Plan or a plan file's path, not a {type(plan).__name__}")
    if isinstance(events, str | os.PathLike):
        READ_IN_PYTHON.add(events, "events")
        parsed = read_events(events, instance)
    else:
        parsed = parse_events(events, instance)
    return open_dispatch(instance, record, parse_time(at, instance), parsed, parse_progress(progress))
