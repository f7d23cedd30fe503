"""One stop that stands for several orders, and one vehicle that stands for a stretch of another's route."""

from dataclasses import replace

import numpy as np

from corc_core.arrays import Ints
from corc_core.evaluation.loads import capacities
from corc_core.evaluation.measures import Sums, measure
from corc_core.evaluation.rules import SUMMED_LIMITS
from corc_core.evaluation.timetable import Timetable
from corc_core.model.fields import Bundling
from corc_core.model.problem import TOLERANCE, Problem, rows_of_part
from corc_core.model.routes import Routes
from corc_core.model.stops import STOP_FIELDS

JOINS: dict[Bundling, np.ufunc] = {Bundling.SUM: np.add, Bundling.MAX: np.maximum}


def with_orders_merged(problem: Problem, orders: Ints, starts: Ints) -> Problem:
    """Stop i + 1 asks for as much as the `orders` from `starts[i]` to the next start, served one after another."""
    rows = rows_of_part(orders[starts])

    def joined(column: np.ndarray, how: np.ufunc = np.add) -> np.ndarray:
        return np.concatenate((column[:1], how.reduceat(column[orders], starts)))

    old, needs = problem.needs, problem.needs[rows]
    joins = {name: how for name in old.columns if (how := JOINS.get(STOP_FIELDS[name].bundling))}
    sums = {name: joined(old.columns[name], how) for name, how in joins.items()}
    needs = replace(needs, **sums)
    if needs.windows is not None and old.service_durations is not None and not problem.finish_in_window:
        # The last order must start within the window too.
        lasts = rows_of_part(orders[np.append(starts[1:], len(orders)) - 1])
        needs.windows[:, 0, 1] -= sums["service_durations"] - old.service_durations[lasts]
    merged = {"demands": joined(problem.demands), "service": joined(problem.service)}
    return replace(problem, places=problem.places[rows], needs=needs, **merged)  # type: ignore[arg-type]


def share_limits(problem: Problem, whole: Routes, own: Problem, middles: Routes) -> None:
    """Lower the limits of `own`'s vehicles, a kind each, by what the `whole` routes take beyond their `middles`."""
    table, cut = own.vehicles.table, middles.vehicles
    all_of_it, inside = measure(problem, whole), measure(own, middles)
    room = capacities(own, own.vehicles[cut]) - all_of_it.peaks + inside.peaks
    table["capacity"][cut], table["more_capacity"][cut, : problem.load_kinds - 1] = room[:, 0], room[:, 1:]
    for limit in SUMMED_LIMITS:
        outside = limit.amount(Sums.of_routes(whole, all_of_it)) - limit.amount(Sums.of_routes(middles, inside))
        table[limit.column][cut] -= np.isfinite(own.vehicles[cut].bound(limit.column)) * outside


def pin_times(problem: Problem, kind: np.void, day: Timetable, head: int, tail: int) -> None:
    """Set hours in which the first `head` stops keep their times, and none of the last `tail` is late."""
    stops = [number for number, call in enumerate(day.calls) if call.kind == "stop"]
    kind["earliest"] = kind["depot_closes"] = day.calls[stops[head - 1]].departure if head else day.departure
    kind["latest"] = min(kind["latest"], day.departure + kind["max_duration"])
    if tail:
        kind["end_opens"] = -np.inf
        delay = kind["latest"] - day.finish
        for call in day.calls[stops[-tail] :]:
            if call.kind == "stop" and problem.needs.windows is not None:
                closes = problem.needs.windows[call.row, :, 1]
                at = call.departure if problem.finish_in_window else call.start
                delay = min(delay, closes[closes >= at - TOLERANCE].min(initial=np.inf) - at)
        first = day.calls[stops[-tail]]
        kind["latest"] = first.start - first.setup * (not problem.setup_in_window) + max(delay, 0)
    kind["max_duration"] = np.inf
