"""The matrix row of each stop, where several may share one."""

from dataclasses import dataclass, replace

import numpy as np

from corc_client.inputs.files.source import Source
from corc_client.inputs.files.stops import Stops
from corc_client.inputs.matrices.matrix import read_matrix
from corc_core.arrays import Floats, Ints
from corc_core.errors import InputError, LimitError
from corc_core.limits import MAX_MATRIX_CUSTOMERS, check_customer_count


@dataclass(frozen=True)
class _Labelling:
    """`labels` are in the order of an unlabelled matrix, which is wanted in `order`. `rows` has each stop's in that."""

    labels: list[str]
    order: Ints
    rows: Ints | None
    warning: str = ""


def read_matrices(
    sources: list[Source | None], stops: Stops, order: Ints
) -> tuple[list[Floats | None], Ints | None, list[str]]:
    """Each table, the row of each stop in `order` (`None` where each has its own), and any labels other than ids."""
    errors: list[InputError] = []
    for labelling in _labellings(stops, order):
        try:
            check_customer_count(len(labelling.labels) - 1, matrix=True)
            matrices = _read(sources, labelling)
            if labelling.warning:
                next(filter(None, sources)).warn(labelling.warning)
            labels = (
                [] if labelling.labels is stops.ids else [labelling.labels[row] for row in labelling.order.tolist()]
            )
            return matrices, labelling.rows, labels
        except LimitError:
            if not errors:
                raise
        except InputError as error:
            errors.append(error)
    raise errors[0]


def _read(sources: list[Source | None], labelling: _Labelling) -> list[Floats | None]:
    tables = zip(sources, ("distance", "duration"), strict=True)
    return [read_matrix(source, labelling.labels, labelling.order, what) if source else None for source, what in tables]


def _labellings(stops: Stops, order: Ints) -> list[_Labelling]:
    """Likeliest first. A column that could be the place may be a mere remark, beside a matrix of the stops."""
    by_id = _Labelling(stops.ids, order, None)
    if stops.places is None:
        return [by_id]
    places = list(dict.fromkeys(stops.places))
    if len(places) == len(stops.ids) and not stops.places_are_stated:
        return [by_id, _Labelling(places, order, None)]
    choices = [places]
    if all(place.isascii() and place.isdecimal() and len(place) < 10 for place in places):
        # Numbers are rows of an unlabelled matrix, which may have more rows than the stops use.
        choices = [sorted(places, key=int)]
        first, last = int(choices[0][0]), int(choices[0][-1])
        starts = [start for start in (1, 0) if start <= first and len(places) <= last - start < MAX_MATRIX_CUSTOMERS]
        ranges = [list(map(str, range(start, last + 1))) for start in starts]
        choices += [labels for labels in ranges if set(places) <= set(labels)]
    in_order = [stops.places[row] for row in order.tolist()]
    by_place = [_by_place(labels, in_order) for labels in choices]
    by_place[1:] = [
        replace(each, warning=f"places are taken as row numbers from {each.labels[0]}") for each in by_place[1:]
    ]
    return [*by_place, replace(by_id, warning="it does not fit the stops' places, so each stop has its own row")]


def _by_place(labels: list[str], in_order: list[str]) -> _Labelling:
    rows = {place: row for row, place in enumerate(dict.fromkeys([*in_order, *labels]))}
    position = {place: index for index, place in enumerate(labels)}
    is_shared = len(rows) != len(in_order) or len(set(in_order)) != len(in_order)
    shared = np.array([rows[place] for place in in_order]) if is_shared else None
    return _Labelling(labels, np.array([position[place] for place in rows]), shared)
