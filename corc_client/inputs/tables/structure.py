"""Roles that a column's values settle, and the columns that tie the stops to the fleet."""

import re
from collections import Counter
from collections.abc import Callable, Iterator

from corc_client.inputs.files.numbers import is_missing, parse_number
from corc_client.inputs.files.source import shown
from corc_client.inputs.headers.meanings import CLOSED_STATUSES, find_flagged_status, find_meaning, find_stop_type
from corc_client.inputs.headers.units import UNITS
from corc_client.inputs.headers.values import holds, says_nothing, split_pair
from corc_client.inputs.headers.vocabulary import TEXT
from corc_client.inputs.headers.words import key_of
from corc_client.inputs.tables.columns import Column, is_dropped
from corc_client.inputs.tables.shipments import settle_shipment_ends
from corc_client.inputs.tables.table import Table
from corc_client.inputs.tables.wishes import parts_of
from corc_client.inputs.times.moments import parse_moment, tidied
from corc_core.model.fleet import Fleet
from corc_core.model.stops import VEHICLE_REFERENCES

# A column with more values than this is no list of kinds.
FEW = 30
NEAR_DEGREES = 2
_DECIMALS = re.compile(r"\d[.,]\d{2}")


def free_columns(table: Table) -> Iterator[Column]:
    """Those that nothing has claimed, and that the user has not settled."""
    unclaimed = (c for c in table.columns if c.header and not (c.role or c.reading or c.is_settled or c.question))
    return (column for column in unclaimed if column.sample)


def read_stop_structure(table: Table, *, is_shipment: bool = False) -> None:
    """Give roles to the columns whose values leave no doubt, under a header that does not contradict them."""
    is_known_export = any(column.match and not column.is_mapped for column in table.columns)
    if is_known_export and not table.has("lat"):
        settle_gis_axes(table)
    settle_shipment_ends(table, is_shipment=is_shipment)
    for column in free_columns(table):
        keys, concepts = set(map(key_of, column.sample)), column.heading.concepts
        if holds("yes_or_no", column.sample) and find_flagged_status(column.header) in CLOSED_STATUSES:
            column.role = "status"
        elif len(keys) > FEW or concepts & {"not", "closed"} or column.is_unmodelled:
            continue
        elif keys <= {"first", "last"}:
            column.role = "position"
        elif _holds_stop_types(column):
            column.role = "type"
        elif concepts <= {"type", "stop"} and len(keys) in (2, 3) and any(map(_is_depot_word, keys)):
            column.role = "depot"
        elif keys & UNITS.keys() and all(UNITS[key].measure in ("weight", "volume") for key in keys & UNITS.keys()):
            column.role = "unit" if table.has("demand") and 2 * len(keys & UNITS.keys()) >= len(keys) else ""
    settle_time_span(table, "window")
    _find_pairs(table)


def settle_time_span(table: Table, span: str) -> None:
    """Two columns of times under neutral headers, of which one is always earlier, are a start and an end."""
    columns = [c for c in free_columns(table) if holds("clock", c.sample) and not table.vocabulary.is_record(c.heading)]
    if len(columns) != 2 or table.has(span, f"{span}_start", f"{span}_end"):
        return
    if any(c.heading.concepts - {"time", "time_unit", "hours", "1", "2"} or holds("window", c.sample) for c in columns):
        return
    times = {c: parse_moment(tidied(c)) for column in columns for c in set(column.cells) if holds("clock", [c])}
    order = {cell: (str(time.days), time.seconds or 0) for cell, time in times.items() if time}
    pairs = set(zip(*(column.cells for column in columns), strict=True))
    signs = {order[a] < order[b] for a, b in pairs if a in order and b in order and order[a] != order[b]}
    for column, end in zip(columns, ("start", "end") if True in signs else ("end", "start"), strict=True):
        role = table.vocabulary.by_name[f"{span}_{end}"]
        if len(signs) == 1 and not is_dropped(table.source, table.header, role, column):
            column.role = role.name


