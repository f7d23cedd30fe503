"""Pickups and deliveries, in the formats of Li and Lim, of Sartori and Buriol, and of Cordeau's dial-a-ride."""

import re

import numpy as np

from corc_client.inputs.files.decoding import preview, read_ascii
from corc_client.inputs.files.numbers import check_range
from corc_client.inputs.files.source import Source
from corc_client.inputs.files.stops import StatedFleet, Stops
from corc_client.inputs.vrplib.blocks import Block
from corc_core.arrays import Floats
from corc_core.limits import MAX_MAGNITUDE, check_customer_count


def _lines_of(*counts: int) -> re.Pattern[str]:
    return re.compile(
        r"\s*" + r"[ \t]*\n\s*".join(rf"[-\d.]+(?:[ \t]+[-\d.]+){{{n - 1}}}" for n in counts) + r"[ \t]*\n"
    )


_LI_LIM, _CORDEAU = _lines_of(3, 9, 9), _lines_of(5, 7, 7)
_SARTORI = re.compile(r"^TYPE\s*:\s*PDPTW\b.*^NODES\b", re.M | re.S)


def has_shipments(source: Source) -> bool:
    start = preview(source)[:4000]
    return bool(_LI_LIM.match(start) or _CORDEAU.match(start) or _SARTORI.search(start))


def read_shipments(source: Source) -> tuple[Stops, StatedFleet]:
    """Ids are node numbers, and legs are not rounded."""
    data, start = read_ascii(source), preview(source)[:4000]
    if _SARTORI.search(start):
        return _sartori(source, data)
    end = data.index(b"\n", len(data) - len(data.lstrip()))
    head, body = Block(source, "the first line", 1, data, 0, end), Block(source, "the nodes", 1, data, end, len(data))
    if _LI_LIM.match(start):
        vehicles, capacity, _ = head.table(3)[0].tolist()
        return _stops(body, body.table(9)), StatedFleet(capacity, int(vehicles))
    (vehicles, count, longest, capacity, ride), rows = head.table(5)[0].tolist(), body.table(7)
    half = (len(rows) - 1) // 2
    if count not in (half, 2 * half):
        raise source.error(f"the first line promises {count:g} stops, and there are {2 * half}; it may be cut off", 1)
    nodes, number = rows[: 2 * half + 1], rows[: 2 * half + 1, 0]
    nodes[0, 6] = rows[-1, 6] if len(rows) > len(nodes) else nodes[0, 6]  # The last row is the depot again.
    partners = (number - half) * (number > half), (number + half) * ((number > 0) & (number <= half))
    stops = _stops(body, np.column_stack((nodes[:, [0, 1, 2, 4, 5, 6, 3]], *partners)))
    stops.columns["max_ride"] = np.full(len(nodes), ride)
    return stops, StatedFleet(capacity, int(vehicles), traits={"max_duration": longest})


def _sartori(source: Source, data: bytes) -> tuple[Stops, StatedFleet]:
    marks = [
        re.search(rb"^%s\b" % word, data, re.M) for word in (rb"CAPACITY\s*:\s*([\d.]+)", b"NODES", b"EDGES", b"EOF")
    ]
    capacity, nodes, edges, end = marks
    if not (capacity and nodes and edges and end):
        raise source.error("CAPACITY, NODES, EDGES or EOF is missing; the file may be cut off")

    def block(name: str, first: re.Match[bytes], following: re.Match[bytes]) -> Block:
        return Block(source, name, data.count(b"\n", 0, first.start()) + 1, data, first.end(), following.start())

    body = block("NODES", nodes, edges)
    stops = _stops(body, body.table(9))
    with source.blamed():
        check_customer_count(len(stops.ids) - 1, matrix=True)
    stops.matrix = block("EDGES", edges, end).table(len(stops.ids))
    assert stops.coordinates is not None
    stops.coordinates, stops.geographic = stops.coordinates[:, ::-1].copy(), True
    return stops, StatedFleet(float(capacity[1]))


def _stops(block: Block, table: Floats) -> Stops:
    """From rows of a number, a position, a load, a window, a service time, and the pickup or the delivery."""
    source, size = block.source, len(table)
    check_range(source, "figure", table, block.line_of_row, -MAX_MAGNITUDE)
    pickups, deliveries = table[:, 7].astype(np.int64), table[:, 8].astype(np.int64)
    partners = np.clip(pickups + deliveries, 0, size - 1)
    if len(wrong := np.flatnonzero((table[:, 0] != np.arange(size)) | (partners[partners] != np.arange(size)))):
        cause = "nodes must be numbered from 0, and a pickup and its delivery must name each other"
        raise source.error(f"{cause}; the file may be cut off", block.line_of_row(int(wrong[0])))
    stops = Stops(list(map(str, range(size))), np.abs(table[:, 3]), 0, block.line_of_row, table[:, 1:3].copy())
    stops.columns = {
        "windows": table[:, 4:6].copy(),
        "service_durations": table[:, 6].copy(),
        "shipment": [str(min(row, other) or "") for row, other in enumerate(partners.tolist())],
        "type": ["delivery" if pickup else "pickup" * bool(row) for row, pickup in enumerate(pickups.tolist())],
    }
    return stops
