"""The depots, the routes and the stops as an RFC 7946 feature collection."""

from collections.abc import Callable, Iterator
from itertools import chain, repeat
from typing import BinaryIO

import numpy as np

from corc_client.outputs.figures import details, moments
from corc_client.outputs.figures.columns import reasons_of, route_totals, vehicle_names, visits_of
from corc_client.outputs.figures.paths import coordinates_of, depot_ids, ends_of, homes_in_use, paths_of
from corc_client.outputs.figures.schedule import Schedule, schedule_of
from corc_client.outputs.figures.streets import CREDIT, streets_of
from corc_client.outputs.longitudes import cut_at_antimeridian, wrapped
from corc_client.outputs.style import route_colour
from corc_client.outputs.text import batches, json_members, json_string, plain_numbers, to_json, utf8, write_json_array
from corc_core.arrays import Floats, Ints
from corc_core.jobs.plan import Plan
from corc_core.jobs.reason import Reason
from corc_core.model.units import plain_number

PLANAR_NOTE = "the instance's own x and y, not longitude and latitude"
# GIS tools make one table of all the features, so the planner's columns keep clear of every one of these.
PROPERTIES = (
    *("kind", "id", "demand", "vehicle", "position", "arrival", "start", "departure", "reason", "detail"),
    *("stop_count", "load", "capacity", "distance", "cost", "stroke", "end", "return"),
)


def write_geojson(plan: Plan, file: BinaryIO) -> None:
    instance = plan.instance
    coordinates = coordinates_of(instance)
    members = {"type": "FeatureCollection"}
    if instance.name:
        members["name"] = instance.name
    if streets_of(plan):
        members["attribution"] = f"Roads {CREDIT}"
    if instance.geographic:
        coordinates = np.column_stack((wrapped(coordinates[:, 0]), coordinates[:, 1]))
    else:
        members["coordinate_system"] = PLANAR_NOTE
    file.write(utf8(to_json(members).removesuffix("}") + ', "features": '))
    features = _Features(plan, coordinates)
    write_json_array(chain(features.routes(), features.served(), features.unserved(), features.terminals()), file)
    file.write(b"}\n")


