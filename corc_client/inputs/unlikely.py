"""Warnings of options and rules that are valid together but are probably mistakes."""

import math
from collections.abc import Iterator

import numpy as np

from corc_client.inputs.files.source import shown
from corc_client.inputs.reading import Reading, Request
from corc_core.model.clock import DEFAULT_KM_PER_HOUR, HOUR
from corc_core.model.instance import Instance

_SHORT_RANGE_METRES = 2_000
_SHORT_DAY_SECONDS = 24 * 60
_MANY_DAYS = 14
_LONG_STOP_SECONDS = 5 * HOUR


def warn_of_the_unlikely(request: Request, reading: Reading, instance: Instance) -> None:
    """These concern no one file."""
    for warning in (*_of_distances(instance), *_of_the_clock(request, reading, instance), *_of_rules(instance)):
        request.stops.options.report(warning)


def _of_distances(instance: Instance) -> Iterator[str]:
    shortest = min(kind.max_distance for kind in instance.fleet.types)
    if shortest == math.inf or not instance.geographic:
        return
    if instance.matrix is None and shortest < _SHORT_RANGE_METRES:
        remedy = f"for kilometres, write {shortest * 1000:.0f}, or head the column max_distance_km"
        yield f"a max_distance of {shortest:g} is only {shortest:g} metres; {remedy}"
    if instance.matrix is None and instance.service_times is not None:
        yield "service times count towards max_distance, so they are read as metres"


def _of_the_clock(request: Request, reading: Reading, instance: Instance) -> Iterator[str]:
    clock, options = instance.clock, request.times
    if options.finish_in_window and instance.windows is None:
        yield "there are no windows, so `finish_in_window` has no effect"
    if options.leave_early and not clock:
        yield "nothing tells the time, so `leave_early` has no effect"
    if options.speed and request.has_travel_times:
        yield "travel times are given, so `speed` has no effect"
    if not clock or not clock.in_seconds:
        return
    if not (options.speed or request.has_travel_times or reading.has_own_speeds):
        metres = "" if instance.geographic and instance.matrix is None else ", with distances taken as metres"
        yield f"no speed is given, so vehicles drive at {DEFAULT_KM_PER_HOUR:g} km/h{metres}; `speed` changes that"
    if (longest := min(kind.max_duration for kind in instance.fleet.types)) <= _SHORT_DAY_SECONDS:
        yield f"a max_duration is only {longest / 60:g} minutes; for hours, write it as 8h or 08:00"
    stated = instance.windows[np.isfinite(instance.windows)] if instance.windows is not None else np.zeros(0)
    if (days := np.ptp(stated) / (24 * HOUR) if len(stated) else 0) > _MANY_DAYS and not instance.fleet.dates:
        yield f"the windows reach over {days:,.0f} days, and so may one route; check their dates or their unit"
    services = instance.service_durations if instance.customers else None
    if services is not None and (usual := np.median(services[instance.depots :])) >= _LONG_STOP_SECONDS:
        yield f"most stops take {usual / HOUR:.3g} hours or more; for seconds, head the column service_seconds"


def _of_rules(instance: Instance) -> Iterator[str]:
    types = instance.fleet.types
    if instance.skills is not None:
        lacking = set().union(*set(instance.skills)) - set().union(*(kind.skills for kind in types if kind.count != 0))
        if lacking:
            named = ", ".join(map(shown, sorted(lacking)[:5]))
            yield f"no vehicle has the skill {named}; add a skills column to the fleet, or pass `ignore` skills"
