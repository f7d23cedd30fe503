"""Bring an instance's optional columns, however they were given, into one form."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from corc_core.arrays import Floats
from corc_core.errors import InputError, LimitError
from corc_core.limits import MAX_WINDOWS
from corc_core.model.data import InstanceData
from corc_core.model.details import Details
from corc_core.model.fleet import words
from corc_core.model.stops import STOP_NUMBERS, STOP_TEXTS, STOP_WORDS
from corc_core.travel.matrix import closed_roads

ALWAYS = (-np.inf, np.inf)


def as_numbers(name: str, values: ArrayLike) -> Floats:
    """An array of floats, or an error that names the field."""
    try:
        return np.asarray(values, np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be an array of numbers: {error}") from None


def normalised(instance: InstanceData) -> dict[str, Any]:
    """The fields that need a new value. One number stands for every stop, and NaN for no limit."""
    rows, changes = len(instance.demands), dict[str, Any]()
    for field in STOP_NUMBERS:
        if (values := getattr(instance, field.name)) is not None:
            column = as_numbers(field.name, values)
            column = np.where(np.isnan(column), np.inf, column) if field.blank == np.inf else column
            changes[field.name] = column if column.ndim else np.full(rows, column)
    for name in ("more_demands", "pickups"):
        if (values := getattr(instance, name)) is not None:
            column = as_numbers(name, values)
            changes[name] = column[:, None] if column.ndim == 1 else column
    if instance.windows is not None:
        changes["windows"] = window_array(instance.windows)
    if instance.skills is not None:
        changes["skills"] = [words(skills or ()) for skills in instance.skills]
    for name in STOP_WORDS[1:]:
        if (values := getattr(instance, name)) is not None:
            changes[name] = list(map(_names, values))
    for name in STOP_TEXTS:
        if (values := getattr(instance, name)) is not None:
            changes[name] = list(map(_text, values))
    if instance.places is not None:
        changes["places"] = np.asarray(instance.places)
    if not isinstance(instance.details, Details):
        changes["details"] = Details(instance.details)
    durations = _table(instance.duration_matrix)
    same = instance.matrix is None or instance.matrix is instance.duration_matrix
    return changes | {
        # On the Earth distances are metres, so the default rate of 1 would swamp a price that is money.
        "fleet": instance.fleet.priced_by_time() if instance.geographic else instance.fleet,
        "duration_matrix": durations,
        "matrix": durations if same else _table(instance.matrix),
        "load_kinds": tuple(instance.load_kinds),
        "unplaced": tuple(instance.unplaced),
        "profiles": tuple(
            each._replace(matrix=_table(each.matrix), duration_matrix=_table(each.duration_matrix))  # type: ignore[arg-type]
            for each in instance.profiles
        ),
    }


def window_array(windows: Floats | Sequence[Any]) -> Floats:
    """From a pair, a list of pairs or `None` for each row. Rows come out sorted, and filled up with their last pair."""
    if not isinstance(windows, np.ndarray):
        lists = [ALWAYS if row is None or not len(row) else row for row in windows]
        lists = [list(row) if np.ndim(row[0]) else [row] for row in lists]
        widest = _checked_width(max(map(len, lists), default=1))
        windows = as_numbers(
            "windows (seconds from midnight, with a clock)", [row + row[-1:] * (widest - len(row)) for row in lists]
        )
    array = as_numbers("windows", windows)
    array = array[:, None] if array.ndim == 2 else array
    if array.ndim != 3 or array.shape[2] != 2 or not _checked_width(array.shape[1]):
        raise InputError("windows must hold a start and an end, or a list of such pairs, for each row")
    array = np.where(np.isnan(array), ALWAYS, array)
    return np.take_along_axis(array, np.argsort(array[:, :, :1], axis=1, kind="stable"), axis=1)


def _text(value: object) -> str:
    return "" if value is None or value != value else str(value)


def _names(value: Any) -> frozenset[str]:
    """One name, which may have spaces, or several."""
    names = value if isinstance(value, Collection) and not isinstance(value, str) else [value]
    return frozenset(filter(None, map(_text, names)))


def _checked_width(windows: int) -> int:
    if windows > MAX_WINDOWS:
        raise LimitError(f"{windows} windows for one stop is over the limit of {MAX_WINDOWS}")
    return windows


def _table(table: Floats | None) -> Floats | None:
    if table is None:
        return None
    floats = isinstance(table, np.ndarray) and table.dtype.kind == "f"
    return closed_roads(table if floats else as_numbers("matrix", table))
