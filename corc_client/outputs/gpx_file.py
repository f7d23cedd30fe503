"""GPX 1.1 for navigation devices: each stop as a waypoint, and a track for each vehicle."""

import re
from collections.abc import Iterator
from typing import BinaryIO
from xml.sax.saxutils import escape

from corc_client.outputs.figures import moments
from corc_client.outputs.figures.columns import vehicle_names, visits_of
from corc_client.outputs.figures.paths import coordinates_of, paths_of
from corc_client.outputs.figures.schedule import schedule_of
from corc_client.outputs.figures.streets import CREDIT, streets_of
from corc_client.outputs.style import title_of
from corc_client.outputs.text import utf8
from corc_core.arrays import Floats
from corc_core.jobs.plan import Plan

XML = '<?xml version="1.0" encoding="UTF-8"?>'
ROOT = '<gpx version="1.1" creator="CoRC" xmlns="http://www.topografix.com/GPX/1/1">'
# XML has no way to write these, not even escaped.
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def write_gpx(plan: Plan, file: BinaryIO) -> None:
    """Without roads, a track joins its stops with straight lines."""
    streets, coordinates, paths = streets_of(plan), coordinates_of(plan.instance), paths_of(plan)
    credit = element("desc", f"Roads {CREDIT}") if streets else ""
    file.write(utf8(f"{XML}\n{ROOT}\n"))
    file.write(utf8(f"<metadata>{element('name', title_of(plan.instance))}{credit}</metadata>\n"))
    file.writelines(map(utf8, _waypoints(plan, coordinates)))
    for route, vehicle in enumerate(vehicle_names(plan)):
        line = streets.of_route(route) if streets else coordinates[paths.stops_of(route)]
        points = "".join(f"<trkpt {where}/>\n" for where in _positions(line))
        file.write(utf8(f"<trk>{element('name', vehicle)}<trkseg>\n{points}</trkseg></trk>\n"))
    file.write(b"</gpx>\n")


def _waypoints(plan: Plan, coordinates: Floats) -> Iterator[str]:
    instance, visits, vehicles = plan.instance, visits_of(plan), vehicle_names(plan)
    for depot, where in enumerate(_positions(coordinates[: instance.depots])):
        yield f"<wpt {where}>{element('name', instance.id_of(depot))}<type>depot</type></wpt>\n"
    starts = schedule_of(plan).stops["start"].tolist() if instance.clock else []
    names = instance.ids_of(visits.places)
    for index, where in enumerate(_positions(coordinates[visits.places])):
        about = f"Vehicle {vehicles[visits.routes[index]]}, stop {visits.positions[index]}"
        about += f", at {moments.for_people(instance.clock, starts[index])}" if instance.clock else ""
        yield f"<wpt {where}>{element('name', names[index])}{element('desc', about)}<type>stop</type></wpt>\n"


def _positions(lon_lat: Floats) -> list[str]:
    return list(map(position, *lon_lat.T.tolist()))


def position(lon: float, lat: float) -> str:
    """GPX's longitudes stop short of 180."""
    return f'lat="{lat:.7f}" lon="{lon - 360 if lon >= 180 else lon:.7f}"'


def element(tag: str, text: str) -> str:
    return f"<{tag}>{escape(_NOT_IN_XML.sub(' ', text))}</{tag}>"
