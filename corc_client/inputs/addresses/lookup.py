"""Gives a position to each row of a table that has an address and none."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from corc_client.inputs.addresses.spelling import key_of_town, words_of
from corc_client.inputs.files.numbers import is_missing
from corc_client.inputs.files.source import shown
from corc_client.inputs.headers.stops import ADDRESS_PARTS
from corc_client.inputs.headers.words import Heading
from corc_client.inputs.tables.columns import Column
from corc_client.inputs.tables.table import Table
from corc_core.travel.distances import points_on_earth
from corc_core.travel.roads.source import CREDIT, Roads

if TYPE_CHECKING:
    from corc_client.inputs.addresses.streets import Found

# A house farther from its own street is served from whichever is nearest.
MAX_METRES_TO_OWN_STREET = 60
MOST_LISTED = 20
CHECK_HEADER = "address_check"
# A geocoding server's terms ask for attribution. As a column, it reaches every output that has the addresses.
ATTRIBUTION_HEADER, ATTRIBUTION = "attribution", f"Geocoding {CREDIT}"
_REGION_HEADER = re.compile(
    r"((shipping|ship to|delivery|customer) )?"
    r"(state|province|country|bundesland|land|pays|pais|estado|provincia|uf)( (code|name|province|region))?"
)
_DOUBTS = {
    "corrected": "Address read as {}",
    "interpolated": "Position estimated between its neighbours: {}",
    "street": "House not on the map: placed in the middle of {}",
    "ambiguous": "Address is ambiguous: {}",
    "none": "Address not found",
}


@dataclass
class Lookup:
    """In the map that `roads` gives, when it is first needed, or else at a `geocoder`."""

    roads: Callable[[], Roads | None]
    geocoder: str | None = None
    geocoder_kind: str | None = None
    progress: Callable[[str], None] = lambda _: None

    def find(self, addresses: Iterable[str]) -> list["Found"]:
        addresses = list(addresses)
        distinct = list(dict.fromkeys(addresses))
        known = dict(zip(distinct, self._by_their_streets(list(map(self._find, distinct))), strict=True))
        return [known[address] for address in addresses]

    def locate(self, table: Table, placed: list[bool]) -> None:
        """Note in `table.located` where the rows are that are not `placed`, and tell the planner of the doubtful."""
        addresses = addresses_in(table)
        rows = [row for row, address in enumerate(addresses) if address and not placed[row]]
        if not rows:
            return
        cells, doubts, counts = [""] * len(addresses), [""] * len(addresses), Counter[str]()
        for row, found in zip(rows, self.find(addresses[row] for row in rows), strict=True):
            cells[row] = "{} {}".format(*found.lon_lat) if found.lon_lat else ""
            doubts[row] = _DOUBTS.get(found.match, "").format(found.address)
            counts[found.match] += 1
        table.located = Column(Heading(""), cells)
        table.derived.append(table.located)
        table.source.describe(f"looked up addresses: {counted(counts)} ({CREDIT})")
        if self.geocoder and all(column.header != ATTRIBUTION_HEADER for column in table.columns):
            table.columns.append(Column(Heading(ATTRIBUTION_HEADER), [ATTRIBUTION * bool(cell) for cell in cells]))
        doubtful = [row for row in rows if doubts[row]]
        for row in doubtful[:MOST_LISTED]:
            table.warn(f"{shown(addresses[row], 80)}: {doubts[row]}".replace("`", "'"), row)
        if doubtful[MOST_LISTED:]:
            table.warn(f"{len(doubtful) - MOST_LISTED:,} more addresses are not exact; corc geocode lists them all")
        _add_doubts(table, doubts)

    @cached_property
    def _find(self) -> Callable[[str], "Found"]:
        # These are slow to import.
        if self.geocoder:
            from corc_client.inputs.addresses.servers import Geocoder

            return Geocoder(self.geocoder, self.geocoder_kind).find
        from corc_client.inputs.addresses.gazetteer import gazetteer_of
        from corc_client.inputs.addresses.matching import Matcher

        roads = self.roads()
        assert roads is not None
        return Matcher(gazetteer_of(roads, self.progress)).find

    def _by_their_streets(self, found: list["Found"]) -> list["Found"]:
        """A house that is nearer to a back lane moves towards its own street, just until that is the nearest."""
        rows = np.array([row for row, each in enumerate(found) if each.kerb], np.int64)
        if not len(rows) or not (roads := self.roads()) or not (network := roads.network):
            return found
        doors, kerbs = (np.array([getattr(found[row], name) for row in rows]) for name in ("lon_lat", "kerb"))
        metres = np.linalg.norm(points_on_earth(doors) - points_on_earth(kerbs), axis=1)
        moving = (metres <= MAX_METRES_TO_OWN_STREET) & (network.locate(kerbs, 50).gap < 1)
        for share in (0, 0.25, 0.5, 0.75, 0.95):
            at = doors[moving] + share * (kerbs[moving] - doors[moving])
            for row, (lon, lat) in zip(rows[moving].tolist(), at.tolist(), strict=True) if share else ():
                found[row] = found[row]._replace(lon_lat=(lon, lat))
            moving[moving] = network.locate(at, 100).gap < 0.98 * (1 - share) * metres[moving] - 0.1
        return found


def has_addresses(table: Table) -> bool:
    return any(column.label in ("address", "street") for column in table.columns)


def addresses_in(table: Table) -> list[str]:
    """Each row's in one text, or nothing where it names no street."""
    chosen = {column.label for column in table.columns if column.is_settled}
    parts = []
    for label in ADDRESS_PARTS:
        own = [c.cells for c in table.columns if c.label == label and (c.is_settled or label not in chosen)]
        rows = zip(*own, strict=True) if own else [()] * len(table.lines)
        parts.append([", ".join(dict.fromkeys(c.strip() for c in row if not is_missing(c))) for row in rows])
    addresses = [_joined(*row) for row in zip(*parts, strict=True)]
    for regions in _read_region_columns(table):
        pairs = zip(addresses, regions, strict=True)
        addresses = [f"{address}, {region}" if address and region else address for address, region in pairs]
    return addresses


