"""The evaluator's timetables as arrays."""

from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from operator import attrgetter
from weakref import WeakKeyDictionary

import numpy as np

from corc_core.arrays import Floats, Ints, offsets_of
from corc_core.evaluation.timetable import Timetable
from corc_core.jobs.plan import Plan
from corc_core.model.problem import TOLERANCE

KINDS = ("stop", "break", "reload")
STOP, BREAK, RELOAD = range(len(KINDS))
_DAY_FIGURES = tuple(name for name in Timetable._fields if name not in ("calls", "boardings"))
_CALL_FIGURES = ("arrival", "start", "departure", "setup", "late_by", "overdue")
_DAY = np.dtype([*((name, np.float64) for name in _DAY_FIGURES), ("calls", np.int32)])
_CALL = np.dtype([("kind", np.uint8), ("row", np.int32), *((name, np.float64) for name in _CALL_FIGURES)])
_NUMBERS = {kind: number for number, kind in enumerate(KINDS)}
_figures_of_day, _figures_of_call = attrgetter(*_DAY_FIGURES), attrgetter("row", *_CALL_FIGURES)
_ROUTES_AT_ONCE = 100


@dataclass(frozen=True, eq=False)
class Schedule:
    """`days` has the fields of a `Timetable` for each route, and `calls` those of a `Call`, route after route."""

    days: np.ndarray
    calls: np.ndarray

    @cached_property
    def offsets(self) -> Ints:
        """Of each route in `calls`."""
        return offsets_of(self.days["calls"])

    @cached_property
    def stops(self) -> np.ndarray:
        """The calls at stops, laid out like the plan's."""
        at_stop = self.calls["kind"] == STOP
        return self.calls if at_stop.all() else self.calls[at_stop]

    @property
    def span(self) -> Floats:
        """The first departure and the last return; empty without routes."""
        days = self.days
        return np.array([days["departure"].min(), days["finish"].max()] if len(days) else [])


_schedules: WeakKeyDictionary[Plan, Schedule] = WeakKeyDictionary()


def schedule_of(plan: Plan) -> Schedule:
    """For a plan with a clock. It takes seconds for a million stops, so a plan's files share it."""
    if plan not in _schedules:
        remaining, days, calls = plan.each_timetable(), [], [np.empty(0, _CALL)]
        while batch := list(islice(remaining, _ROUTES_AT_ONCE)):
            days += [(*_figures_of_day(day), len(day.calls)) for day in batch]
            lines = [(_NUMBERS[call.kind], *_figures_of_call(call)) for day in batch for call in day.calls]
            calls.append(np.array(lines, _CALL))
        _schedules[plan] = Schedule(np.array(days, _DAY), np.concatenate(calls))
    return _schedules[plan]


def windows_met(windows: Floats, starts: Floats) -> Floats:
    """Of each stop's windows, the one that its work starts in, or else the last."""
    passed = (windows[:, :-1, 1] + TOLERANCE < starts[:, None]).sum(axis=1)
    return windows[np.arange(len(windows)), passed]
