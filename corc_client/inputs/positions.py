"""Only where a table's rows are, for work that needs no loads, times or fleet."""

import numpy as np

from corc_client.inputs.addresses.lookup import Lookup
from corc_client.inputs.depot import settle_depots, with_depots
from corc_client.inputs.files.source import Source
from corc_client.inputs.files.stops import Stops
from corc_client.inputs.tables.positions import positions_in
from corc_client.inputs.tables.stop_table import StopTable, open_stop_table
from corc_core.model.instance import Instance


def read_positions(source: Source, depot: str | None, depots: Source | None, lookup: Lookup | None) -> Instance:
    """The rows in their file's order, after any depots that the options add. The first one stands in as the depot."""
    stops = _positions(source, lookup, of_depots=False)
    if depots:
        stops = with_depots(depots, stops, _positions(depots, lookup, of_depots=True))[0]
    elif depot is not None and depot.strip() not in stops.ids:
        stops = settle_depots(source, stops, depot, lookup)
    assert stops.coordinates is not None
    with source.blamed():
        return Instance.from_arrays(
            lat_lon=stops.coordinates[:, ::-1], demands=stops.demands, ids=stops.ids, capacity=1
        )


def _positions(source: Source, lookup: Lookup | None, *, of_depots: bool) -> Stops:
    rows = StopTable(open_stop_table(source, of_depots=of_depots), has_matrix=False, lookup=lookup)
    if not (rows.axes and rows.geographic):
        raise source.error("roads need the stops' latitudes and longitudes, in columns such as lat and lon")
    depots, line_of = np.flatnonzero(rows.is_depot).tolist(), rows.table.lines.__getitem__
    demands, coordinates = np.zeros(len(rows.ids)), positions_in(rows.table, rows.axes)
    return Stops(rows.ids, demands, next(iter(depots), None), line_of, coordinates, True, more_depots=depots[1:])
