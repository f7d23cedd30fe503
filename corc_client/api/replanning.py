"""Replan a day, or find room for one more order."""

import time
from collections.abc import Callable, Sequence
from typing import Any, Unpack

from corc_client.api.dispatching import Events, read_dispatch
from corc_client.api.solving import MethodOptions, Progress, open_service, solve_on
from corc_client.connection.client import Client
from corc_client.connection.errors import JobFailedError
from corc_client.inputs.events import parse_slots
from corc_client.inputs.files.options import FilePath
from corc_client.inputs.records import When
from corc_core.dispatch.replanning import Replanning
from corc_core.dispatch.state import DispatchState
from corc_core.dispatch.suggestions import Enquiry, Suggestion, list_offers
from corc_core.jobs.plan import Plan
from corc_core.model.instance import Instance
from corc_core.model.method import Method


def replan(
    instance: Instance,
    plan: Plan | FilePath,
    *,
    at: When = None,
    events: Events = (),
    workers: int | None = None,
    connect: str | Client | None = None,
    progress: str | Progress | None = None,
    on_progress: Progress | None = None,
    on_compile: Callable[[], Any] | None = None,
    **options: Unpack[MethodOptions],
) -> Plan:
    """`plan`, changed as little as is worth it for the stops and the fleet as they now stand. It has `changes`.

    With `at`, such as "10:30", or with `events`, the day has begun: what is done stays done, and goods stay on their
    vehicles. `events` is a file's path, or a list of dicts or `Event` objects.
    `progress` is "planned" or "reported"; a function given there or as `on_progress` follows the search.
    Read `instance` with `keep_done=True` if it has a column of statuses. The other options are those of `solve`.
    """
    mode, callback = (progress, on_progress) if isinstance(progress, str) else (None, on_progress or progress)
    replanning = Replanning(DispatchState(*read_dispatch(instance, plan, at, events, mode)))
    if (request := replanning.create_request(Method(**options))) is None:
        return replanning.finish(None).plan
    opened = open_service(time.monotonic(), workers, connect, None, on_compile, counts_start_up=False, keep=True)
    try:
        return replanning.finish(solve_on(opened, request.instance, request.method, request.initial, callback)).plan
    except JobFailedError as error:
        raise JobFailedError(str(error), replanning.finish(error.plan).plan) from None


def suggest(
    instance: Instance,
    plan: Plan | FilePath,
    stop: str,
    *,
    at: When = None,
    count: int = 3,
    events: Events = (),
    progress: str | None = None,
    slots: Sequence[str | tuple[float, float]] = (),
    vehicle: str | None = None,
) -> list[Suggestion]:
    """The best places in `plan` for the order with this id: one a vehicle, the cheapest first, and near misses last.

    With `slots`, such as ["10:00-12:00"], each is tried as the order's window and gets its best suggestion. With
    `vehicle`, only that one is tried. `at`, `events` and `progress` are as in `replan`.
    """
    dispatch, now = read_dispatch(instance, plan, at, events, progress)
    windows, vehicle_id = parse_slots(slots, instance), "" if vehicle is None else str(vehicle)
    offers = list_offers(dispatch, now, Enquiry(str(stop), slots=windows, count=count, vehicle=vehicle_id))
    return [each.suggestion for each in offers]
