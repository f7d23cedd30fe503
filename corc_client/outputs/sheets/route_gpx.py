"""One route for a navigation device: its stops as waypoints and as a route, and its course as a track."""

from corc_client.outputs.gpx_file import ROOT, XML, element, position
from corc_client.outputs.sheets.contents import Entry, Sheet
from corc_client.outputs.sheets.sketch import Sketcher


def route_gpx(sheet: Sheet, sketcher: Sketcher, mark: str) -> str:
    """`mark` is a comment for the top of the file."""
    name = element("name", sheet.name)
    about = " · ".join(filter(None, (sheet.driver, sheet.day, sheet.plan_title, sketcher.note)))
    return "\n".join(
        [
            *(XML, mark, ROOT, f"<metadata>{name}{element('desc', about)}</metadata>"),
            *(_point("wpt", entry) for entry in sheet.stops),
            *(f"<rte>{name}", *(_point("rtept", entry) for entry in sheet.entries if entry.place.lon_lat), "</rte>"),
            f"<trk>{name}<trkseg>",
            *(f"<trkpt {position(*point)}/>" for point in sketcher.course_of(sheet.route).tolist()),
            "</trkseg></trk>\n</gpx>\n",
        ]
    )


def _point(tag: str, entry: Entry) -> str:
    place = entry.place
    assert place.lon_lat
    name = f"{entry.number}. {place.title}" if entry.number else entry.heading
    about = "\n".join(
        filter(None, (entry.time, place.id if place.name else "", place.address, place.phone, place.notes))
    )
    return f"<{tag} {position(*place.lon_lat)}>{element('name', name)}{element('desc', about)}</{tag}>"
