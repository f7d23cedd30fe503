"""Settling which places are the depots."""

import math
import re
from dataclasses import replace
from typing import Any

import numpy as np

from corc_client.inputs.addresses.lookup import Lookup
from corc_client.inputs.files.faults import bad_option
from corc_client.inputs.files.numbers import parse_number
from corc_client.inputs.files.source import Source, shown
from corc_client.inputs.files.stops import Stops
from corc_core.limits import MAX_MAGNITUDE
from corc_core.model.stops import STOP_WORDS

_BLANKS = {"windows": (-np.inf, np.inf), "prizes": np.nan, "service_durations": np.nan, "max_ride": np.inf}
_BLANKS |= dict.fromkeys(("max_late", "late_cost", "day"), np.nan)


def settle_depots(source: Source, stops: Stops, option: str | None, lookup: Lookup | None = None) -> Stops:
    """The stops with their depots among them. `option` is an id, a pair of coordinates or an address."""
    if option is not None and option.strip() in stops.ids:
        return _chosen(source, stops, stops.ids.index(option.strip()))
    if option is not None and lookup and stops.geographic and re.search(r"[^\W\d]{2}", option):
        (found,) = lookup.find([option])
        if not found.lon_lat:
            why = f"ambiguous: {found.address}" if found.address else "not found"
            raise bad_option(f"`depot` {shown(option)} is no stop's id, and as an address it is {why}")
        if found.match != "exact":
            source.warn(f"`depot` is taken to be {shown(found.address)} ({found.match})")
        option = "{1},{0}".format(*found.lon_lat)
    if option is not None:
        stops = _placed(source, stops, option)
    if stops.depot is None:
        position = "LAT,LON" if stops.geographic else "X,Y"
        ways = "`depot ID`" if stops.coordinates is None else f"`depot {position}`, `depot ID`"
        source.fault(f"there is no depot; give one row the id 'depot', or pass {ways} or `depots FILE`")
    for depot in stops.depots:
        for what, amount in _loads_at(stops, depot):
            cause = f"the depot, {shown(stops.ids[depot])}, has a {what} of {amount:g}; it must be 0"
            source.fault(cause, stops.line_of(depot))
    return stops


def with_depots(source: Source, stops: Stops, depots: Stops) -> tuple[Stops, dict[str, str]]:
    """The table of depots, then the stops; and each depot's id by what that table calls it."""
    if (stops.coordinates is None) != (depots.coordinates is None) or stops.geographic != depots.geographic:
        raise source.error("the depots and the stops must give their positions alike: lat and lon, x and y, or none")
    listed, own = set(depots.ids), set(stops.depots)
    clashing = [row for row, name in enumerate(stops.ids) if name in listed]
    repeated = {row for row in clashing if row in own or _is_same_place(stops, row, depots)}
    taken = {stops.ids[row] for row in clashing if row not in repeated}
    names = {name: f"depot-{name}" if name in taken else name for name in depots.ids}
    if taken:
        first = min(taken)
        source.warn(f"a stop has the id {shown(first)} too, so this depot is called {shown(names[first])} in the plan")
    for row in sorted(own - repeated)[:1]:
        source.warn(f"the stops' own depot, {shown(stops.ids[row])}, is a depot as well as these")
    return _joined(replace(depots, ids=[names[name] for name in depots.ids]), stops, repeated), names


def _is_same_place(stops: Stops, row: int, depots: Stops) -> bool:
    if _loads_at(stops, row):
        return False
    if stops.coordinates is None or depots.coordinates is None:
        return True
    return bool(np.allclose(stops.coordinates[row], depots.coordinates[depots.ids.index(stops.ids[row])], 0, 1e-4))


def _loads_at(stops: Stops, row: int) -> list[tuple[str, float]]:
    columns = (stops.demands, stops.columns.get("more_demands"), stops.columns.get("pickups"))
    named = zip(("demand", "demand", "pickup"), columns, strict=True)
    return [(what, most) for what, column in named if column is not None and (most := float(np.max(column[row]))) > 0]


def _chosen(source: Source, stops: Stops, depot: int) -> Stops:
    for other in [row for row in stops.depots if row != depot][:1]:
        source.warn(f"with `depot`, the file's own depot, {shown(stops.ids[other])}, is a stop to visit")
    for what, amount in _loads_at(stops, depot)[:1]:
        source.warn(f"`depot` makes this stop the depot, so its {what} of {amount:g} is dropped", stops.line_of(depot))
    for column in (stops.demands, stops.columns.get("more_demands"), stops.columns.get("pickups")):
        if column is not None:
            column[depot] = 0
    return replace(stops, depot=depot, more_depots=[])


