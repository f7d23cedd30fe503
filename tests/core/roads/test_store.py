import pytest

from corc_core.errors import InputError
from corc_core.travel.roads import store
from corc_core.travel.roads.maps.osm import read_ways
from scripts.roads.invented_maps import Sketch
from tests.support import ROOT

TOWN = ROOT / "examples" / "town.osm.pbf"


@pytest.fixture(autouse=True)
def empty_store(tmp_path, monkeypatch):
    monkeypatch.setattr(store, "_root", lambda: tmp_path)


def test_a_map_is_prepared_once_whatever_its_name(tmp_path):
    (tmp_path / "copy").write_bytes(TOWN.read_bytes())
    first, second = [], []
    folder = store.prepare_map(store.add_map(TOWN), "town", first.append)
    assert store.prepare_map(store.add_map(tmp_path / "copy"), "copy", second.append) == folder
    assert "reading roads" in first and not second


def test_a_map_that_is_cut_short_is_refused_and_not_kept(tmp_path):
    (tmp_path / "half.osm.pbf").write_bytes(TOWN.read_bytes()[:-900])
    key = store.add_map(tmp_path / "half.osm.pbf")
    with pytest.raises(InputError, match="the map half is cut short"):
        store.prepare_map(key, "half")
    assert not store.has_map(key)


def test_a_file_that_is_no_map():
    with pytest.raises(InputError, match="is not an OpenStreetMap file"):
        store.add_map(ROOT / "README.md")


def test_a_map_without_roads(tmp_path):
    sketch = Sketch()
    sketch.way((0, 0), (9, 9), highway="footway")
    with pytest.raises(InputError, match="no roads"):
        read_ways(sketch.save(tmp_path / "park.osm"), "park", print)


def test_a_way_that_leaves_the_map_keeps_its_stretches_inside(tmp_path):
    nodes = "".join(f'<node id="{node}" lat="1" lon="1.00{node}"/>' for node in (1, 2, 4, 5))
    way = "".join(f'<nd ref="{node}"/>' for node in range(1, 7)) + '<tag k="highway" v="primary"/>'
    (tmp_path / "edge.osm").write_text(f'<osm version="0.6">{nodes}<way id="1">{way}</way></osm>')
    ways = read_ways(tmp_path / "edge.osm", "edge", print)
    assert (list(ways.sizes), list(ways.nodes)) == ([2, 2], [1, 2, 4, 5])


@pytest.mark.parametrize("key", ["0" * 64, "town"])
def test_a_map_must_match_its_key(key):
    with pytest.raises(InputError, match="SHA-256"):
        store.receive_map(key, store.chunks_of(TOWN))
