"""A window as a problem of its own, in which each stretch of a long route has a stand-in vehicle.

The stand-in drives from the stop before the stretch to the one after, and may use up what the route has to spare.
"""

from dataclasses import replace

import numpy as np

from corc_core.arrays import Ints
from corc_core.evaluation.stand_ins import pin_times, share_limits
from corc_core.evaluation.timetable import timetables
from corc_core.model.problem import Problem, rows_of_part
from corc_core.model.routes import Routes
from corc_core.model.vehicles import Vehicles
from corc_worker.solvers.ortools.windows import RELOAD, Piece, Window


def problem_of(problem: Problem, window: Window) -> tuple[Problem, list[Ints]]:
    """Vehicle k drives piece k, and row i + 1 is `window.customers[i]`. With it, each piece's stops as such rows."""
    pieces = window.pieces
    table = problem.vehicles.table[problem.vehicles.kinds[[piece.vehicle for piece in pieces]]]
    own = replace(problem, vehicles=Vehicles(table, np.arange(len(pieces), dtype=np.int32)))
    if cut := [number for number, piece in enumerate(pieces) if piece.is_cut]:
        whole = window.present.picked(np.array(cut))
        for number, day in zip(cut, timetables(problem, whole), strict=True) if problem.time_binds else ():
            head, tail = (int(np.count_nonzero(part != RELOAD)) for part in (pieces[number].head, pieces[number].tail))
            pin_times(problem, table[number], day, head, tail)
        for number in cut:
            _move_ends(problem, table[number], pieces[number])
        share_limits(problem, whole, own, Routes.from_lists((number, pieces[number].stops) for number in cut))
    rows = rows_of_part(window.customers)
    order = np.argsort(rows)
    paths = [order[np.searchsorted(rows, piece.stops, sorter=order)] for piece in pieces]
    return own.part(window.customers, own.vehicles.kinds), paths


def _move_ends(problem: Problem, kind: np.void, piece: Piece) -> None:
    kind["fixed_cost"], kind["max_trips"] = 0, 1
    if len(piece.head):
        kind["start"] = problem.places[piece.head[-1]]
    if len(piece.tail):
        kind["end"] = problem.places[piece.tail[0]]
