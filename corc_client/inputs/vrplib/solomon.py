"""Solomon's text format, which Gehring and Homberger's instances also use."""

import re
from collections import Counter

import numpy as np

from corc_client.inputs.files.decoding import preview, read_ascii
from corc_client.inputs.files.numbers import check_range
from corc_client.inputs.files.source import Source
from corc_client.inputs.files.stops import StatedFleet, Stops
from corc_client.inputs.vrplib.blocks import Block
from corc_core.limits import MAX_MAGNITUDE, MAX_VEHICLES, check_customer_count

# The same words between commas or semicolons head a table.
_HEADER = re.compile(r"^[ \t]*CUST[ \t]+NO\b[^,;\n]{0,80}READY[ \t]+TIME[^,;\n]{0,80}$", re.I | re.M)
_COLUMNS = re.compile(r"\s*CUST\W+NO\W+X\S*\s+Y\S*\s+DEMAND\s+READY\s+TIME\s+DUE\s+\w+\s+SERVICE(\s+TIME)?\s*", re.I)
_FLEET = re.compile(r"NUMBER\s+CAPACITY\s+(?P<vehicles>\S+)[ \t]+(?P<capacity>\S+)[ \t]*$", re.I | re.M)
_FLEET_BY_LINES = re.compile(r"NUMBER[ \t:]+(?P<vehicles>\S+)\s+(VEHICLE\s+)?CAPACITY[ \t:]+(?P<capacity>\S+)", re.I)
_TOP_BYTES = 2**16


def is_solomon(source: Source) -> bool:
    """Told by the header above its customers."""
    return bool(_HEADER.search(preview(source)))


def read_solomon(source: Source) -> tuple[Stops, StatedFleet]:
    """The first line of the table is the depot. Legs are not rounded."""
    data = read_ascii(source)
    top = data[:_TOP_BYTES].decode("latin-1")
    header = _HEADER.search(top)
    line = top.count("\n", 0, header.start()) + 1 if header else 1
    if header is None or not _COLUMNS.fullmatch(header[0]):
        raise source.error("expected CUST NO., XCOORD., YCOORD., DEMAND, READY TIME, DUE DATE and SERVICE TIME", line)
    block = Block(source, "the CUSTOMER table", line, data, header.end(), len(data))
    table = block.table(7)
    if not len(table):
        raise source.error("no depot or customer follows the header; the file may be cut off", line)
    with source.blamed(line):
        check_customer_count(len(table) - 1)
    check_range(source, "coordinate", table[:, 1:3], block.line_of_row, -MAX_MAGNITUDE)
    check_range(source, "demand or time", table[:, 3:], block.line_of_row)
    if (backwards := table[:, 4] > table[:, 5]).any():
        raise source.error("DUE DATE is before READY TIME", block.line_of_row(int(backwards.argmax())))
    ids = [f"{number:.15g}" for number in table[:, 0].tolist()]
    if (repeated := Counter(ids).most_common(1)[0])[1] > 1:
        raise source.error(f"customer {repeated[0]} is repeated", block.line_of_row(ids.index(repeated[0])))
    if not data[-1:].isspace():
        source.warn("the file stops in mid-line; check that it is not cut off", block.last_line)
    title = top[: header.start()].strip().partition("\n")[0].strip()
    stops = Stops(ids, table[:, 3].copy(), 0, block.line_of_row, table[:, 1:3].copy())
    stops.name = "" if title.upper().startswith(("VEHICLE", "CUSTOMER", "NUMBER")) else title[:200]
    for rule, heading, column, values in (
        ("windows", "READY TIME and DUE DATE", "windows", table[:, 4:6]),
        ("service", "SERVICE TIME", "service_durations", table[:, 6]),
    ):
        if not source.goes_without(rule, heading, line):
            stops.columns[column] = np.ascontiguousarray(values)
    return stops, _fleet(source, data, top[: header.start()])


def _fleet(source: Source, data: bytes, top: str) -> StatedFleet:
    found = _FLEET.search(top) or _FLEET_BY_LINES.search(top)
    if found is None:
        if stray := re.search("NUMBER|CAPACITY", top, re.I):
            cause = "expected the NUMBER of vehicles and their CAPACITY, with the two figures below"
            raise source.error(cause, top.count("\n", 0, stray.start()) + 1)
        return StatedFleet()
    line = top.count("\n", 0, found.start("capacity")) + 1
    vehicles = Block(source, "NUMBER", line, data, *found.span("vehicles")).count()
    capacity = Block(source, "CAPACITY", line, data, *found.span("capacity")).number()
    if vehicles > MAX_VEHICLES:
        raise source.over_limit(f"{vehicles:,} vehicles is over the limit of {MAX_VEHICLES:,}", line)
    if not 0 < capacity <= MAX_MAGNITUDE:
        raise source.error(f"CAPACITY must be above 0 and at most {MAX_MAGNITUDE:g}", line)
    return StatedFleet(capacity, vehicles)
