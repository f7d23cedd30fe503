import os
import shutil

import numpy as np
import pytest

from corc_core.errors import InputError
from corc_core.runtime import compile_cache
from corc_core.travel.roads import store
from corc_core.travel.roads.source import Roads
from corc_server.jobs.road_access import RoadAccess
from scripts.roads.invented_maps import doorsteps, town
from tests.damage import DAMAGES, files_in, flip
from tests.support import ROOT

TOWN = ROOT / "examples" / "town.osm.pbf"
PLACES = doorsteps(town()[1], 12)


@pytest.fixture(autouse=True)
def maps(tmp_path, monkeypatch):
    (tmp_path / "maps").mkdir()
    monkeypatch.setattr(store, "_root", lambda: tmp_path / "maps")
    return tmp_path / "maps"


@pytest.fixture
def quickly(prepared_town, monkeypatch):
    """Copies the town's arrays in place of starting a process to work them out."""

    def copy_arrays(folder, name, progress, source, vehicle):
        assert source.read_bytes() == TOWN.read_bytes()
        for path in prepared_town.glob("*.npy"):
            shutil.copy(path, folder)

    monkeypatch.setattr(store, "_run_child", copy_arrays)


def legs(roads):
    spots = roads.router.locate(PLACES, 500)
    return np.array(roads.router.table(spots, spots)).tolist()


def other_map(folder, number):
    (folder / "other.osm").write_text(f'<osm version="0.6"><!-- {number} --></osm>')
    return store.add_map(folder / "other.osm")


def make_old(folder):
    for path in folder.iterdir():
        os.utime(path, (0, 0))


def test_a_damaged_map_is_prepared_again():
    right = legs(roads := Roads.from_map(TOWN))
    path = roads.prepare() / "up_key.npy"
    path.write_bytes(path.read_bytes()[:128].ljust(path.stat().st_size, b"\0"))
    said = []
    assert legs(Roads.from_map(TOWN, progress=said.append)) == right and "reading roads" in said


def test_legs_are_the_same_whichever_file_is_damaged(maps, quickly):
    right = legs(Roads.from_map(TOWN))
    contents = {path: path.read_bytes() for path in files_in(maps) if path.parent != maps}
    assert len(contents) > 20
    for path, content in contents.items():
        for damage in DAMAGES:
            damage(path)
            assert legs(Roads.from_map(TOWN)) == right
            assert path.read_bytes() == content


def test_lost_searches_are_compiled_before_a_job_starts(prepared_town, monkeypatch):
    key = store.add_map(TOWN)
    with store.prepared(key).writing() as folder:
        shutil.copytree(prepared_town, folder, dirs_exist_ok=True)
    monkeypatch.setattr(store, "is_compiled", lambda _: False)
    said = []
    store.prepare_map(key, "town", said.append)
    assert said == ["trying the searches"] and compile_cache.is_compiled(store.SEARCHES)


@pytest.mark.parametrize("damage", DAMAGES)
def test_a_servers_two_copies_restore_each_other(tmp_path, maps, quickly, damage):
    right = legs(roads := Roads.from_map(TOWN))
    RoadAccess(tmp_path / "state").keep(roads)
    contents = {path: path.read_bytes() for path in files_in(*tmp_path.glob("**/*.copy"))}
    assert len(contents) == 4
    for path in contents:
        damage(path)
        store.prepared(roads.map_key).discard()
        RoadAccess(tmp_path / "state").open(again := Roads(roads.map_key))
        assert legs(again) == right and {path: path.read_bytes() for path in contents} == contents


def test_a_server_with_no_sound_copy_asks_for_the_map(tmp_path, quickly):
    (access := RoadAccess(tmp_path / "state")).keep(roads := Roads.from_map(TOWN))
    for path in tmp_path.glob("**/map.osm"):
        flip(path)
    assert not store.is_ready(roads.map_key)
    with pytest.raises(InputError, match="UploadMap"):
        access.open(roads)


def test_a_map_that_the_first_release_kept_is_found_and_later_dropped(tmp_path, maps, quickly):
    right, key = legs(Roads.from_map(TOWN)), store.add_map(TOWN)
    shutil.rmtree(maps)
    (kept := tmp_path / "state" / "maps").mkdir(parents=True)
    shutil.copy(TOWN, kept / key)
    (access := RoadAccess(tmp_path / "state")).keep_only({key})
    access.open(roads := Roads(key))
    assert legs(roads) == right
    access.keep_only(set())
    assert not list(kept.iterdir())


def test_a_full_cache_drops_old_maps_but_not_one_in_use(tmp_path, maps, quickly, monkeypatch):
    roads, unused = Roads.from_map(TOWN), other_map(tmp_path, 1)
    key = roads.map_key
    make_old(maps)
    other_map(tmp_path, 2)
    assert store.has_map(unused)
    monkeypatch.setenv("CORC_MAP_CACHE_GB", "0")
    make_old(maps)
    assert store.has_map(other_map(tmp_path, 3)) and store.is_ready(key) and not store.has_map(unused)
    del roads
    make_old(maps)
    other_map(tmp_path, 4)
    assert not list(maps.glob(f"{key}*"))


@pytest.mark.parametrize("text", ["lots", "-1", "nan"])
def test_a_bound_that_is_no_size(monkeypatch, text):
    monkeypatch.setenv("CORC_MAP_CACHE_GB", text)
    with pytest.raises(InputError, match="CORC_MAP_CACHE_GB must be a number"):
        store.add_map(TOWN)


def test_an_upload_that_breaks_off_leaves_nothing(maps):
    with store.IncomingMap("0" * 64) as incoming:
        incoming.write(b"half")
    assert [path.suffix for path in maps.iterdir()] == [".hold"]