class _Features:
    """Features as text. Printing numbers is most of the work, so each position is printed once and used twice."""

    def __init__(self, plan: Plan, coordinates: Floats) -> None:
        self._plan = plan
        self._coordinates = coordinates
        self._vehicles = list(map(json_string, vehicle_names(plan)))
        headers = details.Headers([*PROPERTIES, *(["date"] if plan.instance.fleet.dates else [])])
        self._titles = {header: headers.add(header, "stop") for header in details.stop_headers(plan.instance)}
        self._of_vehicles = {
            headers.add(header, "vehicle"): cells for header, cells in details.vehicle_columns(plan).items()
        }
        self._dates = [f',"date":"{kind.date}"' if kind.date else "" for kind in details.vehicles_of(plan)]
        self._paths = paths_of(plan)
        self._printed = np.empty(len(coordinates), object)
        for batch in batches(len(coordinates)):
            xs, ys = map(plain_numbers, coordinates[batch].T)
            self._printed[batch] = [f"[{x},{y}]" for x, y in zip(xs, ys, strict=True)]

    def terminals(self) -> Iterator[str]:
        instance = self._plan.instance
        for depot, own in enumerate(self._details(np.arange(instance.depots))):
            yield _point(self._printed[depot], f'"kind":"depot","id":{to_json(instance.id_of(depot))}{own}')
        for position in self._printed[homes_in_use(self._plan)]:
            yield _point(position, '"kind":"home"')

    def routes(self) -> Iterator[str]:
        plan, crossing, streets = self._plan, self._crosses_antimeridian(), streets_of(self._plan)
        starts, ends = (list(map(to_json, depot_ids(plan.instance, rows))) for rows in ends_of(plan))
        times = self._times(lambda schedule: schedule.days, {"departure": "departure", "return": "finish"})
        own = _further(self._of_vehicles, len(plan.tours))
        for index, (totals, size) in enumerate(zip(route_totals(plan), plan.tours.sizes.tolist(), strict=True)):
            path = self._paths.stops_of(index)
            if streets and len(line := streets.of_route(index)):
                geometry = _cut_line(line)
            elif crossing[index]:
                geometry = _cut_line(self._coordinates[path])
            else:
                # A line needs two positions, and a route that is open at both ends may have one.
                positions = self._printed[path].tolist() * (2 if len(path) == 1 else 1)
                geometry = f'{{"type":"LineString","coordinates":[{",".join(positions)}]}}'
            properties = (
                f'"kind":"route","vehicle":{self._vehicles[index]},"stop_count":{size},{totals},'
                f'"stroke":"{route_colour(index)}","start":{starts[index]},"end":{ends[index]}{next(times)}'
                f"{self._dates[index]}{next(own)}"
            )
            yield f'{{"type":"Feature","geometry":{geometry},"properties":{{{properties}}}}}'

    def served(self) -> Iterator[str]:
        instance, vehicles, visits = self._plan.instance, self._vehicles, visits_of(self._plan)
        times = self._times(lambda schedule: schedule.stops, {name: name for name in ("arrival", "start", "departure")})
        for batch in batches(len(visits.places)):
            places = visits.places[batch]
            for position, name, demand, route, rank, own in zip(
                self._printed[places],
                map(json_string, instance.ids_of(places)),
                plain_numbers(instance.demands[places]),
                visits.routes[batch].tolist(),
                visits.positions[batch].tolist(),
                self._details(places),
                strict=True,
            ):
                stop = f'"kind":"stop","id":{name},"demand":{demand},"vehicle":{vehicles[route]},"position":{rank}'
                yield _point(position, stop + next(times) + self._dates[route] + own)

    def unserved(self) -> Iterator[str]:
        plan = self._plan
        why = {reason: f'"reason":"{reason}","detail":{to_json(reason.text)}' for reason in Reason}
        for batch in batches(len(plan.left_out)):
            places = plan.left_out[batch]
            for position, name, demand, reason, own in zip(
                self._printed[places],
                map(json_string, plan.instance.ids_of(places)),
                plain_numbers(plan.instance.demands[places]),
                reasons_of(plan, places),
                self._details(places),
                strict=True,
            ):
                yield _point(position, f'"kind":"unserved","id":{name},"demand":{demand},{why[reason]}{own}')
        unplaced, reason = plan.instance.unplaced, Reason.NO_POSITION
        columns = {title: details.unplaced_cells(plan.instance, header) for header, title in self._titles.items()}
        for stop, own in zip(unplaced, _further(columns, len(unplaced)), strict=True):
            known = f'"kind":"unserved","id":{json_string(stop.id)},"demand":{plain_number(stop.demand)},{why[reason]}'
            yield f'{{"type":"Feature","geometry":null,"properties":{{{known}{own}}}}}'

    def _details(self, rows: Ints) -> Iterator[str]:
        cells = {title: details.stop_cells(self._plan.instance, header, rows) for header, title in self._titles.items()}
        return _further(cells, len(rows))

    def _times(self, table: Callable[[Schedule], np.ndarray], fields: dict[str, str]) -> Iterator[str]:
        """Further properties for each line of a table of the schedule; without a clock, none."""
        if (clock := self._plan.instance.clock) is None:
            return repeat("")
        lines, quote = table(schedule_of(self._plan)), "" if moments.writes_numbers(clock) else '"'
        written = moments.as_written(clock, np.concatenate([lines[field] for field in fields.values()]))
        pattern = "".join(f',"{name}":{quote}%s{quote}' for name in fields)
        return map(pattern.__mod__, zip(*written.reshape(len(fields), -1), strict=True))

    def _crosses_antimeridian(self) -> list[bool]:
        paths = self._paths
        if not self._plan.instance.geographic:
            return [False] * len(paths)
        jumps = np.abs(np.diff(self._coordinates[paths.stops, 0], prepend=0)) > 180
        jumps[paths.offsets[:-1]] = False
        return (paths.totals(jumps.astype(np.int32)) > 0).tolist()


def _further(columns: dict[str, list[str]], rows: int) -> Iterator[str]:
    return map(",".__add__, json_members(columns)) if columns else repeat("", rows)


def _cut_line(line: Floats) -> str:
    crosses = (np.abs(np.diff(line[:, 0])) > 180).any()
    parts = cut_at_antimeridian([(lon, lat) for lon, lat in line.tolist()]) if crosses else [line.tolist()]
    if len(parts) == 1:
        return to_json({"type": "LineString", "coordinates": parts[0]})
    return to_json({"type": "MultiLineString", "coordinates": parts})


def _point(position: str, properties: str) -> str:
    return f'{{"type":"Feature","geometry":{{"type":"Point","coordinates":{position}}},"properties":{{{properties}}}}}'