def settle_gis_axes(table: Table) -> None:
    """A GIS calls the longitude and the latitude X and Y."""
    axes = [column for column in table.all("x", "y") if not column.is_settled]
    if all(abs(parse_number(cell) or 0) <= 180 for column in axes for cell in column.sample):
        for column in axes:
            column.role = "lon" if column.role == "x" else "lat"


def settle_degrees(table: Table, depot: str | None) -> None:
    """Without a position, columns of degrees under unknown headers are one if they lie near the `depot` "lat,lon"."""
    if table.has("lat", "lon", "x", "y", "lat_lon", "lon_lat", "x_y"):
        return
    unknown = [column for column in free_columns(table) if not column.heading.concepts]
    columns = [c for c in unknown if 2 * sum(map(bool, map(_DECIMALS.search, c.sample))) > len(c.sample)]
    values = {c: [parse_number(cell.replace(",", ".")) or 0 for cell in c.sample] for c in columns}
    degrees = {column: own for column, own in values.items() if 0 < max(map(abs, own)) <= 180}
    centre = [parse_number(part) or 0 for part in split_pair(depot)] if depot and holds("pair", [depot]) else []
    near = [[c for c, own in degrees.items() if all(abs(v - axis) < NEAR_DEGREES for v in own)] for axis in centre]
    if near and len(near[0]) == len(near[1]) == 1 and near[0] != near[1]:
        near[0][0].role, near[1][0].role = "lat", "lon"
    elif not any(column.label in ("address", "street") for column in table.columns):
        for column, roles in zip(degrees if len(degrees) == 2 else (), (["lat", "lon"], ["lon", "lat"]), strict=False):
            table.ask(column, roles, "it holds degrees")
        for column in (c for c in columns if holds("pair", c.sample) and not holds("count", c.sample)):
            table.ask(column, ["lat_lon", "lon_lat", "x_y"], "it holds coordinates")


def relate(stops: Table, vehicles: Table | None, fleet: Fleet | None) -> None:
    """Check the columns that tie stops to vehicles, and ask about others that may. `fleet` is there if no table is."""
    is_known = _finder(vehicles, fleet)
    for column in [*stops.all(*VEHICLE_REFERENCES), *free_columns(stops)]:
        names, concepts = {name for cell in column.sample for name in names_in(cell)}, column.heading.concepts
        found = sum(map(is_known, names))
        proposals = stops.vocabulary.list_proposals(column.heading)
        roles = [match.role.name for match in proposals if match.role.name in VEHICLE_REFERENCES]
        if column.role and (found or column.is_settled):
            _name_drivers(vehicles, names)
        elif column.role and not (vehicles or (fleet and fleet.size)):
            column.role = ""
        elif column.role:  # If its header says outright that it pins, an unknown name is a fault.
            if column.rank > 0 and column.role == "vehicle":
                stops.ask(column, [TEXT, column.role], "the fleet has none of these names")
        elif column.label or says_nothing(column.sample) or stops.vocabulary.is_record(column.heading):
            continue
        elif found and (roles or (2 * found >= len(names) and not holds("count", list(names)))):
            roles = ["excluded_vehicle"] * ("not" in concepts) + [*roles, *VEHICLE_REFERENCES]
            if not is_dropped(stops.source, stops.header, stops.vocabulary.by_name[roles[0]], column):
                stops.ask(column, roles, "it holds the fleet's names")
        elif vehicles:
            _ask_about_shared_values(stops, column, vehicles)
    if vehicles and not vehicles.has("skills"):
        for column in stops.all("skills"):
            _ask_about_shared_values(stops, column, vehicles)


def names_in(cell: str) -> list[str]:
    return [name for part in re.split("[;|,]", cell) if not is_missing(name := part.strip())]


def _is_depot_word(cell: str) -> bool:
    return bool(find_meaning(cell, "values", "depot"))


def _holds_stop_types(column: Column) -> bool:
    """A lone P may be anything."""
    cells = [cell for cell in column.sample if not _is_depot_word(cell)]
    types = set(map(find_stop_type, cells))
    return "pickup" in types and "" not in types and (len(cells) > 1 or len(cells[0].strip()) > 2)


