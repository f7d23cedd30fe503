"""The lines of a driver's sheet: the start, each stop, reload and break, and the end."""

from dataclasses import dataclass

import numpy as np

from corc_client.outputs.figures import cargo, schedule
from corc_client.outputs.figures.columns import visits_of
from corc_client.outputs.figures.paths import ends_of, terminal_names
from corc_client.outputs.figures.schedule import RELOAD, STOP, schedule_of
from corc_core.arrays import Floats, Ints, offsets_of
from corc_core.jobs.plan import Plan
from corc_core.travel.interface import NOWHERE

KINDS = (*schedule.KINDS, "start", "end")
START, END = KINDS.index("start"), KINDS.index("end")


@dataclass(frozen=True, eq=False)
class Lines:
    """One entry a line. A number that does not apply is NaN. Every route has a start and an end, even an open one."""

    routes: Ints
    kinds: Ints
    rows: Ints  # a stop's, a depot's or a home's; `NOWHERE` for a break or an open end
    names: np.ndarray
    times: Floats  # arrival, start, departure and lateness
    aboard: Floats  # on leaving, of each kind of load
    distances: Floats  # from the route's start

    @property
    def firsts(self) -> Ints:
        """Each route's first line."""
        return np.flatnonzero(self.kinds == START)

    def of_stops(self, values: Floats | Ints) -> Floats:
        """Values that are laid out like the plan's stops, on the lines of those stops."""
        spread = np.full((len(self.kinds), *values.shape[1:]), np.nan)
        spread[self.kinds == STOP] = values
        return spread


def lines_of(plan: Plan) -> Lines:
    """Route after route."""
    instance, tours, (starts, ends) = plan.instance, plan.tours, ends_of(plan)
    calls, counts = _calls(plan)
    offsets = offsets_of(counts + 2)
    routes, kinds = np.repeat(np.arange(len(tours)), counts + 2), np.zeros(offsets[-1], np.int8)
    first, last = offsets[:-1], offsets[1:] - 1
    kinds[first], kinds[last] = START, END
    called = kinds == 0
    kinds[called] = calls
    stop, reload, (loaded, depots) = kinds == STOP, kinds == RELOAD, plan.reload_calls

    rows, names = np.full(len(kinds), NOWHERE), np.empty(len(kinds), object)
    rows[stop], rows[first], rows[reload], rows[last] = tours.stops, starts, depots, ends
    names[stop], names[~stop] = instance.ids_of(tours.stops), terminal_names(instance, rows[~stop])

    arriving, leaving = cargo.aboard(plan)
    aboard = np.full((len(kinds), leaving.shape[1]), np.nan)
    aboard[stop], aboard[first], aboard[reload] = leaving, arriving[tours.offsets[:-1]], arriving[loaded]
    aboard[first[np.isin(tours.offsets[:-1], loaded)]] = 0
    distances = np.full(len(kinds), np.nan)
    distances[stop], distances[last] = visits_of(plan).distances, plan.measures.distances

    times = np.full((len(kinds), 4), np.nan)
    if instance.clock:
        days, timed = schedule_of(plan).days, schedule_of(plan).calls
        times[called] = np.column_stack([timed[name] for name in ("arrival", "start", "departure", "late_by")])
        times[called, 3] += timed["overdue"]
        times[first, 2], times[first, 3] = days["departure"], days["leaves_late_by"]
        times[last, 0], times[last, 3] = days["finish"], days["returns_late_by"]
    return Lines(routes, kinds, rows, names, times, aboard, distances)


def _calls(plan: Plan) -> tuple[Ints, Ints]:
    """The kind of each line between a start and an end, and how many each route has."""
    if plan.instance.clock:
        return schedule_of(plan).calls["kind"], schedule_of(plan).days["calls"]
    tours, loaded = plan.tours, plan.loadings[0]
    kinds = np.insert(np.full(len(tours.stops), STOP), loaded, RELOAD)
    return kinds, tours.sizes + np.diff(np.searchsorted(loaded, tours.offsets))
