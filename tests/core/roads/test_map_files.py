"""Maps as editors, servers and people leave them. The direct road is 1,202 m, and the way round 7,173 m."""

import bz2
import gzip
import re
from pathlib import Path

import numpy as np
import osmium
import pytest

from corc_core.errors import InputError
from corc_core.travel.roads import store
from corc_core.travel.roads.maps import formats
from tests.core.roads.support import prepared
from tests.support import ROOT

MAPS = ROOT / "tests" / "inputs" / "maps"
DIRECT, ROUND = 1202, 7173
PLAIN = (MAPS / "plain.osm").read_text()
NODES, WAYS = (re.findall(f"<{kind} .*\n", PLAIN) for kind in ("node", "way"))
NO_ENTRY = (MAPS / "r-type-hgv.osm").read_text().replace("restriction:hgv", "restriction")
WITH_NEW_NODE = (MAPS / "josm-node-added.osm").read_text()


def table(path, folder, stops="stops.csv"):
    lon_lat = np.loadtxt(MAPS / stops, delimiter=",", skiprows=1, usecols=(2, 1))
    network = prepared(path, folder)
    spots = network.locate(lon_lat, 500)
    return network.table(spots, spots)[0]


def osm(*lines):
    return f'<osm version="0.6">{"".join(lines)}</osm>'


def saved(folder, content):
    (folder / "map.osm").write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / "map.osm"


def converted(source, path):
    with osmium.SimpleWriter(path) as writer:
        osmium.apply(source, writer)
    return path


def with_geometry(way):
    """As Overpass's `out geom` writes it."""
    places = dict(re.findall(r'<node id="(\d+)" version="1" ([^>]*)>', PLAIN))
    return re.sub(r'ref="(\d+)"', lambda ref: f"{ref[0]} {places[ref[1]]}", way)


@pytest.mark.parametrize(
    ("name", "metres"),
    [
        *((f"{name}.osm", DIRECT) for name in ("plain", "josm-node-added", "new-road-negative-ids", "one-node-late")),
        *((name, DIRECT) for name in ("ways-first.osm", "plain.osm.bz2", "r-type-hgv.osm")),
        *((f"{name}.osm", ROUND) for name in ("josm-deleted-way", "footway-permissive", "hov", "goods-no")),
    ],
)
def test_the_way_from_a_to_b(name, metres, tmp_path):
    assert table(MAPS / name, tmp_path)[0, 1] == metres


@pytest.mark.parametrize(
    ("name", "metres"), [("house-above-tunnel", 1002), ("pedestrian-delivery", 2394), ("locked-gate", 4856)]
)
def test_there_and_back(name, metres, tmp_path):
    assert table(MAPS / f"{name}.osm", tmp_path, f"{name}.csv").sum() == metres


def test_a_stop_in_an_old_town_is_served(public_data, tmp_path):
    assert table(public_data / "roads" / "heidelberg.osm.pbf", tmp_path, "old-town.csv").max() < 10_000


EDITS = {
    "gzip": (gzip.compress(PLAIN.encode()), DIRECT),
    "several bzip2 streams": (bz2.compress(PLAIN[:500].encode()) + bz2.compress(PLAIN[500:].encode()), DIRECT),
    "backwards": (osm(*reversed(NODES + WAYS)), DIRECT),
    "nodes again, with no version": (osm(*NODES, *WAYS, *(n.replace(' version="1"', "") for n in NODES)), DIRECT),
    "positions in the ways": (osm(*map(with_geometry, WAYS)), DIRECT),
    "every id negative": (re.sub(r'(id|ref)="', r'\1="-', NO_ENTRY), ROUND),
    "two extracts joined": (osm(*NODES, *WAYS, *NO_ENTRY.splitlines()[2:-1]), ROUND),
    "a deleted restriction": (NO_ENTRY.replace("<relation ", "<relation action='delete' "), DIRECT),
    "a deleted way, packed": (bz2.compress((MAPS / "josm-deleted-way.osm").read_bytes()), ROUND),
    "a harmless remark": (osm(*NODES, *WAYS, "<remark>runtime remark: Timeout is 25.</remark>"), DIRECT),
}


@pytest.mark.parametrize("edit", EDITS)
def test_other_ways_of_writing_a_map(edit, tmp_path):
    content, metres = EDITS[edit]
    assert table(saved(tmp_path, content), tmp_path)[0, 1] == metres


@pytest.mark.parametrize("name", ["new-road-negative-ids.osm", "ways-first.osm"])
def test_an_edited_map_as_pbf(name, tmp_path):
    assert table(converted(MAPS / name, tmp_path / "map.osm.pbf"), tmp_path)[0, 1] == DIRECT


REFUSALS = {
    "overpass": ((MAPS / "overpass-timeout.osm").read_text(), "was cut off .*Query timed out"),
    "the main server": (osm(*NODES, *WAYS, "<error>Lost the database</error>"), "was cut off"),
    "history": ((MAPS / "history.osm").read_text(), "deleted ways"),
    "two versions of a node": (osm(*NODES, NODES[0].replace('version="1"', 'version="2"'), *WAYS), "history"),
    "no end": (PLAIN.replace("</osm>", ""), "cut short"),
    "half a packed file": (gzip.compress(PLAIN.encode())[:-30], "cut short"),
    "no nodes": (osm(*WAYS), "not their nodes"),
    "a deleted node in use": (PLAIN.replace('<node id="2"', '<node action="delete" id="2"'), "node 2, which"),
    "a new node lost": (re.sub('<node id="-1".*', "", WITH_NEW_NODE), "node -1, which"),
    "changes": (f"<osmChange version='0.6'><modify>{WAYS[0]}</modify></osmChange>", "lists changes"),
}


@pytest.mark.parametrize("fault", REFUSALS)
def test_refusals_name_the_cause(fault, tmp_path):
    content, message = REFUSALS[fault]
    with pytest.raises(InputError, match=message):
        prepared(saved(tmp_path, content), tmp_path)


@pytest.mark.parametrize("name", ["map.osh.pbf", "map.osm.pbf"])
def test_a_history_as_pbf(name, tmp_path):
    with pytest.raises(InputError, match="history"):
        prepared(converted(MAPS / "history.osm", tmp_path / name), tmp_path)


def test_a_pbf_that_breaks_off_inside_any_block(tmp_path):
    whole = converted(saved(tmp_path, NO_ENTRY), tmp_path / "whole.osm.pbf").read_bytes()
    last_block = whole.rindex(b"OSMData") - 6
    for end in range(last_block + 1, len(whole)):
        for content in (whole[:end], whole[:end].ljust(len(whole), b"\0")):
            if content != whole:
                with pytest.raises(InputError, match="cut short"):
                    prepared(saved(tmp_path, content), tmp_path)


def test_a_packed_map_may_not_unpack_without_end(tmp_path, monkeypatch):
    monkeypatch.setattr(formats, "MAX_UNPACKED_BYTES", 500)
    with pytest.raises(InputError, match="unpacks to over the limit"):
        prepared(MAPS / "plain.osm.bz2", tmp_path)


@pytest.mark.parametrize("source", sorted(Path(formats.__file__).parent.glob("*.py")), ids=lambda path: path.stem)
def test_a_map_prepared_under_other_rules_is_not_used(source, monkeypatch):
    monkeypatch.setattr(store, "_engine_digest", store._engine_digest.__wrapped__)
    before, read = store.prepared("0" * 64).path, Path.read_bytes
    monkeypatch.setattr(Path, "read_bytes", lambda path: read(path) + b"#" * (path == source))
    assert store.prepared("0" * 64).path != before