def _read_region_columns(table: Table) -> Iterator[list[str]]:
    """The cells of each column of states or countries, blank where they name none."""
    # The pickup that was split from a delivery's row has another address than these columns describe.
    split_types = next((c.cells for c in table.columns if c.role == "type" and not c.header), [""] * len(table.lines))
    for column in table.columns:
        # `State` is also a header of the status, where `OK` is not Oklahoma.
        is_free = not column.role or (column.role == "status" and {*map(str.lower, column.sample)} != {"ok"})
        if is_free and not column.is_settled and _REGION_HEADER.fullmatch(" ".join(words_of(column.header))):
            from corc_client.inputs.addresses.regions import get_region_codes  # Slow to import.

            regions = {
                cell for cell in set(column.cells) if not is_missing(cell) and get_region_codes(key_of_town(cell))
            }
            yield [
                cell.strip() if cell in regions and split_type != "pickup" else ""
                for cell, split_type in zip(column.cells, split_types, strict=True)
            ]


def mark_doubts(table: Table) -> None:
    """Those that `corc geocode` left in the table."""
    cells = {column.header: column.cells for column in table.columns}
    if "match" in cells and "matched_address" in cells:
        pairs = zip(cells["match"], cells["matched_address"], strict=True)
        _add_doubts(table, [_DOUBTS.get(match.strip(), "").format(address) for match, address in pairs])


def counted(matches: Counter[str]) -> str:
    return ", ".join(f"{matches[match]:,} {match}" for match in ("exact", *_DOUBTS) if matches[match])


def _add_doubts(table: Table, doubts: list[str]) -> None:
    """As a note, which reaches the page and the driver's sheet."""
    if any(doubts):
        table.columns[:] = [column for column in table.columns if column.header != CHECK_HEADER]
        table.columns.append(Column(Heading(CHECK_HEADER), doubts, label="notes", is_derived=True))


def _joined(address: str, street: str, number: str, postcode: str, city: str) -> str:
    first = street or address
    first = f"{first} {number}" if first and number and number not in first.replace(",", " ").split() else first
    others = [address * bool(street) * (street not in address), f"{postcode} {city}".strip()]
    return ", ".join(filter(None, (address if street and street in address and not number else first, *others))) * bool(
        first
    )