def _find_pairs(table: Table) -> None:
    """The key of a shipment stands in two rows at different places, beside a column of two values."""
    kinds = [c for c in table.all("type", "depot") if "pickup" in map(find_stop_type, c.sample)]
    keys = [c for c in (*table.all("id"), *free_columns(table)) if not c.is_settled]
    if table.has("shipment") or not (sides := kinds or [c for c in free_columns(table) if len(c.sample) == 2]):
        return
    places = table.all("lat", "lon", "x", "y", "lat_lon", "place") or [c for c in table.columns if c.label == "address"]
    for side in sides[:4]:
        found = [key for key in keys if key is not side and _pairs_up(key, side, places, surely=not kinds)]
        found.sort(key=lambda column: bool(column.label))
        if found and not kinds:
            first, second = map(shown, side.sample)
            cause = f"each {shown(found[0].header)} has a row with {first} and one with {second}"
            remedy = f"write those words; if not, pass `ignore {side.as_argument}`"
            table.fault(f"{cause}. If these are a pickup and its delivery, {remedy}")
        elif found:
            for other in found[1:]:
                if len(set(zip(found[0].cells, other.cells, strict=True))) > len(set(found[0].cells)):
                    table.rivals("shipment", found[0], other)
            found[0].role = "shipment"


def _pairs_up(key: Column, side: Column, places: list[Column], *, surely: bool) -> bool:
    uses = Counter(filter(None, key.cells))
    twice = {value for value, count in uses.items() if count == 2}
    is_named = bool(key.heading.concepts & {"shipment", "booking", "trips"})
    if not twice or len(twice) < (1 if surely else 0.3 if is_named else 0.6) * len(uses) or (surely and len(twice) < 3):
        return False

    def halves(*columns: Column) -> int:
        return len({row for row in zip(key.cells, *(c.cells for c in columns), strict=True) if row[0] in twice})

    return halves(side) == 2 * len(twice) and (is_named or not places or halves(*places) > 1.5 * len(twice))


def _naming_columns(vehicles: Table) -> list[Column]:
    distinct = (c for c in free_columns(vehicles) if len(set(c.cells)) == len(c.cells))
    return vehicles.all("id", "driver") or list(distinct)[:1]


def _finder(vehicles: Table | None, fleet: Fleet | None) -> Callable[[str], bool]:
    if vehicles is None:
        return lambda name: bool(fleet and fleet.vehicles_called(name))
    known = {cell.strip().casefold() for column in _naming_columns(vehicles) for cell in column.cells}
    return lambda name: name.casefold() in known or re.sub(r"-\d+$", "", name.casefold()) in known


def _name_drivers(vehicles: Table | None, names: set[str]) -> None:
    """A pin may go by a second name, such as a driver's beside a registration."""
    wanted = {name.casefold() for name in names}
    for column in _naming_columns(vehicles) if vehicles else ():
        if vehicles and wanted & {cell.strip().casefold() for cell in column.cells}:
            column.role, column.is_pinned_to = column.role or "id", True


def _ask_about_shared_values(stops: Table, column: Column, vehicles: Table) -> None:
    """A column of the stops that draws a few values from one of the fleet may be a requirement."""
    asked = {part for cell in column.sample for part in parts_of(cell, column.header)}
    if not 0 < len(asked) <= FEW or holds("count", list(asked)) or holds("clock", column.sample):
        return
    skills, others = vehicles.vocabulary.by_name["skills"], {*free_columns(vehicles), *vehicles.all("id")[1:]}
    for twin in (c for c in vehicles.columns if c.role == "skills" or (c in others and not (c.is_settled or c.label))):
        offered = {part for cell in twin.sample for part in parts_of(cell, twin.header)}
        if 2 * len(asked & offered) >= len(asked) and not vehicles.vocabulary.is_record(twin.heading):
            for table, own, other in ((stops, column, twin), (vehicles, twin, column)):
                if own.role != "skills" and not is_dropped(table.source, table.header, skills, own):
                    table.ask(own, ["skills"], f"the other table has its values too, under {shown(other.header)}")
            return