def _placed(source: Source, stops: Stops, option: str) -> Stops:
    position = _position(source, option, stops.geographic)
    if stops.coordinates is None:
        raise source.error("there are no coordinates here, so `depot` must be a stop's id")
    if stops.more_depots:
        raise source.error("there are several depots here, so `depot` cannot say which one to move")
    if (depot := stops.depot) is not None:
        stops.coordinates[depot] = position
        return replace(stops, line_of=lambda place: None if place == depot else stops.line_of(place))
    return _joined(Stops(["depot"], np.zeros(1), 0, lambda _: None, np.array([position])), stops, set())


def _joined(depots: Stops, stops: Stops, dropped: set[int]) -> Stops:
    """A depot that replaces a row of the stops stands where that row stood, which is how a matrix has it."""
    count, size = len(depots.ids), len(stops.ids)
    position = {name: row for row, name in enumerate(depots.ids)}
    sources = np.arange(count, count + size)
    sources[list(dropped)] = [position[stops.ids[row]] for row in dropped]
    rows = np.concatenate((np.setdiff1d(np.arange(count), sources), sources))
    picked = rows.tolist()

    def stacked(name: str, top: Any, bottom: Any) -> Any:
        if top is None and bottom is None:
            return None
        if isinstance(top if bottom is None else bottom, list):
            nothing = type((top or bottom)[0])() if name in STOP_WORDS else ""
            both = [*(top or [nothing] * count), *(bottom or [nothing] * size)]
            return [both[row] for row in picked]
        shape, blank = (top if bottom is None else bottom).shape[1:], _BLANKS.get(name, 0.0)
        top = top[:, :1] if name == "windows" and top is not None else top
        top = np.full((count, *shape), blank) if top is None else np.broadcast_to(top, (count, *shape))
        bottom = np.full((size, *shape), blank) if bottom is None else bottom
        if name == "windows" and dropped:
            top = top.copy()
            for row in dropped:
                if not np.isfinite(top[position[stops.ids[row]]]).any():
                    top[position[stops.ids[row]]] = bottom[row]
        return np.concatenate((top, bottom))[rows]

    is_depot = np.isin(rows, [*range(count), *(count + row for row in stops.depots)])
    first, *others = np.flatnonzero(is_depot).tolist()
    has_places = depots.places or stops.places
    names = {*depots.columns, *stops.columns}
    return replace(
        stops,
        ids=stacked("ids", depots.ids, stops.ids),
        demands=stacked("demands", None, stops.demands),
        depot=first,
        more_depots=others,
        line_of=lambda row: stops.line_of(picked[row] - count) if picked[row] >= count else None,
        coordinates=stacked("coordinates", depots.coordinates, stops.coordinates),
        service_times=stacked("service_times", None, stops.service_times),
        columns={name: stacked(name, depots.columns.get(name), stops.columns.get(name)) for name in names},
        details={h: stacked("", depots.details.get(h), stops.details.get(h)) for h in stops.details | depots.details},
        places=stacked("places", depots.places or depots.ids, stops.places or stops.ids) if has_places else None,
    )


def _position(source: Source, option: str, geographic: bool) -> tuple[float, float]:
    text = option.strip(" ()[]")
    # A semicolon or a space between the two leaves commas free to be decimal marks.
    parts = re.split(r";|,?\s+", text) if ";" in text or text.count(",") != 1 else text.split(",")
    values = [parse_number(part) for part in parts if part]
    if len(values) != 2 or values[0] is None or values[1] is None:
        pair = "LAT,LON" if geographic else "X,Y"
        raise bad_option(f"`depot` {shown(option)} is neither {pair} nor the id of a stop in {source.path}")
    first, second = values[0], values[1]
    if geographic and not (abs(first) <= 90 and -180 <= second <= 360):
        raise bad_option(f"`depot` {shown(option)} must be a latitude (-90 to 90), then a longitude (-180 to 360)")
    if not math.hypot(first, second) <= MAX_MAGNITUDE:
        raise bad_option(f"`depot` {shown(option)} is beyond the limit of {MAX_MAGNITUDE:g}")
    return (second, first) if geographic else (first, second)
